//! A graph that runs the filter on PipeWire's own convolver, from WAV files.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use anyhow::Result;
use serde_json::{Value, json};
use xtc_design::{Channel, RATES, Settings, Stream};
use xtc_engine::Impulses;

use xtc_common::output::Destination;
use xtc_common::{export, output};

/// Each of these gets its own file. PipeWire would resample a filter, but loses the top of the
/// treble in doing so.
const USUAL_RATES: [u32; 6] = [44100, 48000, 88200, 96000, 176_400, 192_000];
/// At any other rate, PipeWire's resampler cuts off what rings ahead of the first tap. So a filter
/// is delayed by at least this much.
const LEAST_DELAY_FRAMES: usize = 32;

/// One filter, designed at each of several rates.
pub(super) struct Filters {
    files: Vec<FilterFile>,
}

/// The filter at one rate, and where it is to be written.
struct FilterFile {
    path: PathBuf,
    impulses: Impulses,
}

/// A route that needs a convolver. The order of the fields sorts these as the files' channels are.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Connection {
    wav_channel: usize,
    input: usize,
    output: usize,
}

impl Filters {
    /// Designs the filter at the usual rates and at `extra_rate`, for files named `STEM-RATE.wav`.
    pub(super) fn design(
        settings: &Settings,
        inputs: &[Channel],
        extra_rate: Option<u32>,
        stem: &Path,
    ) -> Result<Self> {
        let extra_rate =
            extra_rate.filter(|rate| RATES.contains(rate) && !USUAL_RATES.contains(rate));
        let mut files = Vec::new();
        for rate in USUAL_RATES.into_iter().chain(extra_rate) {
            let mut path = stem.as_os_str().to_owned();
            path.push(format!("-{rate}.wav"));
            let stream = Stream {
                rate,
                channels: inputs.to_vec(),
            };
            files.push(FilterFile {
                path: path.into(),
                impulses: Impulses::of(settings, &stream)?,
            });
        }
        Ok(Self { files })
    }

    pub(super) fn write(&self) -> Result<()> {
        for FilterFile { path, impulses } in &self.files {
            let lead_frames = LEAST_DELAY_FRAMES.saturating_sub(impulses.delay);
            export::write_wav(Destination::guarded(path), impulses, lead_frames)?;
        }
        Ok(())
    }

    /// The files' absolute paths.
    pub(super) fn paths(&self) -> Result<Vec<String>> {
        self.files
            .iter()
            .map(|file| output::absolute(&file.path))
            .collect()
    }

    /// The headroom that is enough at every rate.
    pub(super) fn headroom_db(&self) -> f64 {
        self.files
            .iter()
            .map(|file| export::headroom_db(&file.impulses))
            .fold(0.0, f64::max)
    }

    /// The graph, turned down by `headroom_db`. It copies each input to a convolver for each of its
    /// routes, and has a mixer for each output to sum them.
    pub(super) fn graph(&self, headroom_db: f64) -> Result<Value> {
        let paths = self.paths()?;
        let gain = 10f64.powf(-headroom_db / 20.0);
        // The inputs and outputs are the same at every rate.
        let impulses = &self.files[0].impulses;

        let mut nodes = Vec::new();
        let mut input_ports = Vec::new();
        for input in 0..impulses.taps.len() {
            nodes.push(builtin_node("copy", &format!("in{input}")));
            input_ports.push(format!("in{input}:In"));
        }

        let mut links = Vec::new();
        for connection in self.connections() {
            let Connection { input, output, .. } = connection;
            let name = format!("in{input}_to_out{output}");
            let mut convolver = builtin_node("convolver", &name);
            convolver["config"] = json!({
                "filename": paths,
                "channel": connection.wav_channel,
                "gain": gain,
            });
            nodes.push(convolver);
            // A mixer counts its ports from 1.
            let mixer_port = format!("out{output}:In {}", input + 1);
            links.push(link(&format!("in{input}:Out"), &format!("{name}:In")));
            links.push(link(&format!("{name}:Out"), &mixer_port));
        }

        let mut output_ports = Vec::new();
        for output in 0..impulses.outputs.len() {
            nodes.push(builtin_node("mixer", &format!("out{output}")));
            output_ports.push(format!("out{output}:Out"));
        }

        Ok(json!({
            "nodes": nodes,
            "links": links,
            "inputs": input_ports,
            "outputs": output_ports,
        }))
    }

    /// The routes that carry sound at any of the rates.
    fn connections(&self) -> BTreeSet<Connection> {
        self.files
            .iter()
            .flat_map(|file| export::routes(&file.impulses))
            .map(|route| Connection {
                wav_channel: route.wav_channel,
                input: route.input,
                output: route.output,
            })
            .collect()
    }
}

fn builtin_node(label: &str, name: &str) -> Value {
    json!({ "type": "builtin", "label": label, "name": name })
}

fn link(from_port: &str, to_port: &str) -> Value {
    json!({ "output": from_port, "input": to_port })
}

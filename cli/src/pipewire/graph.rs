//! Filter-chain graphs. Every name and path goes in as a JSON string, which PipeWire reads as nothing but text.

use std::path::{Path, PathBuf};

use anyhow::Result;
use serde_json::{Map, Value, json};
use xtc_design::{Channel, Designer, RATES, Settings, Stream};
use xtc_engine::Impulses;
use xtc_ladspa::Plugin;

use crate::design::{export, headroom_db, routes};
use crate::output;

pub(super) const SINK: &str = "xtc_sink";
pub(super) const OUTPUT: &str = "xtc_out";
/// The plugin's name within the graph, which prefixes its controls.
pub(super) const NODE: &str = "xtc";
/// PipeWire would resample a filter, but loses the top of the treble in doing so.
const USUAL_RATES: [u32; 6] = [44100, 48000, 88200, 96000, 176_400, 192_000];
/// Its resampler also cuts off what rings ahead of the first tap.
const LEAD: usize = 32;

/// Where the filtered sound goes.
pub(super) struct Target<'a> {
    pub speakers: &'a str,
    /// WirePlumber 0.5 inserts a filter by itself, and waits for speakers that are away.
    pub smart: bool,
}

pub(super) fn plugin_graph(plugin: Plugin, library: &str, controls: &[(&str, f64)]) -> Value {
    let controls: Map<String, Value> = controls
        .iter()
        .map(|&(name, value)| (name.into(), value.into()))
        .collect();
    let ports = |names: &[&str]| {
        names
            .iter()
            .map(|port| format!("{NODE}:{port}"))
            .collect::<Vec<_>>()
    };
    json!({
        "nodes": [{ "type": "ladspa", "name": NODE, "plugin": library, "label": plugin.label(), "control": controls }],
        "inputs": ports(plugin.inputs()),
        "outputs": ports(plugin.outputs()),
    })
}

/// The filter at each rate, and the file for it.
pub(super) struct Filters(Vec<(PathBuf, Impulses)>);

impl Filters {
    pub(super) fn design(
        settings: &Settings,
        inputs: &[Channel],
        also: Option<u32>,
        stem: &Path,
    ) -> Result<Self> {
        let also = also.filter(|rate| RATES.contains(rate) && !USUAL_RATES.contains(rate));
        let design = |rate| {
            let mut path = stem.as_os_str().to_owned();
            path.push(format!("-{rate}.wav"));
            Ok((
                path.into(),
                Impulses::of(
                    settings,
                    &Stream {
                        rate,
                        channels: inputs.to_vec(),
                    },
                )?,
            ))
        };
        USUAL_RATES
            .into_iter()
            .chain(also)
            .map(design)
            .collect::<Result<_>>()
            .map(Self)
    }

    pub(super) fn write(&self) -> Result<()> {
        self.0.iter().try_for_each(|(path, impulses)| {
            export(path, impulses, LEAD.saturating_sub(impulses.delay))
        })
    }

    pub(super) fn paths(&self) -> Result<Vec<String>> {
        self.0
            .iter()
            .map(|(path, _)| output::absolute(path))
            .collect()
    }

    pub(super) fn headroom_db(&self) -> f64 {
        self.0
            .iter()
            .map(|(_, impulses)| headroom_db(impulses))
            .fold(0.0, f64::max)
    }

    pub(super) fn graph(&self, headroom_db: f64) -> Result<Value> {
        let (files, gain, first) = (self.paths()?, 10f64.powf(-headroom_db / 20.0), &self.0[0].1);
        let builtin =
            |label: &str, name: String| json!({ "type": "builtin", "label": label, "name": name });
        let (inputs, outputs) = (0..first.taps.len(), 0..first.outputs.len());
        let mut nodes: Vec<Value> = inputs
            .clone()
            .map(|input| builtin("copy", format!("in{input}")))
            .collect();
        let mut paths: Vec<_> = self
            .0
            .iter()
            .flat_map(|(_, impulses)| routes(impulses))
            .map(|route| (route.channel, route.from, route.to))
            .collect();
        paths.sort_unstable();
        paths.dedup();
        let mut links = Vec::new();
        for (channel, from, to) in paths {
            let name = format!("in{from}_to_out{to}");
            links.push(json!({ "output": format!("in{from}:Out"), "input": format!("{name}:In") }));
            links.push(json!({ "output": format!("{name}:Out"), "input": format!("out{to}:In {}", from + 1) }));
            let mut convolver = builtin("convolver", name);
            convolver["config"] = json!({ "filename": files, "channel": channel, "gain": gain });
            nodes.push(convolver);
        }
        nodes.extend(
            outputs
                .clone()
                .map(|output| builtin("mixer", format!("out{output}"))),
        );
        Ok(json!({
            "nodes": nodes,
            "links": links,
            "inputs": inputs.map(|input| format!("in{input}:In")).collect::<Vec<_>>(),
            "outputs": outputs.map(|output| format!("out{output}:Out")).collect::<Vec<_>>(),
        }))
    }
}

/// Ambience goes to the channels that follow the others.
fn positions(channels: &[Channel]) -> Vec<String> {
    let position = |(index, channel): (usize, &Channel)| match channel {
        _ if channels.contains(&Channel::Ambience) => format!("AUX{index}"),
        Channel::FrontLeft => "FL".into(),
        Channel::FrontRight => "FR".into(),
        Channel::Center => "FC".into(),
        Channel::Lfe => "LFE".into(),
        Channel::RearLeft => "RL".into(),
        Channel::RearRight => "RR".into(),
        Channel::SideLeft => "SL".into(),
        _ => "SR".into(),
    };
    channels.iter().enumerate().map(position).collect()
}

pub(super) fn module(
    graph: Value,
    settings: &Settings,
    inputs: &[Channel],
    target: Option<Target>,
) -> Value {
    let outputs = Designer::outputs(settings);
    let mut capture = json!({ "node.name": SINK, "media.class": "Audio/Sink", "audio.channels": inputs.len(), "audio.position": positions(inputs) });
    let mut playback = json!({ "node.name": OUTPUT, "node.passive": true, "audio.channels": outputs.len(), "audio.position": positions(&outputs) });
    if let Some(Target { speakers, smart }) = target {
        capture["filter.smart"] = true.into();
        capture["filter.smart.name"] = NODE.into();
        capture["filter.smart.target"] = json!({ "node.name": speakers });
        if !smart {
            // WirePlumber 0.4.13 crashes if a sink goes away while it is counting down to suspend it.
            capture["session.suspend-timeout-seconds"] = 0.into();
        }
        playback["target.object"] = speakers.into();
        // With the speakers gone, the sound must not move to headphones.
        playback["node.dont-fallback"] = true.into();
        playback[if smart {
            "node.linger"
        } else {
            "node.dont-reconnect"
        }] = true.into();
    }
    let arguments = json!({ "node.description": "Crosstalk cancellation", "filter.graph": graph, "capture.props": capture, "playback.props": playback });
    json!({ "name": "libpipewire-module-filter-chain", "flags": ["nofail"], "args": arguments })
}

pub(super) fn configuration(module: &Value) -> String {
    format!("context.modules = [\n{module:#}\n]\n")
}

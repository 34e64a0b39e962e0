//! `xtc design`: writes the filter, and a configuration for the program that is to run it.

mod brutefir;
mod camilladsp;
mod ffmpeg;

use std::path::PathBuf;

use anyhow::Result;
use xtc_common::channels::Channels;
use xtc_common::output::{Destination, Editable};
use xtc_common::{export, output};
use xtc_design::{Settings, Stream};
use xtc_engine::Impulses;
use xtc_service::filter_chain;

use crate::options::FilterOptions;
use crate::options::numbers::sample_rate;
use crate::{notices, overwrite};

const AFTER_HELP: &str = "\
The channels are L>L, L>R, R>L, R>R: for each input, its path to every output.

Examples:
  xtc design --span 20 -o filter.wav
  xtc design --span 10 --rate 44100 --for camilladsp -o filter.wav";

/// Write the filter as a float WAV file, for any convolver
#[derive(clap::Args)]
#[command(after_help = AFTER_HELP)]
pub(crate) struct Design {
    /// The WAV file to write
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// The sample rate
    #[arg(long, value_name = "HZ", default_value_t = 48000, value_parser = sample_rate)]
    rate: u32,
    /// Also write a configuration for this program beside it
    #[arg(long = "for", value_name = "HOST")]
    host: Option<Host>,
    /// The input
    #[arg(long, value_enum, default_value_t)]
    channels: Channels,
    #[command(flatten)]
    filter: FilterOptions,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Host {
    Pipewire,
    Camilladsp,
    Brutefir,
    Ffmpeg,
}

/// A file that sets a host up to run the filter.
struct Configuration {
    path: PathBuf,
    contents: Editable,
    /// None if the file there is this configuration already, perhaps with the user's edits.
    destination: Option<Destination>,
}

impl Configuration {
    fn new(path: PathBuf, text: &str) -> Result<Self> {
        let contents = Editable::new(text);
        let destination = contents.destination(&path);
        Ok(Self {
            destination: destination.map(overwrite::confirmed).transpose()?,
            path,
            contents,
        })
    }

    /// Returns a line that says what was done.
    fn write(self) -> Result<String> {
        let path = self.path.display();
        let Some(destination) = self.destination else {
            return Ok(format!("Kept {path}, which fits this filter too\n"));
        };
        output::write(destination, &self.contents.text)?;
        Ok(format!("Wrote {path}\n"))
    }
}

impl Host {
    /// What takes the place of `wav` in the name of the host's configuration.
    fn extension(self) -> &'static str {
        match self {
            Self::Pipewire => "pipewire.conf",
            Self::Camilladsp => "camilladsp.yml",
            Self::Brutefir => "brutefir.conf",
            Self::Ffmpeg => "ffmpeg.sh",
        }
    }
}

impl Design {
    pub(crate) fn run(self) -> Result<()> {
        let settings = self.filter.settings()?;
        output::protect_inputs(settings.files(), &self.output)?;
        let destination = overwrite::destination(&self.output)?;
        let stream = Stream {
            rate: self.rate,
            channels: self.channels.positions(),
        };
        for notice in settings.unused_with_inputs(stream.channels.len()) {
            notices::warn(notice);
        }
        let impulses = Impulses::of(&settings, &stream)?;
        // This comes first, so that a name that the host cannot take leaves no filter behind.
        let configuration = match self.host {
            Some(host) => Some(self.configure(host, &settings, &stream, &impulses)?),
            None => None,
        };

        export::write_wav(destination, &impulses, 0)?;
        let mut summary = self.describe_filter(&impulses);
        if let Some(configuration) = configuration {
            summary += &configuration.write()?;
        }
        summary += &format!(
            "It has no limiter: leave {:.1} dB of headroom, \
             with the volume ahead of it or a lower --gain\n",
            export::headroom_db(&impulses)
        );
        output::print(&summary)
    }

    /// Makes the host's configuration. PipeWire and BruteFIR need the filter in files of their own,
    /// which this writes.
    fn configure(
        &self,
        host: Host,
        settings: &Settings,
        stream: &Stream,
        impulses: &Impulses,
    ) -> Result<Configuration> {
        let wav = &self.output;
        let path = wav.with_extension(host.extension());
        let text = match host {
            Host::Pipewire => {
                let stem = wav.with_extension("pipewire");
                filter_chain::exported_graph(settings, &stream.channels, stream.rate, &stem)?
            }
            Host::Camilladsp => camilladsp::configuration(impulses, &output::absolute(wav)?)?,
            Host::Brutefir => return configure_brutefir(impulses, path),
            Host::Ffmpeg => ffmpeg::script(impulses, &output::absolute(wav)?),
        };
        Configuration::new(path, &text)
    }

    fn describe_filter(&self, impulses: &Impulses) -> String {
        let channels = impulses.taps.len() * impulses.outputs.len();
        let taps = export::tap_count(impulses);
        format!(
            "Wrote {}: {channels} channels of {taps} taps at {} Hz, delayed by {} samples\n",
            self.output.display(),
            self.rate,
            impulses.delay
        )
    }
}

fn configure_brutefir(impulses: &Impulses, path: PathBuf) -> Result<Configuration> {
    let raw_path = path.with_extension("raw");
    let text = brutefir::configuration(impulses, &output::absolute(&raw_path)?)?;
    // Bare samples cannot be signed. They are ours if their configuration is beside them.
    let raw = match path.exists() {
        true => Destination::from(&raw_path),
        false => overwrite::destination(&raw_path)?,
    };
    let configuration = Configuration::new(path, &text)?;
    output::write(raw, brutefir::coefficients(impulses))?;
    Ok(configuration)
}

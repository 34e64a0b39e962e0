//! `xtc pipewire`.

mod daemon;
mod graph;
mod install;
mod installed;
mod keeper;
mod library;
mod status;

use std::path::Path;

use anyhow::Result;
use xtc_design::{Channel, Settings};

use self::installed::Installed;
use crate::options::{Channels, FilterOptions};

pub(crate) const EXAMPLES: &str = "Examples:
  xtc pipewire install --span 20
  xtc pipewire set --span 24 --strength 0.8
  xtc pipewire install --span 30 --channels 5.1
  xtc pipewire status
  xtc pipewire remove";

#[derive(clap::Subcommand)]
pub(crate) enum Command {
    /// Put the filter ahead of the speakers, now and at every login
    #[command(after_help = EXAMPLES)]
    Install(Request),
    /// Change some settings of the running filter, and save them
    #[command(after_help = "Example:\n  xtc pipewire set --bypass true")]
    Set(Request),
    /// Say whether sound is passing through the filter, and if not, why
    Status,
    /// Take the filter out, and restore the default sink
    Remove,
    /// Only write the graph to standard output
    #[command(
        after_help = "Example:\n  xtc pipewire print --span 20 --speakers alsa_output.usb-dac.analog-stereo"
    )]
    Print(Request),
    /// Keeps the graph running. Installed graphs name it, so it stays.
    #[command(hide = true)]
    Keep {
        #[arg(long)]
        now: bool,
    },
}

#[derive(clap::Args)]
pub(crate) struct Request {
    /// The speakers' node name [default: the default sink, unless that is headphones]
    #[arg(long, value_name = "NODE")]
    speakers: Option<String>,
    /// What programs can play: more than stereo becomes virtual speakers [default: stereo]
    #[arg(long)]
    channels: Option<Channels>,
    #[command(flatten)]
    filter: FilterOptions,
}

impl Command {
    pub(crate) fn run(self) -> Result<()> {
        match self {
            Self::Install(request) => install::install(&request),
            Self::Set(request) => install::set(&request),
            Self::Status => status::status(),
            Self::Remove => install::remove(),
            Self::Print(request) => install::print(&request),
            Self::Keep { now } => keeper::keep(now),
        }
    }
}

/// A convolver graph to copy into `pipewire.conf.d`. Its filters are written with names that start with `stem`.
pub(crate) fn exported_graph(
    settings: &Settings,
    inputs: &[Channel],
    rate: u32,
    stem: &Path,
) -> Result<String> {
    let filters = graph::Filters::design(settings, inputs, Some(rate), stem)?;
    filters.write()?;
    let about = "# Crosstalk cancellation. Copy this into ~/.config/pipewire/pipewire.conf.d/, restart PipeWire, and choose it as the output.\n";
    Ok(about.to_owned()
        + &graph::configuration(&graph::module(filters.graph(0.0)?, settings, inputs, None)))
}

pub(crate) fn warn_if_installed(consequence: &str) {
    if Installed::read()
        .is_ok_and(|installed| installed.is_some_and(|installed| !installed.settings.bypass))
    {
        eprintln!(
            "xtc: warning: a system-wide filter is installed, and {consequence}; see xtc pipewire set --bypass true"
        );
    }
}

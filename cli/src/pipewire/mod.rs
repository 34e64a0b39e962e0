//! `xtc pipewire`.

mod daemon;
mod install;
mod installed;
mod keeper;
mod library;
mod request;
mod status;

use anyhow::Result;

use self::installed::Installed;
use self::request::Request;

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

pub(crate) fn warn_if_installed(consequence: &str) {
    if Installed::read()
        .is_ok_and(|installed| installed.is_some_and(|installed| !installed.settings.bypass))
    {
        eprintln!(
            "xtc: warning: a system-wide filter is installed, and {consequence}; see xtc pipewire set --bypass true"
        );
    }
}

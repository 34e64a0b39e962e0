//! `xtc play`: plays a file through the filter, while keys change the settings.

mod console;
mod keys;
mod tuner;

use std::path::PathBuf;

use anyhow::{Context, Result};
use gst::prelude::*;
use xtc_desktop::interrupt::Interrupted;
use xtc_desktop::output;

use self::console::Console;
use self::keys::Action;
use self::tuner::Tuner;
use crate::media::{self, RunningPipeline, StreamState};
use crate::options::{self, FilterOptions};
use crate::{notices, shell};

const EXAMPLES: &str = "Examples:
  xtc play --span 20 song.flac
  xtc play --tracker opentrack://127.0.0.1:4242 binaural.ogg";

/// Play a file through the filter, and tune it by ear
#[derive(clap::Args)]
#[command(after_help = format!("Keys:\n  {}\n\n{EXAMPLES}", keys::HELP))]
pub(crate) struct Play {
    /// Any file that GStreamer decodes
    input: PathBuf,
    /// The GStreamer sink to play to, such as "alsasink device=hw:1"
    #[arg(long, default_value = "autoaudiosink")]
    sink: String,
    #[command(flatten)]
    filter: FilterOptions,
}

impl Play {
    pub(crate) fn run(self) -> Result<()> {
        let settings = self.filter.settings()?;
        media::check_input(&self.input)?;
        media::init()?;
        let mut tuner = Tuner::new(settings)?;
        let player = self.player(tuner.element())?;
        notices::warn_if_filtering("this will be filtered twice");

        // Ctrl-C is a usual way to stop listening, and must not lose what was tuned.
        if let Err(error) = listen(player, &mut tuner)
            && !error.is::<Interrupted>()
        {
            return Err(error).context(format!("cannot play {}", self.input.display()));
        }
        let tuned_options = options::typed(tuner.settings());
        let input = shell::quote(&self.input.to_string_lossy());
        output::print(&format!("xtc play{tuned_options} {input}\n"))
    }

    fn player(&self, filter: &gst::Element) -> Result<gst::Element> {
        let player = media::make("playbin")?;
        let uri = gst::glib::filename_to_uri(std::path::absolute(&self.input)?, None)?;
        player.set_property("uri", uri);
        player.set_property_from_str("flags", "audio");
        player.set_property("audio-filter", filter);
        player.set_property("audio-sink", media::device(&self.sink)?);
        Ok(player)
    }
}

/// Plays until the file ends or the listener quits.
fn listen(player: gst::Element, tuner: &mut Tuner) -> Result<()> {
    let running = RunningPipeline::start(player)?;
    let mut console = Console::open(keys::HELP)?;
    while running.poll(|warning| console.warn(warning))? == StreamState::Playing {
        while let Some(key) = console.next_key()? {
            match keys::action(key) {
                Some(Action::Quit) => return Ok(()),
                Some(Action::Adjust(adjustment)) => tuner.adjust(adjustment),
                None => {}
            }
        }
        if console.is_interactive() {
            console.show_status(status_line(running.position_seconds(), tuner));
        } else if let Some(tracking) = tuner.describe_tracking() {
            // In a log, the clock would add a line every second.
            console.show_status(tracking);
        }
    }
    Ok(())
}

fn status_line(position_seconds: u64, tuner: &Tuner) -> String {
    let minutes = position_seconds / 60;
    let seconds = position_seconds % 60;
    let mut line = format!("{minutes}:{seconds:02}  {}", tuner.describe_settings());
    if let Some(tracking) = tuner.describe_tracking() {
        line += &format!("  {tracking}");
    }
    line
}

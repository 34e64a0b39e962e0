//! `xtc play`: plays files through the filter, while keys change the settings.

mod console;
mod keys;
mod queue;
mod tuner;
mod webcam;

use std::path::PathBuf;

use anyhow::{Context, Result};
use xtc_common::interrupt::Interrupted;
use xtc_common::{output, shell};
use xtc_media::{Player, StreamState};

use self::console::Console;
use self::keys::Action;
use self::queue::Queue;
use self::tuner::Tuner;
use crate::notices;
use crate::options::{self, AudioTrack, FilterOptions};

const EXAMPLES: &str = "Examples:
  xtc play --span 40 --stage 90 --max-boost 6 song.flac
  xtc play --span 60 --stage 120 --max-boost 6 album/
  xtc play --span 40 --tracker camera binaural.ogg";

/// Play files through the filter, and tune it by ear
#[derive(clap::Args)]
#[command(after_help = format!("Keys:\n  {}\n\n{EXAMPLES}", keys::HELP.replace('\n', "\n  ")))]
pub(crate) struct Play {
    /// Files that GStreamer decodes, or folders of them, which play without gaps
    #[arg(required = true, value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    /// The GStreamer sink to play to, such as "alsasink device=hw:1"
    #[arg(long, default_value = "autoaudiosink", hide_short_help = true)]
    sink: String,
    #[command(flatten)]
    audio_track: AudioTrack,
    #[command(flatten)]
    filter: FilterOptions,
}

impl Play {
    pub(crate) fn run(self) -> Result<()> {
        let settings = self.filter.settings()?;
        let entries = xtc_media::playlist(&self.inputs, None)?;
        let files = entries.into_iter().map(|entry| entry.path).collect();
        let mut queue = Queue::new(files, self.audio_track.number());
        xtc_media::init()?;
        let mut tuner = Tuner::new(settings, self.filter.profile())?;
        let sink = xtc_media::device(&self.sink)?;
        let player = Player::start(Some(tuner.element()), sink).context("cannot play")?;
        notices::warn_if_filtering("this will be filtered twice");

        let outcome = listen(player, &mut queue, &mut tuner);
        if let Some(failure) = queue.failure {
            return Err(failure);
        }
        // Ctrl-C is a usual way to stop listening, and must not lose what was tuned.
        if let Err(error) = outcome
            && !error.is::<Interrupted>()
        {
            return Err(error).context("cannot play");
        }
        output::print(&self.tuned_command(&tuner))
    }

    fn tuned_command(&self, tuner: &Tuner) -> String {
        let mut command = format!("xtc play{}", options::typed(tuner.settings()));
        if let Some(number) = self.audio_track.number() {
            command += &format!(" --audio-track {number}");
        }
        for input in &self.inputs {
            command += &format!(" {}", shell::quote(&input.to_string_lossy()));
        }
        command + "\n"
    }
}

/// Plays until the last file ends or the listener quits.
fn listen(mut player: Player, queue: &mut Queue, tuner: &mut Tuner) -> Result<()> {
    let mut console = Console::open(keys::HELP)?;
    loop {
        let warn = |warning: &str| console.warn(warning);
        for warning in tuner.take_warnings() {
            warn(&warning);
        }
        queue.supply(&mut player, warn)?;
        if player.running.poll(warn)? == StreamState::Ended {
            return Ok(());
        }
        while let Some(key) = console.next_key()? {
            match keys::action(key) {
                Some(Action::Quit) => return Ok(()),
                Some(Action::Adjust(adjustment)) => tuner.adjust(adjustment),
                None => {}
            }
        }
        if console.is_interactive() {
            console.show_status(status_line(player.running.position_seconds(), tuner));
        } else if let Some(tracking) = tuner.describe_tracking() {
            // In a log, the clock would add a line every second.
            console.show_status(tracking);
        }
    }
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

//! Keeps the player supplied, from one file after another.

use std::collections::VecDeque;
use std::path::PathBuf;

use anyhow::{Context, Result};
use xtc_common::interrupt::Interrupted;
use xtc_media::{Block, Decoder, Player};

pub(super) struct Queue {
    waiting: VecDeque<PathBuf>,
    current: Option<(PathBuf, Decoder)>,
    audio_track: Option<usize>,
    /// Why the last file could not be played, which is told once those before it have been.
    pub failure: Option<anyhow::Error>,
    has_ended: bool,
}

impl Queue {
    pub(super) fn new(files: VecDeque<PathBuf>, audio_track: Option<usize>) -> Self {
        Self {
            waiting: files,
            current: None,
            audio_track,
            failure: None,
            has_ended: false,
        }
    }

    /// A file that cannot be played is passed over with a warning, unless it is the last.
    pub(super) fn supply(&mut self, player: &mut Player, warn: impl Fn(&str)) -> Result<()> {
        while !self.has_ended && player.wants_more() {
            match self.next_block(&warn) {
                Ok(Some(block)) => player.queue(&block)?,
                Ok(None) => {
                    self.has_ended = true;
                    player.end()?;
                }
                Err(error) if error.is::<Interrupted>() => return Err(error),
                Err(error) if self.waiting.is_empty() => self.failure = Some(error),
                Err(error) => warn(&format!("{error:#}")),
            }
        }
        Ok(())
    }

    fn next_block(&mut self, warn: impl Fn(&str)) -> Result<Option<Block>> {
        let cannot_play = |path: &PathBuf| format!("cannot play {}", path.display());
        loop {
            if let Some((path, mut decoder)) = self.current.take()
                && let Some(block) = decoder.next(&warn).with_context(|| cannot_play(&path))?
            {
                self.current = Some((path, decoder));
                return Ok(Some(block));
            }
            let Some(path) = self.waiting.pop_front() else {
                return Ok(None);
            };
            let decoder = Decoder::open(&path, self.audio_track);
            let decoder = decoder.with_context(|| cannot_play(&path))?;
            self.current = Some((path, decoder));
        }
    }
}

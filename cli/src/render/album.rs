//! Filters tracks as one run, and cuts the result where they were joined.
//!
//! The filter's output lags its input. So a track's file stays open until the start of the next
//! track has pushed the rest of its sound out.

use std::collections::VecDeque;
use std::path::PathBuf;

use anyhow::{Context, Result};
use xtc_common::interrupt::Interrupted;
use xtc_common::output::{Destination, PendingFile};
use xtc_common::progress::Progress;
use xtc_engine::Session;
use xtc_media::{Block, Decoder, Encoder, Encoding};

use super::filter::Run;

/// The progress of one track is counted in this many steps.
const STEPS_PER_TRACK: u64 = 1000;

pub(super) struct Track {
    pub input: PathBuf,
    pub output: Destination,
}

pub(super) struct Album {
    session: Session,
    encoding: Encoding,
    channels: usize,
    audio_track: Option<usize>,
    run: Option<Run>,
    /// The oldest gets the filter's output, and the newest is being read.
    open_files: VecDeque<OpenFile>,
}

struct OpenFile {
    encoder: Encoder,
    /// The frames of its track that have gone into the filter, and not yet come out.
    owed_frames: usize,
}

impl Album {
    pub(super) fn new(
        session: Session,
        encoding: Encoding,
        channels: usize,
        audio_track: Option<usize>,
    ) -> Self {
        Self {
            session,
            encoding,
            channels,
            audio_track,
            run: None,
            open_files: VecDeque::new(),
        }
    }

    /// If a track cannot be opened, those before it are still finished.
    pub(super) fn render(mut self, tracks: &[Track], progress: &impl Progress) -> Result<()> {
        let steps = STEPS_PER_TRACK * tracks.len() as u64;
        for (number, track) in (0..).zip(tracks) {
            let cannot_render = || format!("cannot render {}", track.input.display());
            let (mut decoder, pending) = match self.open(track) {
                Ok(opened) => opened,
                Err(error) => {
                    if !error.is::<Interrupted>() {
                        self.finish()?;
                    }
                    return Err(error.context(cannot_render()));
                }
            };
            let show = |fraction: f64| {
                let done = (fraction * STEPS_PER_TRACK as f64) as u64;
                progress.update(number * STEPS_PER_TRACK + done, steps);
            };
            let warn = |warning: &str| progress.warn(warning);
            self.add(&mut decoder, pending, show, warn)
                .with_context(cannot_render)?;
        }
        self.finish()
    }

    fn open(&self, track: &Track) -> Result<(Decoder, PendingFile)> {
        let pending = PendingFile::new(&track.output)?;
        Ok((Decoder::open(&track.input, self.audio_track)?, pending))
    }

    fn add(
        &mut self,
        decoder: &mut Decoder,
        pending: PendingFile,
        show: impl Fn(f64),
        warn: impl Fn(&str),
    ) -> Result<()> {
        let mut pending = Some(pending);
        while let Some(block) = decoder.next(&warn)? {
            if self
                .run
                .as_ref()
                .is_some_and(|run| run.stream != block.stream())
            {
                self.end_run(false)?;
            }
            if let Some(pending) = pending.take() {
                let encoder =
                    Encoder::start(pending, &self.encoding, block.rate(), decoder.tags())?;
                self.open_files.push_back(OpenFile {
                    encoder,
                    owed_frames: 0,
                });
            }
            self.filter(&block)?;
            show(decoder.fraction_done());
        }
        Ok(())
    }

    fn filter(&mut self, block: &Block) -> Result<()> {
        let run = match &mut self.run {
            Some(run) => run,
            none => none.insert(Run::start(&self.session, block.stream())?),
        };
        let samples = run.filter(block);
        if let Some(newest) = self.open_files.back_mut() {
            newest.owed_frames += block.frames();
        }
        self.distribute(block.rate(), samples)
    }

    /// Gives each file what it is owed. The newest also takes any tail.
    fn distribute(&mut self, rate: u32, mut samples: Vec<f32>) -> Result<()> {
        while !samples.is_empty() {
            let is_newest = self.open_files.len() == 1;
            let oldest = self.open_files.front_mut().context("no file is open")?;
            if oldest.owed_frames == 0 && !is_newest {
                self.finish_oldest()?;
                continue;
            }
            let mut frames = samples.len() / self.channels;
            if !is_newest {
                frames = frames.min(oldest.owed_frames);
            }
            let rest = samples.split_off(frames * self.channels);
            oldest.owed_frames = oldest.owed_frames.saturating_sub(frames);
            oldest.encoder.write(rate, samples)?;
            samples = rest;
        }
        Ok(())
    }

    fn finish_oldest(&mut self) -> Result<()> {
        match self.open_files.pop_front() {
            Some(file) => file.encoder.finish(),
            None => Ok(()),
        }
    }

    fn end_run(&mut self, with_tail: bool) -> Result<()> {
        match self.run.take() {
            Some(run) => self.distribute(run.stream.rate, run.finish(with_tail)),
            None => Ok(()),
        }
    }

    fn finish(&mut self) -> Result<()> {
        self.end_run(true)?;
        while !self.open_files.is_empty() {
            self.finish_oldest()?;
        }
        Ok(())
    }
}

//! The engine for sound that is not played as it comes, with its latency taken out.

use std::sync::Arc;

use anyhow::Result;
use xtc_design::{Settings, Stream};
use xtc_engine::{Controls, Engine, Session};
use xtc_media::Block;

use crate::notices;

/// Filters one unbroken run of sound. All its outputs together are as long as its inputs.
pub(super) struct Run {
    engine: Engine,
    pub stream: Stream,
    /// The frames of the engine's latency that have yet to be dropped.
    frames_to_trim: usize,
}

pub(super) fn open_session(settings: &Settings) -> Result<Session> {
    // A file is for a listener who sits still.
    let mut settings = settings.clone();
    settings.tracker = None;
    Ok(Session::open(Arc::new(Controls::new(&settings)))?)
}

impl Run {
    pub(super) fn start(session: &Session, stream: Stream) -> Result<Self> {
        let engine = session.engine(&stream, notices::warn)?;
        Ok(Self {
            frames_to_trim: engine.latency(),
            engine,
            stream,
        })
    }

    /// The interleaved output, which lags the input until the run is finished.
    pub(super) fn filter(&mut self, block: &Block) -> Vec<f32> {
        let channels = block.channels();
        self.feed(block.frames(), |frame, channel| {
            block.samples[frame * channels + channel]
        })
    }

    /// What the engine still holds, and then the ambience's tail if that is wanted.
    pub(super) fn finish(mut self, with_tail: bool) -> Vec<f32> {
        let tail_frames = if with_tail { self.engine.tail() } else { 0 };
        self.feed(self.engine.latency() + tail_frames, |_, _| 0.0)
    }

    fn feed(&mut self, frames: usize, sample_at: impl Fn(usize, usize) -> f32) -> Vec<f32> {
        let outputs = self.engine.outputs().len();
        let mut samples = vec![0.0; frames * outputs];
        let mut done = 0;
        while done < frames {
            let mut exchange = self.engine.exchange(frames - done);
            for (channel, input) in exchange.inputs().enumerate() {
                for (frame, sample) in (done..).zip(input) {
                    *sample = sample_at(frame, channel);
                }
            }
            for channel in 0..outputs {
                for (frame, &sample) in (done..).zip(exchange.output(channel)) {
                    samples[frame * outputs + channel] = sample;
                }
            }
            done += exchange.finish();
        }
        let trimmed = self.frames_to_trim.min(frames);
        self.frames_to_trim -= trimmed;
        samples.split_off(trimmed * outputs)
    }
}

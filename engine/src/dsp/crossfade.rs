//! Changing networks without a click. A new one first runs over the recent input, so that it comes in already
//! ringing as if it had always been there; then the outputs are crossfaded.

use super::Bin;
use super::buffers::{Aligned, Past};
use super::stage::Stage;

/// The blocks over which the oldest input is faded in, since a sudden start would ring in a long filter.
const ONSET: usize = 4;
/// The most blocks that a new network runs in the time of one.
const CATCH_UP: usize = 24;

pub(super) struct Crossfade {
    playing: Box<Stage>,
    incoming: Option<Incoming>,
    /// The newest of those that came during a fade.
    waiting: Option<Box<Stage>>,
    block: usize,
    fade_blocks: usize,
    most_priming: usize,
    scratch: Aligned,
    /// The incoming network's share of each sample of this block.
    shares: Aligned,
}

struct Incoming {
    stage: Box<Stage>,
    /// Blocks of input that it has yet to run, and has run.
    behind: usize,
    done: usize,
    /// Blocks for which it has been heard.
    heard: usize,
}

impl Crossfade {
    pub(super) fn new(
        playing: Box<Stage>,
        inputs: usize,
        block: usize,
        fade_blocks: usize,
        most_priming: usize,
    ) -> Self {
        let (scratch, shares) = (Aligned::new(inputs * block), Aligned::new(block));
        Self {
            playing,
            incoming: None,
            waiting: None,
            block,
            fade_blocks,
            most_priming,
            scratch,
            shares,
        }
    }

    pub(super) fn outputs(&self) -> usize {
        self.playing.outputs()
    }

    pub(super) fn length(&self) -> usize {
        let coming = self
            .incoming
            .iter()
            .map(|incoming| &incoming.stage)
            .chain(&self.waiting);
        coming.fold(self.playing.length(), |longest, stage| {
            longest.max(stage.length())
        })
    }

    pub(super) fn offer(&mut self, stage: Box<Stage>, bin: &mut Bin) {
        self.waiting.replace(stage).into_iter().for_each(bin);
    }

    pub(super) fn arrive(&mut self, bin: &mut Bin) {
        for stage in self
            .incoming
            .take()
            .map(|incoming| incoming.stage)
            .into_iter()
            .chain(self.waiting.take())
        {
            bin(std::mem::replace(&mut self.playing, stage));
        }
    }

    pub(super) fn clear(&mut self) {
        self.playing.clear();
    }

    pub(super) fn run(&mut self, past: &Past, bin: &mut Bin) {
        if let Some(incoming) = self
            .incoming
            .take_if(|incoming| incoming.heard == self.fade_blocks)
        {
            bin(std::mem::replace(&mut self.playing, incoming.stage));
        }
        if let Some(stage) = self.waiting.take_if(|_| self.incoming.is_none()) {
            let behind = stage.memory().saturating_add(ONSET).min(self.most_priming);
            self.incoming = Some(Incoming {
                stage,
                behind,
                done: 0,
                heard: 0,
            });
        }
        self.playing.run(past.block(0));

        let Some(incoming) = &mut self.incoming else {
            return;
        };
        incoming.behind += 1;
        for _ in 0..incoming.behind.min(CATCH_UP) {
            incoming.behind -= 1;
            let mut inputs = past.block(incoming.behind);
            if incoming.done < ONSET {
                rise(&mut self.shares, incoming.done, ONSET);
                self.scratch.copy_from_slice(inputs);
                self.scratch
                    .chunks_exact_mut(self.block)
                    .for_each(|input| super::kernels::multiply(input, &self.shares));
                inputs = &self.scratch;
            }
            incoming.stage.run(inputs);
            incoming.done += 1;
        }
        if incoming.behind == 0 {
            rise(&mut self.shares, incoming.heard, self.fade_blocks);
            incoming.heard += 1;
        }
    }

    /// Writes one channel of the last run's output.
    pub(super) fn mix(&mut self, channel: usize, samples: &mut [f32]) {
        self.playing.mix(channel, samples);
        if let Some(incoming) = self.incoming.as_ref().filter(|incoming| incoming.heard > 0) {
            let new = &mut self.scratch[..self.block];
            incoming.stage.mix(channel, new);
            for ((sample, new), share) in samples.iter_mut().zip(new).zip(self.shares.iter()) {
                *sample += share * (*new - *sample);
            }
        }
    }
}

/// One of the `count` blocks of a rise from 0 to 1. Neither its slope nor its curvature jumps, so little spreads.
fn rise(shares: &mut [f32], index: usize, count: usize) {
    let (first, step) = (
        index as f32 / count as f32,
        ((count * shares.len()) as f32).recip(),
    );
    for (share, at) in shares.iter_mut().zip(1..) {
        let t = first + step * at as f32;
        *share = t * t * t * (10.0 + t * (6.0 * t - 15.0));
    }
}

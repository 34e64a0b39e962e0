//! Replaces one stage with another, without a click.
//!
//! A new stage starts with empty memory, so it would sound wrong at first. It is therefore primed:
//! it runs unheard over the recent input, many blocks at a time, until it has caught up. Then it
//! rings as if it had always been there, and the outputs of the two stages are crossfaded.

use super::buffers::{Aligned, InputHistory};
use super::kernels;
use super::stage::{Retire, Stage};

/// The oldest input is faded in over these blocks, since a sudden start would ring in a long
/// filter.
const ONSET_BLOCKS: usize = 4;
/// The most blocks that a new stage runs in the time of one.
const MAX_CATCH_UP_BLOCKS: usize = 24;

pub(super) struct Crossfade {
    playing: Box<Stage>,
    incoming: Option<Incoming>,
    /// The next to come in. Of the stages that arrive during a fade, only the newest is kept.
    waiting: Option<Box<Stage>>,
    block_frames: usize,
    fade_blocks: usize,
    max_priming_blocks: usize,
    scratch: Aligned,
    /// The gain of what is fading in, for each frame of this block.
    ramp: Aligned,
}

/// A stage that is being primed or faded in.
struct Incoming {
    stage: Box<Stage>,
    blocks_behind: usize,
    blocks_run: usize,
    blocks_heard: usize,
}

impl Crossfade {
    pub(super) fn new(
        playing: Box<Stage>,
        inputs: usize,
        block_frames: usize,
        fade_blocks: usize,
        max_priming_blocks: usize,
    ) -> Self {
        Self {
            playing,
            incoming: None,
            waiting: None,
            block_frames,
            fade_blocks,
            max_priming_blocks,
            scratch: Aligned::new(inputs * block_frames),
            ramp: Aligned::new(block_frames),
        }
    }

    pub(super) fn output_count(&self) -> usize {
        self.playing.output_count()
    }

    /// The longest response of any stage that plays or is about to.
    pub(super) fn response_length(&self) -> usize {
        let mut length = self.playing.response_length();
        if let Some(incoming) = &self.incoming {
            length = length.max(incoming.stage.response_length());
        }
        if let Some(waiting) = &self.waiting {
            length = length.max(waiting.response_length());
        }
        length
    }

    /// Whether a stage that plays or is coming in cancels crosstalk.
    pub(super) fn cancels(&self) -> bool {
        let incoming = self.incoming.as_ref();
        self.playing.cancels() || incoming.is_some_and(|incoming| incoming.stage.cancels())
    }

    /// Makes `stage` the next to fade in.
    pub(super) fn enqueue(&mut self, stage: Box<Stage>, retire: &mut Retire) {
        if let Some(outdated) = self.waiting.replace(stage) {
            retire(outdated);
        }
    }

    /// Switches to the newest stage at once.
    pub(super) fn finish(&mut self, retire: &mut Retire) {
        if let Some(incoming) = self.incoming.take() {
            self.switch_to(incoming.stage, retire);
        }
        if let Some(waiting) = self.waiting.take() {
            self.switch_to(waiting, retire);
        }
    }

    pub(super) fn clear(&mut self) {
        self.playing.clear();
    }

    /// Runs the newest block of `input`.
    pub(super) fn run(&mut self, input: &InputHistory, retire: &mut Retire) {
        let has_faded_in = |incoming: &mut Incoming| incoming.blocks_heard == self.fade_blocks;
        if let Some(incoming) = self.incoming.take_if(has_faded_in) {
            self.switch_to(incoming.stage, retire);
        }
        if self.incoming.is_none()
            && let Some(stage) = self.waiting.take()
        {
            self.start_priming(stage);
        }
        self.playing.run(input.block(0));
        self.run_incoming(input);
    }

    /// Writes one channel of the last run's output.
    pub(super) fn write_output(&mut self, channel: usize, samples: &mut [f32]) {
        self.playing.write_output(channel, samples);
        if let Some(incoming) = &self.incoming
            && incoming.blocks_heard > 0
        {
            let new = &mut self.scratch[..self.block_frames];
            incoming.stage.write_output(channel, new);
            for ((sample, new), gain) in samples.iter_mut().zip(new).zip(self.ramp.iter()) {
                *sample += gain * (*new - *sample);
            }
        }
    }

    fn switch_to(&mut self, stage: Box<Stage>, retire: &mut Retire) {
        let old = std::mem::replace(&mut self.playing, stage);
        retire(old);
    }

    fn start_priming(&mut self, stage: Box<Stage>) {
        let useful_blocks = stage.memory_blocks().saturating_add(ONSET_BLOCKS);
        self.incoming = Some(Incoming {
            stage,
            blocks_behind: useful_blocks.min(self.max_priming_blocks),
            blocks_run: 0,
            blocks_heard: 0,
        });
    }

    /// Brings the incoming stage nearer to the present. Once it is there, the fade goes on.
    fn run_incoming(&mut self, input: &InputHistory) {
        let Some(incoming) = &mut self.incoming else {
            return;
        };
        // One more block has just come in.
        incoming.blocks_behind += 1;
        for _ in 0..incoming.blocks_behind.min(MAX_CATCH_UP_BLOCKS) {
            incoming.blocks_behind -= 1;
            let mut block = input.block(incoming.blocks_behind);
            if incoming.blocks_run < ONSET_BLOCKS {
                write_ramp(&mut self.ramp, incoming.blocks_run, ONSET_BLOCKS);
                self.scratch.copy_from_slice(block);
                for channel in self.scratch.chunks_exact_mut(self.block_frames) {
                    kernels::multiply(channel, &self.ramp);
                }
                block = &self.scratch;
            }
            incoming.stage.run(block);
            incoming.blocks_run += 1;
        }
        if incoming.blocks_behind == 0 {
            write_ramp(&mut self.ramp, incoming.blocks_heard, self.fade_blocks);
            incoming.blocks_heard += 1;
        }
    }
}

/// Writes block number `block` of a rise from 0 to 1 that takes `blocks` blocks.
///
/// The curve is the quintic smoothstep. Neither its slope nor its curvature jumps, so it spreads
/// little of a tone to other frequencies.
fn write_ramp(gains: &mut [f32], block: usize, blocks: usize) {
    let start = block as f32 / blocks as f32;
    let step = ((blocks * gains.len()) as f32).recip();
    for (gain, frame) in gains.iter_mut().zip(1..) {
        let t = start + step * frame as f32;
        *gain = t * t * t * (10.0 + t * (6.0 * t - 15.0));
    }
}

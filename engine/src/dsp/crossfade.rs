//! Replaces one runner with another, without a click.
//!
//! A new runner starts with empty memory, so it would sound wrong at first. It is therefore primed:
//! it runs unheard over the recent input, faster than that comes, until it has caught up. Then it
//! rings as if it had always been there, and the outputs of the two runners are crossfaded. The more
//! a runner costs, the more slowly it is primed, so that no buffer is late.

use fearless_simd::Simd;

use super::buffers::{Aligned, InputHistory};
use super::kernels::{Kernels, with_kernels};
use super::runner::{Retire, Runner};

/// The oldest input is faded in over these blocks, since a sudden start would ring in a long
/// filter.
const ONSET_BLOCKS: usize = 4;
/// The work that priming may take in the time of one block, in products of two complex numbers.
/// That is under a tenth of the time, even when every spectrum must come from main memory.
const PRIMING_BUDGET: usize = 250_000;
/// However costly a runner is, it runs this many blocks in the time of one, or it would never catch
/// up.
const MIN_PRIMING_SPEED: f32 = 1.25;

pub(super) struct Crossfade {
    playing: Box<Runner>,
    incoming: Option<Incoming>,
    /// The next to come in. Of the runners that arrive during a fade, only the newest is kept.
    waiting: Option<Box<Runner>>,
    block_frames: usize,
    fade_blocks: usize,
    max_priming_blocks: usize,
    scratch: Aligned,
    /// The gain of what is fading in, for each frame of this block.
    ramp: Aligned,
}

/// A runner that is being primed or faded in.
struct Incoming {
    runner: Box<Runner>,
    /// The blocks before the newest that it has yet to run.
    blocks_behind: usize,
    /// How many blocks it runs in the time of one, while it is behind.
    priming_speed: f32,
    /// The blocks for which it has been coming in.
    blocks_passed: usize,
    blocks_run: usize,
    blocks_heard: usize,
}

impl Crossfade {
    pub(super) fn new(
        playing: Box<Runner>,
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

    /// The longest response of any runner that plays or is about to.
    pub(super) fn response_length(&self) -> usize {
        let mut length = self.playing.response_length();
        if let Some(incoming) = &self.incoming {
            length = length.max(incoming.runner.response_length());
        }
        if let Some(waiting) = &self.waiting {
            length = length.max(waiting.response_length());
        }
        length
    }

    /// Whether a runner that plays or is coming in cancels crosstalk.
    pub(super) fn cancels(&self) -> bool {
        let incoming = self.incoming.as_ref();
        self.playing.cancels() || incoming.is_some_and(|incoming| incoming.runner.cancels())
    }

    /// Makes `runner` the next to fade in.
    pub(super) fn enqueue(&mut self, runner: Box<Runner>, retire: &mut Retire) {
        if let Some(outdated) = self.waiting.replace(runner) {
            retire(outdated);
        }
    }

    /// Switches to the newest runner at once.
    pub(super) fn finish(&mut self, retire: &mut Retire) {
        if let Some(incoming) = self.incoming.take() {
            self.switch_to(incoming.runner, retire);
        }
        if let Some(waiting) = self.waiting.take() {
            self.switch_to(waiting, retire);
        }
    }

    /// Gives up all its runners.
    pub(super) fn dismantle(mut self, retire: &mut Retire) {
        self.finish(retire);
        retire(self.playing);
    }

    pub(super) fn clear(&mut self) {
        self.playing.clear();
    }

    /// Runs the newest block of `input`.
    #[inline]
    pub(super) fn run(&mut self, input: &InputHistory, retire: &mut Retire) {
        if self.incoming.is_some() || self.waiting.is_some() {
            self.run_with_incoming(input, retire);
        } else {
            self.playing.run(input.block(0));
        }
    }

    fn run_with_incoming(&mut self, input: &InputHistory, retire: &mut Retire) {
        let has_faded_in = |incoming: &mut Incoming| incoming.blocks_heard == self.fade_blocks;
        if let Some(incoming) = self.incoming.take_if(has_faded_in) {
            self.switch_to(incoming.runner, retire);
        }
        if self.incoming.is_none()
            && let Some(runner) = self.waiting.take()
        {
            self.start_priming(runner);
        }
        self.playing.run(input.block(0));
        self.run_incoming(input);
    }

    /// Does the part of the next run that is due once `frames` of its frames have come in. The
    /// output is the same whether or not this is called.
    pub(super) fn work_ahead(&mut self, input: &InputHistory, frames: usize) {
        self.playing.work_ahead(frames);
        match &mut self.incoming {
            Some(incoming) if incoming.blocks_heard > 0 => incoming.runner.work_ahead(frames),
            Some(_) => self.prime(input, frames),
            None => {}
        }
    }

    /// Writes one channel of the last run's output.
    #[inline(always)]
    pub(super) fn write_output<S: Simd>(
        &mut self,
        kernels: Kernels<S>,
        channel: usize,
        samples: &mut [f32],
    ) {
        self.playing.write_output(kernels, channel, samples);
        if let Some(incoming) = &self.incoming
            && incoming.blocks_heard > 0
        {
            let new = &mut self.scratch[..kernels.frames];
            incoming.runner.write_output(kernels, channel, new);
            for ((sample, new), gain) in samples.iter_mut().zip(new).zip(self.ramp.iter()) {
                *sample += gain * (*new - *sample);
            }
        }
    }

    fn switch_to(&mut self, runner: Box<Runner>, retire: &mut Retire) {
        let old = std::mem::replace(&mut self.playing, runner);
        retire(old);
    }

    fn start_priming(&mut self, runner: Box<Runner>) {
        let useful_blocks = runner.memory_blocks().saturating_add(ONSET_BLOCKS);
        let affordable_speed = PRIMING_BUDGET as f32 / runner.block_cost() as f32;
        self.incoming = Some(Incoming {
            runner,
            blocks_behind: useful_blocks.min(self.max_priming_blocks),
            priming_speed: affordable_speed.max(MIN_PRIMING_SPEED),
            blocks_passed: 0,
            blocks_run: 0,
            blocks_heard: 0,
        });
    }

    /// Brings the incoming runner nearer to the present. Once it is there, the fade goes on.
    fn run_incoming(&mut self, input: &InputHistory) {
        self.prime(input, self.block_frames);
        let Some(incoming) = &mut self.incoming else {
            return;
        };
        incoming.blocks_passed += 1;
        if incoming.blocks_behind > 0 {
            incoming.blocks_behind += 1;
            return;
        }
        incoming.run(input.block(0), &mut self.scratch, &mut self.ramp);
        write_ramp(&mut self.ramp, incoming.blocks_heard, self.fade_blocks);
        incoming.blocks_heard += 1;
    }

    /// Runs the incoming runner over the past input, as far as is due `frames` into this block.
    fn prime(&mut self, input: &InputHistory, frames: usize) {
        let Some(incoming) = &mut self.incoming else {
            return;
        };
        let blocks = incoming.blocks_passed as f32 + frames as f32 / self.block_frames as f32;
        let due = blocks * incoming.priming_speed;
        while incoming.blocks_behind > 0 && incoming.blocks_run < due as usize {
            let block = input.block(incoming.blocks_behind);
            incoming.run(block, &mut self.scratch, &mut self.ramp);
            incoming.blocks_behind -= 1;
        }
        if incoming.blocks_behind > 0 {
            let frames_due = due.fract() * self.block_frames as f32;
            incoming.runner.work_ahead(frames_due as usize);
        }
    }
}

impl Incoming {
    /// Runs the runner over one block. The other two slices are room to work in.
    fn run<'a>(&mut self, mut block: &'a [f32], scratch: &'a mut [f32], ramp: &mut [f32]) {
        if self.blocks_run < ONSET_BLOCKS {
            write_ramp(ramp, self.blocks_run, ONSET_BLOCKS);
            scratch.copy_from_slice(block);
            for channel in scratch.chunks_exact_mut(ramp.len()) {
                with_kernels!(ramp.len(), kernels => kernels.multiply(channel, ramp));
            }
            block = scratch;
        }
        self.runner.run(block);
        self.blocks_run += 1;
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

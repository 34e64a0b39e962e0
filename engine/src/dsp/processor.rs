//! The whole chain for one block: the runners and their crossfades, the aligners, and the limiter.

use fearless_simd::Simd;
use xtc_design::{Plan, Stream};

use super::aligner::{Aligner, INTERPOLATOR_LATENCY};
use super::buffers::{DelayLine, InputHistory};
use super::crossfade::Crossfade;
use super::kernels::{Kernels, with_kernels};
use super::limiter::Limiter;
use super::runner::Retire;
use super::update::{Update, UpdateBuilder};

const MAIN_FADE_BLOCKS: usize = 4;
/// A new hall is not primed with past input, so its fade must give it time to fill.
const AMBIENCE_FADE_BLOCKS: usize = 64;
/// A new main runner is primed with up to this many blocks of input, beyond its modeling delay.
const PRIMING_BLOCKS: usize = 32;

/// What a level meter shows. All are amplitude ratios.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Levels {
    /// The largest sample of the last block, over all outputs.
    pub peak: f32,
    /// The limiter's gain for a centered sound. It is 1 while the center fits.
    pub center_gain: f32,
    /// Its gain for the front speakers' side signal, which is never above `center_gain`.
    pub side_gain: f32,
}

/// Fill [`Self::inputs`], call [`Self::run`], and read each [`Self::output`].
pub(crate) struct Processor {
    block_frames: usize,
    latency: usize,
    input: InputHistory,
    main: Crossfade,
    ambience: Option<Crossfade>,
    aligners: Vec<Aligner>,
    limiter: Limiter,
    /// One for each output. They delay the sound while the limiter looks ahead.
    output_lines: Vec<DelayLine>,
}

impl Processor {
    pub(crate) fn new(plan: &Plan, stream: &Stream, builder: &mut UpdateBuilder) -> Self {
        let rate = builder.rate;
        let block_frames = builder.block_frames;
        let inputs = stream.channels.len();
        let priming_blocks = PRIMING_BLOCKS + plan.modeling_delay.div_ceil(block_frames);

        let mut update = builder.build(plan, None);
        let main = update.main.take().expect("a first update is whole");
        let main = Crossfade::new(main, inputs, block_frames, MAIN_FADE_BLOCKS, priming_blocks);
        let ambience = update
            .ambience
            .take()
            .map(|runner| Crossfade::new(runner, inputs, block_frames, AMBIENCE_FADE_BLOCKS, 0));

        let mut aligners = Vec::new();
        for _ in &plan.outputs {
            aligners.push(Aligner::new(rate, block_frames, plan.aligns));
        }
        let limiter = Limiter::new(rate, block_frames, &plan.outputs, &aligners);
        let mut output_lines = Vec::new();
        for _ in &plan.outputs {
            output_lines.push(DelayLine::new(limiter.look_ahead(), block_frames));
        }

        let aligner_latency = if plan.aligns { INTERPOLATOR_LATENCY } else { 0 };
        let mut processor = Self {
            block_frames,
            latency: block_frames + plan.modeling_delay + aligner_latency + limiter.look_ahead(),
            input: InputHistory::new(inputs, block_frames, priming_blocks),
            main,
            ambience,
            aligners,
            limiter,
            output_lines,
        };
        processor.apply(update, &mut drop);
        processor.finish_transitions(&mut drop);
        processor
    }

    #[inline]
    pub(crate) fn block_frames(&self) -> usize {
        self.block_frames
    }

    /// The latency in frames as a host sees it, which includes the wait for a whole block.
    pub(crate) fn latency(&self) -> usize {
        self.latency
    }

    /// The frames for which the ambience rings on.
    pub(crate) fn tail(&self) -> usize {
        self.ambience.as_ref().map_or(0, Crossfade::response_length)
    }

    /// The length of the longest response, not counting a recursion.
    pub(crate) fn response_length(&self) -> usize {
        self.main.response_length().max(self.tail())
    }

    /// Where the next block's channels go.
    #[inline]
    pub(crate) fn inputs(&mut self) -> impl Iterator<Item = &mut [f32]> {
        self.input.newest_mut().chunks_mut(self.block_frames)
    }

    /// One channel of the last block's output.
    #[inline]
    pub(crate) fn output(&self, channel: usize) -> &[f32] {
        self.output_lines[channel].delayed(self.limiter.look_ahead())
    }

    pub(crate) fn output_mut(&mut self, channel: usize) -> &mut [f32] {
        let look_ahead = self.limiter.look_ahead();
        &mut self.output_lines[channel].with_past(look_ahead)[..self.block_frames]
    }

    /// Starts to fade and glide toward what `update` holds.
    pub(crate) fn apply(&mut self, update: Update, retire: &mut Retire) {
        if let Some(runner) = update.main {
            self.main.enqueue(runner, retire);
        }
        if let Some(runner) = update.ambience {
            match &mut self.ambience {
                Some(ambience) => ambience.enqueue(runner, retire),
                None => retire(runner),
            }
        }
        for (aligner, alignment) in self.aligners.iter_mut().zip(update.alignments) {
            aligner.set_target(alignment);
        }
        self.limiter.enabled = update.limiter_enabled;
    }

    /// Ends every fade and glide at once. This would click, so it is only for silence.
    pub(crate) fn finish_transitions(&mut self, retire: &mut Retire) {
        for crossfade in self.crossfades() {
            crossfade.finish(retire);
        }
        for aligner in &mut self.aligners {
            aligner.jump_to_target();
        }
    }

    /// Gives up every runner that can be large. It must not run again.
    pub(crate) fn dismantle(&mut self, retire: &mut Retire) {
        self.main.finish(retire);
        if let Some(ambience) = self.ambience.take() {
            ambience.dismantle(retire);
        }
    }

    /// Forgets all sound.
    pub(crate) fn reset(&mut self, retire: &mut Retire) {
        self.finish_transitions(retire);
        self.input.clear();
        for crossfade in self.crossfades() {
            crossfade.clear();
        }
        for aligner in &mut self.aligners {
            aligner.clear();
        }
        for line in &mut self.output_lines {
            line.clear();
        }
        self.limiter.clear();
    }

    /// The levels at the end of the last block. They cost one pass over it, and only when asked for.
    pub(crate) fn levels(&self) -> Levels {
        let mut peak = 0f32;
        with_kernels!(self.block_frames, kernels => {
            for channel in 0..self.output_lines.len() {
                peak = peak.max(kernels.peak(self.output(channel)));
            }
        });
        Levels {
            peak,
            center_gain: self.limiter.center_gain(),
            side_gain: self.limiter.side_gain(),
        }
    }

    /// Does the part of the next block's work that is due once `frames` of its frames have come in.
    /// So a host whose buffers are shorter than a block has about as much to do in each.
    pub(crate) fn work_ahead(&mut self, frames: usize) {
        for crossfade in std::iter::once(&mut self.main).chain(&mut self.ambience) {
            crossfade.work_ahead(&self.input, frames);
        }
    }

    /// Processes the block that was written to [`Self::inputs`].
    pub(crate) fn run(&mut self, retire: &mut Retire) {
        with_kernels!(self.block_frames, kernels => self.run_with(kernels, retire));
    }

    #[inline(always)]
    fn run_with<S: Simd>(&mut self, kernels: Kernels<S>, retire: &mut Retire) {
        for channel in kernels.blocks(self.input.newest_mut()) {
            kernels.sanitize(channel);
        }
        self.main.run(&self.input, retire);
        if let Some(ambience) = &mut self.ambience {
            ambience.run(&self.input, retire);
        }

        // The main network feeds the first outputs, and the ambience feeds the rest.
        let speakers = self.main.output_count();
        let outputs = self.aligners.iter_mut().zip(&mut self.output_lines);
        for (output, (aligner, line)) in outputs.enumerate() {
            let (crossfade, channel) = match &mut self.ambience {
                Some(ambience) if output >= speakers => (ambience, output - speakers),
                _ => (&mut self.main, output),
            };
            crossfade.write_output(kernels, channel, aligner.next_input());
            aligner.run(kernels, line.next_block());
        }

        self.limiter.spares_center = self.main.cancels();
        self.limiter
            .run(kernels, &self.aligners, &mut self.output_lines);
        self.input.advance();
    }

    fn crossfades(&mut self) -> impl Iterator<Item = &mut Crossfade> {
        std::iter::once(&mut self.main).chain(&mut self.ambience)
    }
}

#[cfg(test)]
mod tests {
    use xtc_design::{Designer, Filter, Settings};

    use super::*;

    /// The levels after a second of constant input, which the filter passes as plain stereo.
    fn levels_for(input: [f32; 2]) -> Levels {
        let mut settings = Settings::new(Filter::Race);
        settings.gain = 0.0;
        let stream = Stream::stereo(48000);
        let plan = Designer::default().plan(&settings, &stream).unwrap();
        let mut processor = Processor::new(&plan, &stream, &mut UpdateBuilder::new(48000));
        for _ in 0..375 {
            for (samples, value) in processor.inputs().zip(input) {
                samples.fill(value);
            }
            processor.run(&mut drop);
        }
        processor.levels()
    }

    #[test]
    fn the_levels_tell_what_gave_way() {
        const LIMIT: f32 = 0.8913;
        for (input, expected) in [
            ([0.25, -0.5], [0.5, 1.0, 1.0]),
            ([1.5, -0.5], [LIMIT, 1.0, LIMIT - 0.5]),
            ([2.0, 2.0], [LIMIT, LIMIT / 2.0, LIMIT / 2.0]),
        ] {
            let levels = levels_for(input);
            let found = [levels.peak, levels.center_gain, levels.side_gain];
            for (found, expected) in found.into_iter().zip(expected) {
                assert!((found - expected).abs() < 0.01, "{input:?}: {levels:?}");
            }
        }
    }
}

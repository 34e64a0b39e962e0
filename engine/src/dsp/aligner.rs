//! One speaker's gain and delay, which make up for a listener who is nearer to it than to the
//! other.
//!
//! Both glide to a new value. A delay that is not a whole number of samples is made by
//! interpolation with a windowed sinc. A table holds that filter for 64 fractions of a sample, the
//! phases, and each output sample blends the two phases on either side of its delay.

use std::f64::consts::PI;

use fearless_simd::f32x16;
use fearless_simd::prelude::*;
use xtc_design::plan::LONGEST_DELAY;

use super::buffers::{Aligned, DelayLine};
use super::glide::Glide;
use super::kernels::{Kernels, RUN, with_kernels};

/// The interpolator reads this many samples on each side of the instant that it wants.
pub(crate) const INTERPOLATOR_LATENCY: usize = 8;
const TAPS: usize = 2 * INTERPOLATOR_LATENCY;
const PHASES: usize = 64;
/// In samples per sample. A gliding delay bends the pitch, and this keeps that to a third of a
/// semitone.
const MAX_DELAY_SLOPE: f64 = 0.02;

/// The gain and delay that one speaker should have.
#[derive(Clone, Copy, Default)]
pub(super) struct Alignment {
    pub gain: f64,
    pub delay_samples: f64,
}

pub(super) struct Aligner {
    glides: Glides,
    /// The glides as they were before each of the last two blocks, which take turns here.
    earlier_glides: [Glides; 2],
    newest_turn: usize,
    line: DelayLine,
    interpolator: Interpolator,
}

#[derive(Clone, Copy)]
struct Glides {
    gain: Glide,
    delay: Glide,
}

struct Interpolator {
    /// The taps of each phase. It is empty if this output is never delayed.
    sinc_table: Aligned,
    max_delay_samples: usize,
}

impl Aligner {
    /// Without `can_delay` it only applies a gain, and has no latency.
    pub(super) fn new(rate: f64, block_frames: usize, can_delay: bool) -> Self {
        let interpolator = Interpolator::new(rate, can_delay);
        let glides = Glides {
            gain: Glide::new(rate, f64::MAX),
            delay: Glide::new(rate, MAX_DELAY_SLOPE),
        };
        Self {
            glides,
            earlier_glides: [glides; 2],
            newest_turn: 0,
            line: DelayLine::new(interpolator.reach(), block_frames),
            interpolator,
        }
    }

    pub(super) fn set_target(&mut self, target: Alignment) {
        let max_delay_samples = self.interpolator.max_delay_samples as f64;
        let delay_samples = target.delay_samples.min(max_delay_samples);
        self.glides.gain.set_target(target.gain);
        self.glides.delay.set_target(delay_samples);
    }

    pub(super) fn jump_to_target(&mut self) {
        self.glides.gain.jump_to_target();
        self.glides.delay.jump_to_target();
    }

    pub(super) fn clear(&mut self) {
        self.line.clear();
    }

    /// How many samples before a block bear on its output.
    pub(super) fn reach(&self) -> usize {
        self.interpolator.reach()
    }

    /// The last block that came in.
    #[inline]
    pub(super) fn input(&self) -> &[f32] {
        self.line.delayed(0)
    }

    /// Where the next block must be written. That is in the delay line itself, to save a copy.
    #[inline(always)]
    pub(super) fn next_input(&mut self) -> &mut [f32] {
        if self.glides.delay.settled() == Some(0.0) {
            // A delay grows more slowly than time passes, so it never needs older samples than
            // those that the interpolator could see when it began.
            self.line.next_block_keeping::<TAPS>()
        } else {
            self.line.next_block()
        }
    }

    /// Processes the block that was written to [`Self::next_input`].
    #[inline(always)]
    pub(super) fn run<S: Simd>(&mut self, kernels: Kernels<S>, output: &mut [f32]) {
        self.newest_turn = (self.newest_turn + 1) % 2;
        self.earlier_glides[self.newest_turn] = self.glides;
        let input = self.line.since(self.reach());
        self.interpolator
            .run(kernels, &mut self.glides, input, output);
    }

    /// Does to a block of another signal what was done to the newest block (`age` 0), or to the
    /// one before it (`age` 1). The line must hold that block and [`Self::reach`] samples more.
    pub(super) fn repeat(&self, age: usize, line: &DelayLine, output: &mut [f32]) {
        let mut glides = self.earlier_glides[(self.newest_turn + age) % 2];
        let input = line.since(self.reach() + age * output.len());
        with_kernels!(output.len(), kernels => {
            self.interpolator.run(kernels, &mut glides, input, output);
        });
    }
}

impl Interpolator {
    fn new(rate: f64, can_delay: bool) -> Self {
        if can_delay {
            Self {
                sinc_table: tabulate_sinc(),
                max_delay_samples: (LONGEST_DELAY * rate).ceil() as usize,
            }
        } else {
            Self {
                sinc_table: Aligned::new(0),
                max_delay_samples: 0,
            }
        }
    }

    fn reach(&self) -> usize {
        self.max_delay_samples + TAPS
    }

    fn latency(&self) -> usize {
        if self.sinc_table.is_empty() {
            0
        } else {
            INTERPOLATOR_LATENCY
        }
    }

    /// Delays and scales one block. `input` starts [`Self::reach`] samples before it.
    #[inline(always)]
    fn run<S: Simd>(
        &self,
        kernels: Kernels<S>,
        glides: &mut Glides,
        input: &[f32],
        output: &mut [f32],
    ) {
        // A steady gain comes free with the delay. One that glides takes a pass of its own.
        let steady_gain = glides.gain.settled();
        let gain = steady_gain.unwrap_or(1.0) as f32;
        let delay = &mut glides.delay;
        match delay.settled() {
            Some(0.0) => kernels.scale(output, &input[self.reach() - self.latency()..], gain),
            Some(steady) => self.hold(kernels.simd, steady, input, output, gain),
            None => self.glide(kernels.simd, delay, input, output, gain),
        }
        if steady_gain.is_none() {
            for sample in output {
                *sample *= glides.gain.next() as f32;
            }
        }
    }

    /// The taps for a delay, and where in the input they start for a block's first frame.
    #[inline(always)]
    fn taps_for<S: Simd>(&self, simd: S, delay_samples: f64) -> (f32x16<S>, usize) {
        let (phases, _) = self.sinc_table.as_chunks::<TAPS>();
        let delay_in_phases = delay_samples * PHASES as f64;
        let whole_samples = delay_in_phases as usize / PHASES;
        let phase = delay_in_phases as usize % PHASES;
        let blend = delay_in_phases.fract() as f32;

        let below = f32x16::load_array_ref(simd, &phases[phase]);
        let above = f32x16::load_array_ref(simd, &phases[phase + 1]);
        let taps = (above - below).mul_add(blend, below);
        (taps, self.max_delay_samples - whole_samples)
    }

    /// A steady delay has one set of taps, so a vector can hold many frames.
    #[inline(always)]
    fn hold<S: Simd>(&self, simd: S, delay: f64, input: &[f32], output: &mut [f32], gain: f32) {
        let (taps, start) = self.taps_for(simd, delay);
        let taps = (taps * gain).to_array();
        let (runs, _) = output.as_chunks_mut::<RUN>();
        for (index, run) in runs.iter_mut().enumerate() {
            let input = &input[start + index * RUN..][..RUN + TAPS - 1];
            let mut sum = f32x16::splat(simd, 0.0);
            for (lag, &tap) in taps.iter().enumerate() {
                sum = f32x16::from_slice(simd, &input[lag..][..RUN]).mul_add(tap, sum);
            }
            sum.store_array(run);
        }
    }

    #[inline(always)]
    fn glide<S: Simd>(
        &self,
        simd: S,
        delay: &mut Glide,
        input: &[f32],
        output: &mut [f32],
        gain: f32,
    ) {
        for (frame, sample) in output.iter_mut().enumerate() {
            let (taps, start) = self.taps_for(simd, delay.next());
            let neighbors = f32x16::from_slice(simd, &input[start + frame..][..TAPS]);
            *sample = gain * (taps * neighbors).reduce_sum();
        }
    }
}

/// The taps for each phase from no delay to a whole sample, both included.
fn tabulate_sinc() -> Aligned {
    let mut table = Aligned::new((PHASES + 1) * TAPS);
    for (phase, taps) in table.chunks_exact_mut(TAPS).enumerate() {
        let fraction = phase as f64 / PHASES as f64;
        let sinc: [f64; TAPS] = std::array::from_fn(|tap| {
            windowed_sinc(tap as f64 - INTERPOLATOR_LATENCY as f64 + fraction)
        });
        // Every phase gets the same gain at 0 Hz, so that the level is steady during a glide.
        let sum: f64 = sinc.iter().sum();
        for (tap, value) in taps.iter_mut().zip(sinc) {
            *tap = (value / sum) as f32;
        }
    }
    table
}

fn windowed_sinc(offset_samples: f64) -> f64 {
    let angle = PI * offset_samples;
    // Blackman's window, a little wider than the taps, which keeps more of the treble.
    let cosine = (angle / (INTERPOLATOR_LATENCY as f64 + 1.0)).cos();
    let window = 0.34 + cosine * (0.5 + 0.16 * cosine);
    if offset_samples == 0.0 {
        window
    } else {
        window * angle.sin() / angle
    }
}

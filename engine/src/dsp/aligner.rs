//! One speaker's gain and delay, which make up for a listener who is nearer to it than to the
//! other.
//!
//! Both glide to a new value. A delay that is not a whole number of samples is made by
//! interpolation with a windowed sinc. A table holds that filter for 64 fractions of a sample, the
//! phases, and each output sample blends the two phases on either side of its delay.

use std::f64::consts::PI;

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f32x16};
use xtc_design::plan::LONGEST_DELAY;

use super::buffers::{Aligned, DelayLine};
use super::glide::Glide;
use super::kernels;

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
    gain: Glide,
    delay: Glide,
    line: DelayLine,
    /// The taps of each phase. It is empty if this output is never delayed.
    sinc_table: Aligned,
    max_delay_samples: f64,
}

impl Aligner {
    /// Without `can_delay` it only applies a gain, and has no latency.
    pub(super) fn new(rate: f64, block_frames: usize, can_delay: bool) -> Self {
        let mut max_delay_samples = 0.0;
        let mut sinc_table = Aligned::new(0);
        if can_delay {
            max_delay_samples = (LONGEST_DELAY * rate).ceil();
            sinc_table = tabulate_sinc();
        }
        Self {
            gain: Glide::new(rate, f64::MAX),
            delay: Glide::new(rate, MAX_DELAY_SLOPE),
            line: DelayLine::new(max_delay_samples as usize + TAPS, block_frames),
            sinc_table,
            max_delay_samples,
        }
    }

    pub(super) fn set_target(&mut self, target: Alignment) {
        let delay_samples = target.delay_samples.min(self.max_delay_samples);
        self.gain.set_target(target.gain);
        self.delay.set_target(delay_samples);
    }

    pub(super) fn jump_to_target(&mut self) {
        self.gain.jump_to_target();
        self.delay.jump_to_target();
    }

    pub(super) fn clear(&mut self) {
        self.line.clear();
    }

    /// Processes one block. `fill` writes the input straight into the delay line, to save a copy.
    pub(super) fn run(&mut self, fill: impl FnOnce(&mut [f32]), output: &mut [f32]) {
        let is_undelayed = self.delay.settled() == Some(0.0);
        let input = if is_undelayed {
            // A delay grows more slowly than time passes, so it never needs older samples than
            // those that the interpolator could see when it began.
            self.line.next_block_keeping::<TAPS>()
        } else {
            self.line.next_block()
        };
        fill(input);

        // A steady gain comes free with the delay. One that glides takes a pass of its own.
        let steady_gain = self.gain.settled();
        let gain = steady_gain.unwrap_or(1.0) as f32;
        if is_undelayed {
            kernels::scale(output, self.line.delayed(self.latency()), gain);
        } else {
            dispatch!(Level::new(), simd => self.interpolate(simd, output, gain));
        }
        if steady_gain.is_none() {
            for sample in output {
                *sample *= self.gain.next() as f32;
            }
        }
    }

    fn latency(&self) -> usize {
        if self.sinc_table.is_empty() {
            0
        } else {
            INTERPOLATOR_LATENCY
        }
    }

    #[inline(always)]
    fn interpolate<S: Simd>(&mut self, simd: S, output: &mut [f32], gain: f32) {
        let max_delay = self.max_delay_samples as usize;
        let input = &*self.line.with_past(max_delay + TAPS);
        let (phases, _) = self.sinc_table.as_chunks::<TAPS>();
        for (frame, sample) in output.iter_mut().enumerate() {
            let delay_in_phases = self.delay.next() * PHASES as f64;
            let whole_samples = delay_in_phases as usize / PHASES;
            let phase = delay_in_phases as usize % PHASES;
            let blend = delay_in_phases.fract() as f32;

            let below = f32x16::load_array_ref(simd, &phases[phase]);
            let above = f32x16::load_array_ref(simd, &phases[phase + 1]);
            let taps = (above - below).mul_add(blend, below);

            let start = frame + max_delay - whole_samples;
            let neighbors = f32x16::from_slice(simd, &input[start..][..TAPS]);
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

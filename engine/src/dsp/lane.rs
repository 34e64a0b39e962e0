//! One lane of `racefilter`: crossovers, the recursion, and a delay.
//!
//! The recursion cancels crosstalk with an echo, cancels that echo's crosstalk with another, and so
//! on. One step from an echo to the next is a gain, a delay of whole samples, and an all-pass
//! filter for the rest of the delay. Write the step as `G = N / A`, where `A` is the all-pass
//! filter's denominator. All the echoes together are then
//!
//! ```text
//! G + G² + G³ + ... = G / (1 - G) = N / (A - N)
//! ```
//!
//! This runs as one recursive filter: first the poles, `1 / (A - N)`, and then the zeros, `N`.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f32x4};
use xtc_design::plan;

use super::buffers::{Aligned, DelayLine};
use super::kernels::with_kernels;
use super::sections::{Sections, flush_to_zero};

/// The all-pass filter's greatest order.
const ORDER: usize = 3;

pub(super) struct Lane {
    through: Sections,
    recursion: Option<Recursion>,
    delay: Option<Delay>,
}

struct Delay {
    samples: usize,
    line: DelayLine,
}

/// `A - N` is zero except for two short runs of coefficients: a near one that comes from `A`, and a
/// far one that comes from `N`. Only those are stored.
struct Recursion {
    band: Sections,
    /// The part of the input that lies in the band.
    band_input: Aligned,
    pole_output: DelayLine,
    /// The feedback from 1 to `ORDER` samples back, newest first.
    near_feedback: [f32; ORDER],
    /// The feedback from `far_lag + ORDER` to `far_lag` samples back, oldest first.
    far_feedback: [f32; ORDER + 1],
    far_lag: usize,
    zeros: Vec<Tap>,
}

/// One coefficient of `N`.
struct Tap {
    lag: usize,
    gain: f32,
}

impl Lane {
    pub(super) fn new(plan: &plan::Lane, block_frames: usize) -> Self {
        let recursion = plan.recursion.as_ref();
        let delay = (plan.delay > 0).then(|| Delay {
            samples: plan.delay,
            line: DelayLine::new(plan.delay, block_frames),
        });
        Self {
            through: Sections::new(&plan.through),
            recursion: recursion.map(|recursion| Recursion::new(recursion, block_frames)),
            delay,
        }
    }

    pub(super) fn run(&mut self, input: &[f32], output: &mut [f32]) {
        output.copy_from_slice(input);
        self.through.run(output);
        if let Some(recursion) = &mut self.recursion {
            recursion.add_echoes(input, output);
        }
        if let Some(delay) = &mut self.delay {
            delay.line.next_block().copy_from_slice(output);
            output.copy_from_slice(delay.line.delayed(delay.samples));
        }
    }

    pub(super) fn clear(&mut self) {
        self.through.clear();
        if let Some(recursion) = &mut self.recursion {
            recursion.band.clear();
            recursion.pole_output.clear();
        }
        if let Some(delay) = &mut self.delay {
            delay.line.clear();
        }
    }
}

impl Recursion {
    fn new(plan: &plan::Recursion, block_frames: usize) -> Self {
        // `N` is the all-pass filter's denominator in reverse, scaled, from the whole delay on.
        let reversed = plan.all_pass.iter().rev();
        let numerator: Vec<f64> = reversed.map(|value| plan.gain * value).collect();

        let far_lag = plan.whole_delay.max(ORDER + 1);
        let mut denominator = plan.all_pass.clone();
        denominator.resize(far_lag + ORDER + 1, 0.0);
        for (lag, value) in (plan.whole_delay..).zip(&numerator) {
            denominator[lag] -= value;
        }

        // A step shorter than a sample feeds back with no delay at all. Dividing everything by the
        // first coefficient solves that loop.
        let leading = denominator[0];
        let feedback = |lag: usize| (-denominator[lag] / leading) as f32;
        let mut zeros = Vec::new();
        for (lag, value) in (plan.whole_delay..).zip(&numerator) {
            let gain = (plan.depth * value / leading) as f32;
            if gain != 0.0 {
                zeros.push(Tap { lag, gain });
            }
        }

        Self {
            band: Sections::new(&plan.band),
            band_input: Aligned::new(block_frames),
            pole_output: DelayLine::new(far_lag + ORDER, block_frames),
            near_feedback: std::array::from_fn(|index| feedback(1 + index)),
            far_feedback: std::array::from_fn(|index| feedback(far_lag + ORDER - index)),
            far_lag,
            zeros,
        }
    }

    fn add_echoes(&mut self, input: &[f32], output: &mut [f32]) {
        self.band_input.copy_from_slice(input);
        self.band.run(&mut self.band_input);
        self.pole_output.next_block();
        dispatch!(Level::new(), simd => self.run_poles(simd));
        with_kernels!(output.len(), kernels => {
            for zero in &self.zeros {
                kernels.add_scaled(output, self.pole_output.delayed(zero.lag), zero.gain);
            }
        });
    }

    /// Fills the newest block of `pole_output`.
    ///
    /// Each sample depends on the one before, so there is nothing to do side by side. Vectors serve
    /// only to get a fused multiply-add where the processor has one: all their lanes are equal.
    #[inline(always)]
    fn run_poles<S: Simd>(&mut self, simd: S) {
        let splat = |value: f32| f32x4::splat(simd, value);
        let near_gains = self.near_feedback.map(splat);
        let far_gains = self.far_feedback.map(splat);

        let past = self.far_lag + ORDER;
        let output = self.pole_output.with_past(past);
        // The samples that meet those gains, in the same order. They stay in registers.
        let mut near = [1, 2, 3].map(|lag| splat(output[past - lag]));
        let mut far = [0, 1, 2].map(|index| splat(output[index]));

        for (frame, &input) in self.band_input.iter().enumerate() {
            let newest_far = splat(output[frame + ORDER]);
            // The oldest terms go first, so that only the last step waits for the last sample.
            let mut sum = far_gains[0].mul_add(far[0], input);
            sum = far_gains[1].mul_add(far[1], sum);
            sum = far_gains[2].mul_add(far[2], sum);
            sum = far_gains[3].mul_add(newest_far, sum);
            sum = near_gains[2].mul_add(near[2], sum);
            sum = near_gains[1].mul_add(near[1], sum);
            sum = near_gains[0].mul_add(near[0], sum);
            output[past + frame] = sum[0];
            near = [sum, near[0], near[1]];
            far = [far[1], far[2], newest_far];
        }
        flush_to_zero(&mut output[past..]);
    }
}

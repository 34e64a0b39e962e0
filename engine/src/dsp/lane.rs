//! One lane of `racefilter`: crossovers, the recursion, and a delay.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f32x4};
use xtc_design::plan;

use super::buffers::{Aligned, History};
use super::kernels;
use super::sections::{NEGLIGIBLE, Sections};

/// The all-pass filter's greatest order.
const ORDER: usize = 3;

pub(super) struct Lane {
    through: Sections,
    recursion: Option<Recursion>,
    delay: Option<(usize, History)>,
}

/// With the step `G = N / A`, the echoes `G / (1 - G)` are `N / (A - N)`: poles first, then the zeros.
struct Recursion {
    band: Sections,
    scratch: Aligned,
    /// The output of the poles.
    inner: History,
    /// The feedback from 1 to `ORDER` samples back, and from `far_lag` samples back and the `ORDER` before that.
    near: [f32; ORDER],
    far: [f32; ORDER + 1],
    far_lag: usize,
    /// Lags and gains.
    zeros: Vec<(usize, f32)>,
}

impl Lane {
    pub(super) fn new(plan: &plan::Lane, block: usize) -> Self {
        Self {
            through: Sections::new(&plan.through),
            recursion: plan
                .recursion
                .as_ref()
                .map(|recursion| Recursion::new(recursion, block)),
            delay: (plan.delay > 0).then(|| (plan.delay, History::new(plan.delay, block))),
        }
    }

    pub(super) fn run(&mut self, input: &[f32], output: &mut [f32]) {
        output.copy_from_slice(input);
        self.through.run(output);
        self.recursion
            .iter_mut()
            .for_each(|recursion| recursion.add_echoes(input, output));
        if let Some((delay, history)) = &mut self.delay {
            history.append().copy_from_slice(output);
            output.copy_from_slice(history.delayed(*delay));
        }
    }

    pub(super) fn clear(&mut self) {
        self.through.clear();
        if let Some(recursion) = &mut self.recursion {
            recursion.band.clear();
            recursion.inner.clear();
        }
        self.delay
            .iter_mut()
            .for_each(|(_, history)| history.clear());
    }
}

impl Recursion {
    fn new(plan: &plan::Recursion, block: usize) -> Self {
        let numerator = plan
            .all_pass
            .iter()
            .rev()
            .enumerate()
            .map(|(lag, tap)| (plan.whole_delay + lag, plan.gain * tap));
        let far_lag = plan.whole_delay.max(ORDER + 1);
        let mut denominator = plan.all_pass.clone();
        denominator.resize(far_lag + ORDER + 1, 0.0);
        numerator
            .clone()
            .for_each(|(lag, tap)| denominator[lag] -= tap);
        // A step shorter than a sample feeds back at once; dividing by the first coefficient solves that loop.
        let feedback = |lag: usize| (-denominator[lag] / denominator[0]) as f32;
        Self {
            band: Sections::new(&plan.band),
            scratch: Aligned::new(block),
            inner: History::new(far_lag + ORDER, block),
            near: std::array::from_fn(|at| feedback(1 + at)),
            far: std::array::from_fn(|at| feedback(far_lag + ORDER - at)),
            far_lag,
            zeros: numerator
                .map(|(lag, tap)| (lag, (plan.depth * tap / denominator[0]) as f32))
                .filter(|zero| zero.1 != 0.0)
                .collect(),
        }
    }

    fn add_echoes(&mut self, input: &[f32], output: &mut [f32]) {
        self.scratch.copy_from_slice(input);
        self.band.run(&mut self.scratch);
        self.inner.append();
        dispatch!(Level::new(), simd => self.feed_back(simd));
        self.zeros
            .iter()
            .for_each(|&(lag, gain)| kernels::add_scaled(output, self.inner.delayed(lag), gain));
    }

    /// Each sample waits for the last, so there is nothing to do side by side. Vectors serve only to get a fused
    /// multiply-add where the processor has one.
    #[inline(always)]
    fn feed_back<S: Simd>(&mut self, simd: S) {
        let (reach, one) = (self.far_lag + ORDER, |value: f32| f32x4::splat(simd, value));
        let (inner, near, far) = (
            self.inner.since(reach),
            self.near.map(one),
            self.far.map(one),
        );
        let (mut last, mut older) = (
            [1, 2, 3].map(|lag| one(inner[reach - lag])),
            [0, 1, 2].map(|at| one(inner[at])),
        );
        for (at, &input) in self.scratch.iter().enumerate() {
            let entering = one(inner[at + ORDER]);
            // From the oldest term to the newest.
            let sample = far[2].mul_add(
                older[2],
                far[1].mul_add(older[1], far[0].mul_add(older[0], input)),
            );
            let sample = near[2].mul_add(last[2], far[3].mul_add(entering, sample));
            let sample = near[0].mul_add(last[0], near[1].mul_add(last[1], sample));
            inner[at + reach] = sample[0];
            (last, older) = ([sample, last[0], last[1]], [older[1], older[2], entering]);
        }
        inner[reach..].iter_mut().for_each(|sample| {
            *sample = if sample.abs() < NEGLIGIBLE {
                0.0
            } else {
                *sample
            }
        });
    }
}

//! The search for taps that are both short enough and within the gain limit.
//!
//! Cutting an ideal response short would smear the error over all frequencies, and overshoot the
//! limit. This search puts the error where it costs least. With desired feeds `d` and weights `w`:
//!
//! ```text
//! minimize    the sum over frequencies and entries of w · |x - d|²
//! subject to  x is within the limit at every frequency, and x fits in the filter's length
//! ```
//!
//! Each constraint is easy to meet alone, the first in the frequency domain and the second in the
//! time domain. The alternating direction method of multipliers (ADMM) therefore keeps two copies
//! of the filter, `x` for the limit and `z` for the length, and drives them together through the
//! scaled dual variable `u`, which sums up their disagreement. One iteration is:
//!
//! ```text
//! x = limit(v + (d - v) · w / (w + 1)), where v = z - u
//! r = z + α · (x - z)
//! z = truncate(u + r)
//! u = u + r - z
//! ```
//!
//! This is the scaled form, with over-relaxation `α`, of Boyd, Parikh, Chu, Peleato and Eckstein,
//! "Distributed optimization and statistical learning via the alternating direction method of
//! multipliers" (2011).

use super::feeds::{Entry, Feeds};
use super::fir::{FirMatrix, NEGLIGIBLE_GAIN, VaryingEntry};
use super::length::FilterLength;
use super::objective::Objective;
use crate::grid::{Spectrum, Transform};
use crate::matrix::{Complex, Pair};

/// `α`. Overshooting each step by this factor speeds up convergence.
const OVER_RELAXATION: f64 = 1.6;

/// A search in progress.
pub(super) struct Admm<'a, F> {
    transform: &'a Transform,
    /// `d` and `w` at each frequency.
    objectives: Vec<Objective<F>>,
    /// `z` and `u` at each frequency. Only their varying entries are used.
    variables: Vec<Variables<F>>,
    /// `z` in the time domain: the best filter so far.
    pub filter: FirMatrix<F>,
}

struct Variables<F> {
    /// `z`.
    truncated: F,
    /// `u`. Between the two halves of an iteration it holds `u + r`.
    scaled_dual: F,
}

impl<'a, F: Feeds> Admm<'a, F> {
    /// Starts from the desired response, cut to length. Each of the transform's bins needs an
    /// objective.
    pub(super) fn new(
        objectives: Vec<Objective<F>>,
        transform: &'a Transform,
        length: FilterLength,
    ) -> Self {
        let variables = objectives.iter().map(|objective| Variables {
            truncated: objective.desired,
            scaled_dual: objective.desired,
        });
        let mut search = Self {
            transform,
            variables: variables.collect(),
            filter: constant_part(&objectives, length),
            objectives,
        };
        // With `u + r = d`, this gives `z = truncate(d)`. Then `u` starts from zero.
        search.truncate();
        for variables in &mut search.variables {
            variables.scaled_dual.as_mut().fill(Pair::zeros());
        }
        search
    }

    /// Runs one iteration. `limit` is the largest gain allowed, as an amplitude ratio.
    pub(super) fn iterate(&mut self, limit: f64) {
        self.approach_within_limit(limit);
        self.truncate();
    }

    /// The frequency domain's half of an iteration: finds `x`, and adds `r` to `u`.
    fn approach_within_limit(&mut self, limit: f64) {
        for (objective, variables) in self.objectives.iter().zip(&mut self.variables) {
            let Variables {
                truncated,
                scaled_dual,
            } = variables;

            // The constant entries are as desired, and count toward the limit.
            let mut limited = objective.desired;
            for &VaryingEntry { entry, .. } in &self.filter.varying {
                let start = truncated.at(entry) - scaled_dual.at(entry);
                let error = objective.desired.at(entry) - start;
                *limited.at_mut(entry) = start + error * objective.step_size(entry);
            }
            limited.limit_gain(limit);

            for &VaryingEntry { entry, .. } in &self.filter.varying {
                let change = limited.at(entry) - truncated.at(entry);
                let relaxed = truncated.at(entry) + change * OVER_RELAXATION;
                *scaled_dual.at_mut(entry) += relaxed;
            }
        }
    }

    /// The time domain's half: `z` becomes as much of `u + r` as the taps hold, and `u` the rest.
    fn truncate(&mut self) {
        let length = self.filter.length;
        let beyond_taps = length.causal_taps()..self.transform.size() - length.modeling_delay;
        for varying in &mut self.filter.varying {
            let entry = varying.entry;
            let whole: Spectrum = self
                .variables
                .iter()
                .map(|variables| variables.scaled_dual.at(entry))
                .collect();
            varying.period = self.transform.signal(whole);
            varying.period[beyond_taps.clone()].fill(0.0);

            let truncated = self.transform.spectrum(varying.period.clone());
            for (variables, value) in self.variables.iter_mut().zip(truncated) {
                *variables.truncated.at_mut(entry) = value;
                *variables.scaled_dual.at_mut(entry) -= value;
            }
        }
    }
}

/// The filter with the desired feeds' constant entries. The others are listed, with no taps yet.
fn constant_part<F: Feeds>(objectives: &[Objective<F>], length: FilterLength) -> FirMatrix<F> {
    let mut filter = FirMatrix::constant(objectives[0].desired, length);
    for entry in F::entries() {
        if varies(objectives, entry) {
            *filter.constants.at_mut(entry) = Complex::ZERO;
            filter.varying.push(VaryingEntry {
                entry,
                period: Vec::new(),
            });
        }
    }
    filter
}

/// Whether an entry of the desired feeds is anything but one real gain at all frequencies.
fn varies<F: Feeds>(objectives: &[Objective<F>], entry: Entry) -> bool {
    let gain_at_0_hz = Complex::from(objectives[0].desired.at(entry).re);
    objectives.iter().any(|objective| {
        let deviation = objective.desired.at(entry) - gain_at_0_hz;
        deviation.norm_sqr() > NEGLIGIBLE_GAIN * NEGLIGIBLE_GAIN
    })
}

//! Dividing one response by another, with a filter of finite length as the result.
//!
//! A head's direct path is not minimum phase, so a quotient over it is stable only if it may start
//! before time zero. The numerator is therefore delayed, a solver finds the causal filter that
//! comes nearest, and the delay is taken out of that filter's spectrum again.

use crate::grid::{Grid, Spectrum, Transform};
use crate::inverse::{adapt, solve_all};
use crate::matrix::Complex;
use crate::problem::{Problem, WarmStart};

/// Longer quotients would take seconds to find, and would hold nothing more of a head.
const MAX_TAPS: usize = 2048;

/// A way to find the filter that, in series with a denominator, comes nearest a numerator.
pub(super) trait Solver {
    /// Gives one filter of `taps` taps for each numerator.
    fn solve(
        &mut self,
        transform: &Transform,
        numerators: &[Spectrum],
        denominator: &Spectrum,
        taps: usize,
    ) -> Vec<Vec<f64>>;
}

/// Finds the best filters directly.
pub(super) struct LeastSquares;

impl Solver for LeastSquares {
    fn solve(
        &mut self,
        transform: &Transform,
        numerators: &[Spectrum],
        denominator: &Spectrum,
        taps: usize,
    ) -> Vec<Vec<f64>> {
        solve_all(transform, numerators, denominator, taps)
    }
}

/// Finds the filters by adaptation, each starting from its counterpart in the last design.
pub(super) struct Lms {
    starts: std::vec::IntoIter<Vec<f64>>,
    solutions: Vec<Vec<f64>>,
}

impl Lms {
    pub(super) fn new(warm_start: WarmStart) -> Self {
        Self {
            starts: warm_start.into_iter(),
            solutions: Vec::new(),
        }
    }

    /// The filters for the next design to start from.
    pub(super) fn into_warm_start(self) -> WarmStart {
        // On a symmetric plant, only the left ear's filters were solved. They are listed twice, so
        // that the right ear's can start from them too once the listener moves.
        [self.solutions.as_slice(); 2].concat()
    }
}

impl Solver for Lms {
    fn solve(
        &mut self,
        transform: &Transform,
        numerators: &[Spectrum],
        denominator: &Spectrum,
        taps: usize,
    ) -> Vec<Vec<f64>> {
        let mut filters = Vec::new();
        for numerator in numerators {
            let start = self.starts.next().filter(|start| start.len() == taps);
            filters.push(adapt(transform, numerator, denominator, taps, start));
        }
        self.solutions.extend_from_slice(&filters);
        filters
    }
}

/// The time that a quotient covers, in samples at the grid's working rate.
pub(crate) struct QuotientLength {
    pub taps: usize,
    pub delay_samples: usize,
}

impl QuotientLength {
    /// Two quotients will be in series, so each gets half the filter's taps and half its delay.
    pub(super) fn new(grid: &Grid, filter_taps: usize, modeling_delay: usize) -> Self {
        let working_taps = filter_taps as f64 * grid.working_rate() / grid.rate;
        let taps = ((working_taps / 2.0) as usize).clamp(1, MAX_TAPS);
        Self {
            taps,
            delay_samples: modeling_delay * taps / filter_taps,
        }
    }
}

/// Divides responses, and remembers the results. On a symmetric plant the right ear asks for the
/// same quotients as the left, so this halves the work.
pub(super) struct Divider<'a> {
    solver: &'a mut dyn Solver,
    grid: &'a Grid,
    /// The length of each quotient, at the grid's working rate.
    taps: usize,
    /// The modeling delay of each quotient.
    delay_seconds: f64,
    solved: Vec<Division<'a>>,
}

struct Division<'a> {
    numerator: &'a Spectrum,
    denominator: &'a Spectrum,
    quotient: Spectrum,
}

impl<'a> Divider<'a> {
    pub(super) fn new(problem: &Problem<'a>, solver: &'a mut dyn Solver) -> Self {
        let grid = problem.scene.grid;
        let length = QuotientLength::new(grid, problem.taps, problem.modeling_delay);
        Self {
            solver,
            grid,
            taps: length.taps,
            delay_seconds: length.delay_samples as f64 / grid.working_rate(),
            solved: Vec::new(),
        }
    }

    /// Each numerator over the denominator.
    pub(super) fn divide(
        &mut self,
        numerators: &[&'a Spectrum],
        denominator: &'a Spectrum,
    ) -> Vec<Spectrum> {
        let mut unsolved = Vec::new();
        for &numerator in numerators {
            if self.known_quotient(numerator, denominator).is_none() {
                unsolved.push(numerator);
            }
        }
        if !unsolved.is_empty() {
            self.solve(&unsolved, denominator);
        }

        let mut quotients = Vec::new();
        for &numerator in numerators {
            let quotient = self.known_quotient(numerator, denominator);
            quotients.push(quotient.expect("all have been solved").clone());
        }
        quotients
    }

    /// The quotient, if it needs no solving or has been solved.
    fn known_quotient(&self, numerator: &'a Spectrum, denominator: &Spectrum) -> Option<&Spectrum> {
        let is_silent = numerator.iter().all(|&value| value == Complex::ZERO);
        if is_silent {
            return Some(numerator);
        }
        self.solved
            .iter()
            .find(|known| known.numerator == numerator && known.denominator == denominator)
            .map(|known| &known.quotient)
    }

    /// Solves for all the numerators in one call, since they share most of the work.
    fn solve(&mut self, numerators: &[&'a Spectrum], denominator: &'a Spectrum) {
        let transform = &self.grid.working;
        let delayed: Vec<Spectrum> = numerators
            .iter()
            .map(|numerator| self.grid.delayed(numerator, self.delay_seconds))
            .collect();
        let filters = self
            .solver
            .solve(transform, &delayed, denominator, self.taps);
        for (&numerator, filter) in numerators.iter().zip(filters) {
            let delayed_quotient = transform.spectrum(filter);
            self.solved.push(Division {
                numerator,
                denominator,
                quotient: self.grid.delayed(&delayed_quotient, -self.delay_seconds),
            });
        }
    }
}

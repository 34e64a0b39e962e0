//! The search for taps that are both short enough and within the limit.
//!
//! Cutting an ideal response short smears its errors over all frequencies and overshoots the limit. The alternating
//! direction method of multipliers (ADMM) instead goes back and forth between the two demands, length and limit, and
//! puts the error where it costs least.

use super::boost::{Feeds, mixed, positions};
use super::fit::Fitter;
use crate::matrix::{Complex, Pair};

const OVER_RELAXATION: f64 = 1.6;
/// A response that varies less than this is a single tap.
pub(super) const CONSTANT: f64 = 1e-8;

/// One entry of the feeds that is more than a single tap.
pub(super) struct Entry {
    pub column: usize,
    pub row: usize,
    /// One period, with the modeling delay wrapped around to the end.
    pub signal: Vec<f64>,
}

pub(super) struct Search<F> {
    desired: Vec<F>,
    /// How hard each entry is pulled toward what is desired: 0 to 1, in the real part.
    pull: Vec<F>,
    /// The spectrum of the taps so far.
    reached: Vec<F>,
    /// ADMM's running sum of the disagreement between the two demands.
    debt: Vec<F>,
    /// The entries that are single taps; the others are zero here.
    pub constants: F,
    pub entries: Vec<Entry>,
}

impl<F: Feeds> Search<F> {
    pub(super) fn new(fitter: &Fitter, ideal: &[F], plain: F, limit: f64) -> Self {
        let aims = |bin: usize| {
            let (hz, share) = (bin as f64 * fitter.grid.step_hz(), fitter.band.share(bin));
            let ideal = *ideal.get(bin).filter(|_| share > 0.0).unwrap_or(&plain);
            let mut held = ideal;
            held.hold(limit);
            let desired = mixed(&plain, &held, share * fitter.strength);
            let mut pull = desired;
            for (column, row) in positions(&plain) {
                let [ideal, held, desired] =
                    [&ideal, &held, &desired].map(|feeds| feeds.as_ref()[column]);
                let lost =
                    ((ideal - held).norm_squared() / ideal.norm_squared().max(1e-300)).sqrt();
                // The first entry carries a centered sound, whose bass must stay even.
                let bass = if (column, row) == (0, 0) {
                    1.0
                } else {
                    fitter.band.above_bass(hz)
                };
                let weight = weight(hz, bass, lost, desired.norm_squared());
                pull.as_mut()[column][row] = (weight / (weight + 1.0)).into();
            }
            (desired, pull)
        };
        let (desired, pull): (Vec<F>, Vec<F>) =
            (0..=fitter.grid.whole.size() / 2).map(aims).unzip();

        let (mut constants, mut entries) = (desired[0], Vec::new());
        for (column, row) in positions(&plain) {
            let first = Complex::from(constants.as_ref()[column][row].re);
            if desired
                .iter()
                .any(|feeds| (feeds.as_ref()[column][row] - first).norm_sqr() > CONSTANT * CONSTANT)
            {
                entries.push(Entry {
                    column,
                    row,
                    signal: Vec::new(),
                });
                constants.as_mut()[column][row] = Complex::ZERO;
            }
        }
        let mut search = Self {
            reached: desired.clone(),
            debt: desired.clone(),
            desired,
            pull,
            constants,
            entries,
        };
        search.cut(fitter);
        search
            .debt
            .iter_mut()
            .for_each(|debt| debt.as_mut().fill(Pair::zeros()));
        search
    }

    pub(super) fn step(&mut self, fitter: &Fitter, limit: f64) {
        for (((desired, pull), reached), debt) in self
            .desired
            .iter()
            .zip(&self.pull)
            .zip(&self.reached)
            .zip(&mut self.debt)
        {
            let mut next = *desired;
            for &Entry { column, row, .. } in &self.entries {
                let at = |feeds: &F| feeds.as_ref()[column][row];
                let free = at(reached) - at(debt);
                next.as_mut()[column][row] = free + (at(desired) - free) * at(pull).re;
            }
            next.hold(limit);
            for &Entry { column, row, .. } in &self.entries {
                let at = |feeds: &F| feeds.as_ref()[column][row];
                debt.as_mut()[column][row] +=
                    at(reached) + (at(&next) - at(reached)) * OVER_RELAXATION;
            }
        }
        self.cut(fitter);
    }

    /// Moves what the taps can hold from `debt` to `reached`.
    fn cut(&mut self, fitter: &Fitter) {
        let transform = &fitter.grid.whole;
        for Entry {
            column,
            row,
            signal,
        } in &mut self.entries
        {
            *signal = transform.signal(
                self.debt
                    .iter()
                    .map(|feeds| feeds.as_ref()[*column][*row])
                    .collect(),
            );
            signal[fitter.taps - fitter.delay..transform.size() - fitter.delay].fill(0.0);
            for ((value, reached), debt) in transform
                .spectrum(signal.clone())
                .into_iter()
                .zip(&mut self.reached)
                .zip(&mut self.debt)
            {
                reached.as_mut()[*column][*row] = value;
                debt.as_mut()[*column][*row] -= value;
            }
        }
    }
}

/// What an error costs. Hearing is logarithmic, in frequency and in level; the shape of the fade into the bass
/// matters little; and where the limit has taken much, more cannot be lost.
fn weight(hz: f64, above_bass: f64, lost_to_limit: f64, power: f64) -> f64 {
    let region = match above_bass {
        0.0 => 0.5,
        1.0 => (0.1 / lost_to_limit).clamp(0.1, 1.0),
        _ => 0.02,
    };
    (1000.0 / hz).clamp(0.3, 4.0) * region * (2.0 / power).min(4.0)
}

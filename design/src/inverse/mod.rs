//! Inverse filters `Hx / Hi` for any pair of impulse responses, after Mouchtaris, Reveliotis and
//! Kyriakakis, "Non-minimum phase inverse filter methods for immersive audio rendering" (ICASSP
//! 1999).
//!
//! `Hi` is the path that the sound has to take, such as that from a speaker to the nearer ear. `Hx`
//! is the response that is wanted in its place. The filter `h` makes `h * hi` as near as it can to
//! `hx`, some samples later. That modeling delay lets it undo a path that is not of minimum phase.
//!
//! ```
//! use xtc_design::inverse::Inversion;
//!
//! // A zero outside the unit circle has no causal inverse, so a delay is needed.
//! let inversion = Inversion::new(&[1.0], &[0.5, 1.0], 32)?;
//! assert!(inversion.least_squares(0).ser_db < 2.0);
//! assert!(inversion.least_squares(inversion.best_delay()).ser_db > 100.0);
//! # Ok::<(), xtc_design::Error>(())
//! ```

mod least_squares;
mod levinson;
mod lms;
mod pseudoinverse;

pub(crate) use least_squares::solve_all;
pub(crate) use lms::adapt;

use crate::error::{Error, refuse};
use crate::grid::{Spectrum, Transform};

const MAX_TAPS: usize = 4096;
const MAX_RESPONSE_SAMPLES: usize = 1 << 16;
/// The most delays that one round of [`Inversion::best_delay`] tries.
const DELAYS_PER_ROUND: usize = 32;

/// The task of finding a filter that, after `Hi`, gives `Hx` with a delay.
pub struct Inversion {
    /// `hx`, with no delay.
    wanted: Vec<f64>,
    /// `Hi`.
    direct: Spectrum,
    taps: usize,
    /// The length of the filter and `Hi` in series.
    cascade_length: usize,
    /// Long enough that no convolution wraps around.
    transform: Transform,
}

/// An inverse filter, and how well it does.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Inverse {
    /// The filter's impulse response.
    pub taps: Vec<f64>,
    /// The signal to error ratio (SER) in dB: the energy of `Hx` over that of the error, along the
    /// whole convolution.
    pub ser_db: f64,
}

impl Inversion {
    /// The task for the wanted response `hx`, the path `hi`, and a filter of `taps` taps.
    ///
    /// The responses must be finite and not silent. They may have up to 65,536 samples, and the
    /// filter up to 4,096 taps.
    pub fn new(hx: &[f64], hi: &[f64], taps: usize) -> Result<Self, Error> {
        if !(1..=MAX_TAPS).contains(&taps) {
            refuse!("an inverse filter has 1 to {MAX_TAPS} taps, not {taps}");
        }
        check_response("Hx", hx)?;
        check_response("Hi", hi)?;
        let cascade_length = hi.len() + taps - 1;
        let transform = Transform::new((2 * (cascade_length + hx.len())).next_power_of_two());
        Ok(Self {
            wanted: hx.to_vec(),
            direct: transform.spectrum(hi.to_vec()),
            taps,
            cascade_length,
            transform,
        })
    }

    /// The filter for a delay in samples, by the pseudoinverse with small singular values dropped
    /// (the paper's Eq. 14).
    pub fn least_squares(&self, delay: usize) -> Inverse {
        self.least_squares_for_each(&[delay]).remove(0)
    }

    /// The filter for a delay in samples, by LMS with a falling step size (the paper's Eq. 8).
    pub fn lms(&self, delay: usize) -> Inverse {
        let target = self.target(delay);
        let taps = adapt(&self.transform, &target, &self.direct, self.taps, None);
        self.scored(taps, &target)
    }

    /// The delay in samples with the best least-squares SER. It tries evenly spaced delays, then
    /// closer ones around the best of those, until they are one sample apart.
    pub fn best_delay(&self) -> usize {
        let longest = self.cascade_length - 1;
        let mut first = 0;
        let mut last = longest;
        loop {
            let spacing = (last - first) / DELAYS_PER_ROUND + 1;
            let delays: Vec<usize> = (first..=last).step_by(spacing).collect();
            let best = self.best_of(&delays);
            if spacing == 1 {
                return best;
            }
            first = best.saturating_sub(spacing);
            last = (best + spacing).min(longest);
        }
    }

    fn best_of(&self, delays: &[usize]) -> usize {
        let inverses = self.least_squares_for_each(delays);
        let best = (0..delays.len())
            .max_by(|&a, &b| inverses[a].ser_db.total_cmp(&inverses[b].ser_db))
            .expect("a round has at least one delay");
        delays[best]
    }

    /// Solving for several delays at once shares the work that depends on `Hi` alone.
    fn least_squares_for_each(&self, delays: &[usize]) -> Vec<Inverse> {
        let targets: Vec<Spectrum> = delays.iter().map(|&delay| self.target(delay)).collect();
        let filters = solve_all(&self.transform, &targets, &self.direct, self.taps);
        filters
            .into_iter()
            .zip(&targets)
            .map(|(taps, target)| self.scored(taps, target))
            .collect()
    }

    /// `Hx` with a delay. All delays past the cascade's end are equally out of reach, so the first
    /// of them stands for the rest.
    fn target(&self, delay: usize) -> Spectrum {
        let mut signal = vec![0.0; delay.min(self.cascade_length)];
        signal.extend_from_slice(&self.wanted);
        self.transform.spectrum(signal)
    }

    fn scored(&self, taps: Vec<f64>, target: &Spectrum) -> Inverse {
        let filter = self.transform.spectrum(taps.clone());
        let error_spectrum = (0..filter.len())
            .map(|bin| filter[bin] * self.direct[bin] - target[bin])
            .collect();
        let error = self.transform.signal(error_spectrum);
        let ser_db = 10.0 * (energy(&self.wanted) / energy(&error)).log10();
        Inverse { taps, ser_db }
    }
}

fn check_response(name: &str, response: &[f64]) -> Result<(), Error> {
    // A normal number is not zero, infinite or NaN.
    if response.len() > MAX_RESPONSE_SAMPLES || !energy(response).is_normal() {
        refuse!(
            "{name} must be finite, not silent, and at most {MAX_RESPONSE_SAMPLES} samples long"
        );
    }
    Ok(())
}

fn energy(signal: &[f64]) -> f64 {
    signal.iter().map(|sample| sample * sample).sum()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::files::read_mit_kemar;
    use crate::geometry::point_at;
    use crate::matrix::LEFT;

    const IMPULSE: &[f64] = &[1.0];

    /// The first 128 taps of KEMAR's left ear.
    fn left_ear(azimuth: f64) -> Vec<f64> {
        let head = read_mit_kemar();
        let taps = &head.nearest(point_at(azimuth, 0.0, 1.0)).ears[LEFT];
        taps[..128].iter().map(|&tap| tap.into()).collect()
    }

    /// The paper's first example: a speaker at 30 degrees is to sound as if it were in front.
    fn front_from_30_degrees() -> Inversion {
        Inversion::new(&left_ear(0.0), &left_ear(30.0), 200).unwrap()
    }

    #[test]
    fn least_squares_reaches_the_reference_ratios_on_mit_kemar() {
        let front = left_ear(0.0);
        let direct = left_ear(30.0);
        for (wanted, taps, delay, expected_db) in [
            (front.as_slice(), 200, 70, 41.9),
            (IMPULSE, 400, 160, 18.5),
            (IMPULSE, 2048, 1024, 47.9),
        ] {
            let inversion = Inversion::new(wanted, &direct, taps).unwrap();
            let ser_db = inversion.least_squares(delay).ser_db;
            assert!((ser_db - expected_db).abs() < 0.1, "{taps} taps: {ser_db}");
        }
    }

    #[test]
    fn lms_reaches_the_papers_ratio_on_mit_kemar() {
        let ser_db = front_from_30_degrees().lms(70).ser_db;
        println!("LMS: {ser_db:.1} dB");
        assert!(ser_db >= 33.0);
    }

    #[test]
    fn the_search_finds_the_best_delay_on_mit_kemar() {
        let inversion = front_from_30_degrees();
        let ser_db = |delay| inversion.least_squares(delay).ser_db;
        let best_of_all = (0..327).map(ser_db).fold(0.0, f64::max);
        assert!(ser_db(inversion.best_delay()) > best_of_all - 0.5);
    }

    #[test]
    fn a_band_that_is_missing_is_left_alone() {
        // A bell curve has next to no treble. Without the tolerance, its inverse would be enormous.
        let bell: Vec<f64> = (-20..=20)
            .map(|n| (-f64::from(n * n) / 18.0).exp())
            .collect();
        let to_impulse = Inversion::new(IMPULSE, &bell, 128).unwrap();
        let taps = to_impulse.least_squares(84).taps;
        assert!(taps.iter().all(|tap| tap.abs() < 1e3));

        let to_itself = Inversion::new(&bell, &bell, 128).unwrap();
        assert!(to_itself.least_squares(64).ser_db > 70.0);
    }

    #[test]
    fn impossible_tasks_are_refused() {
        assert!(Inversion::new(IMPULSE, &[0.0], 8).is_err());
        assert!(Inversion::new(&[f64::NAN], IMPULSE, 8).is_err());
        assert!(Inversion::new(IMPULSE, IMPULSE, usize::MAX).is_err());
    }
}

//! Mouchtaris's inverse filters `Hx / Hi`, for any pair of impulse responses.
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
mod lms;

pub(crate) use least_squares::solve_all;
pub(crate) use lms::adapt;

use crate::error::{Error, refuse};
use crate::grid::{Spectrum, Transform};

const MAX_TAPS: usize = 4096;
const MAX_RESPONSE: usize = 1 << 16;

/// The task of finding a filter that, after `Hi`, gives `Hx` with a delay.
pub struct Inversion {
    wanted: Vec<f64>,
    direct: Spectrum,
    taps: usize,
    /// The length of the filter and `Hi` in series.
    reach: usize,
    transform: Transform,
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Inverse {
    pub taps: Vec<f64>,
    /// Signal to error ratio: the energy of `Hx` over that of the error, along the whole convolution.
    pub ser_db: f64,
}

impl Inversion {
    /// The responses may have up to 65,536 samples, and the filter 4,096 taps.
    pub fn new(hx: &[f64], hi: &[f64], taps: usize) -> Result<Self, Error> {
        if !(1..=MAX_TAPS).contains(&taps) {
            refuse!("an inverse filter has 1 to {MAX_TAPS} taps, not {taps}");
        }
        for (name, response) in [("Hx", hx), ("Hi", hi)] {
            if response.len() > MAX_RESPONSE
                || !response
                    .iter()
                    .map(|tap| tap * tap)
                    .sum::<f64>()
                    .is_normal()
            {
                refuse!(
                    "{name} must be finite, not silent, and at most {MAX_RESPONSE} samples long"
                );
            }
        }
        let reach = hi.len() + taps - 1;
        let transform = Transform::new((2 * (reach + hx.len())).next_power_of_two());
        Ok(Self {
            wanted: hx.to_vec(),
            direct: transform.spectrum(hi.to_vec()),
            taps,
            reach,
            transform,
        })
    }

    /// By the pseudoinverse, with small singular values dropped (Eq. 14).
    pub fn least_squares(&self, delay: usize) -> Inverse {
        let wanted = self.delayed(delay);
        let taps = solve_all(
            &self.transform,
            std::slice::from_ref(&wanted),
            &self.direct,
            self.taps,
        )
        .remove(0);
        self.scored(taps, &wanted)
    }

    /// By LMS with a falling step (Eq. 8).
    pub fn lms(&self, delay: usize) -> Inverse {
        let wanted = self.delayed(delay);
        self.scored(
            adapt(&self.transform, &wanted, &self.direct, self.taps, None),
            &wanted,
        )
    }

    /// The delay with the best least-squares SER: a coarse search, narrowed down to one sample.
    pub fn best_delay(&self) -> usize {
        const TRIES: usize = 32;
        let (mut first, mut last) = (0, self.reach - 1);
        loop {
            let step = (last - first) / TRIES + 1;
            let delays: Vec<usize> = (first..=last).step_by(step).collect();
            let wanted: Vec<Spectrum> = delays.iter().map(|&delay| self.delayed(delay)).collect();
            let filters = solve_all(&self.transform, &wanted, &self.direct, self.taps);
            let scores = filters
                .into_iter()
                .zip(&wanted)
                .map(|(taps, wanted)| self.scored(taps, wanted).ser_db);
            let best = scores
                .zip(delays)
                .max_by(|a, b| a.0.total_cmp(&b.0))
                .map_or(0, |best| best.1);
            if step == 1 {
                return best;
            }
            (first, last) = (best.saturating_sub(step), (best + step).min(self.reach - 1));
        }
    }

    /// Any delay beyond the filter's reach is as hopeless as the first such.
    fn delayed(&self, delay: usize) -> Spectrum {
        self.transform
            .spectrum([&vec![0.0; delay.min(self.reach)], self.wanted.as_slice()].concat())
    }

    fn scored(&self, taps: Vec<f64>, wanted: &Spectrum) -> Inverse {
        let terms = self
            .transform
            .spectrum(taps.clone())
            .into_iter()
            .zip(&self.direct)
            .zip(wanted);
        let error = self.transform.signal(
            terms
                .map(|((filter, direct), wanted)| filter * direct - wanted)
                .collect(),
        );
        let energy = |signal: &[f64]| signal.iter().map(|sample| sample * sample).sum::<f64>();
        Inverse {
            taps,
            ser_db: 10.0 * (energy(&self.wanted) / energy(&error)).log10(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::files::read_mit_kemar;
    use crate::geometry::point_at;

    #[test]
    fn mit_kemar_reaches_the_reference_ratios() {
        let file = read_mit_kemar();
        let left_ear = |azimuth| -> Vec<f64> {
            file.nearest(point_at(azimuth, 0.0, 1.0)).ears[0][..128]
                .iter()
                .map(|&tap| tap.into())
                .collect()
        };
        let (front, direct) = (left_ear(0.0), left_ear(30.0));
        for (wanted, taps, delay, expected) in [
            (&front[..], 200, 70, 41.9),
            (&[1.0], 400, 160, 18.5),
            (&[1.0], 2048, 1024, 47.9),
        ] {
            let ser = Inversion::new(wanted, &direct, taps)
                .unwrap()
                .least_squares(delay)
                .ser_db;
            assert!((ser - expected).abs() < 0.1, "{taps} taps: {ser}");
        }
        let first = Inversion::new(&front, &direct, 200).unwrap();
        println!("LMS: {:.1} dB", first.lms(70).ser_db);
        assert!(first.lms(70).ser_db >= 33.0);
        let best = (0..327)
            .map(|delay| first.least_squares(delay).ser_db)
            .fold(0.0, f64::max);
        assert!(first.least_squares(first.best_delay()).ser_db > best - 0.5);
    }

    #[test]
    fn a_band_that_is_missing_is_left_alone() {
        // A bell curve has next to nothing in the treble: without the tolerance its inverse would be enormous.
        let dull: Vec<f64> = (-20..=20)
            .map(|n| (-f64::from(n * n) / 18.0).exp())
            .collect();
        let inversion = Inversion::new(&[1.0], &dull, 128).unwrap();
        assert!(
            inversion
                .least_squares(84)
                .taps
                .iter()
                .all(|tap| tap.abs() < 1e3)
        );
        assert!(
            Inversion::new(&dull, &dull, 128)
                .unwrap()
                .least_squares(64)
                .ser_db
                > 70.0
        );
    }

    #[test]
    fn impossible_tasks_are_refused() {
        assert!(
            Inversion::new(&[1.0], &[0.0], 8).is_err()
                && Inversion::new(&[f64::NAN], &[1.0], 8).is_err()
        );
        assert!(Inversion::new(&[1.0], &[1.0], usize::MAX).is_err());
    }
}

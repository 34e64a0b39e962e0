//! The delay between two signals, to a hundredth of a sample.
//!
//! The cross-correlation of two signals peaks at the lag that aligns them. It is computed at whole
//! lags. Like the signals, it is band-limited, so a windowed sinc gives its values in between. The
//! peak is found among half samples first, and then among the hundredths around the best of those.

use std::f64::consts::{FRAC_PI_2, PI};

/// Added to an energy, or put under one, so that silence does not divide by zero.
pub(super) const TINY: f64 = 1e-300;
/// The windowed sinc falls to zero this many samples from its center.
const KERNEL_RADIUS: isize = 16;

/// How one signal lines up with another.
pub(super) struct Alignment {
    pub lag_samples: f64,
    /// The normalized correlation at that lag: 1 if the signals have the same shape.
    pub similarity: f64,
}

pub(super) fn energy(samples: &[f64]) -> f64 {
    samples.iter().map(|sample| sample * sample).sum()
}

/// Finds the lag by which `signal` follows `reference`, up to `max_lag_samples` either way.
pub(super) fn align(signal: &[f64], reference: &[f64], max_lag_samples: usize) -> Alignment {
    let max_lag = max_lag_samples as isize;
    let correlation = Correlation::new(signal, reference, max_lag);
    let halves = (-2 * max_lag..=2 * max_lag).map(|half| half as f64 / 2.0);
    let coarse_lag = correlation.best_of(halves);
    let hundredths = (-50..=50).map(|step| coarse_lag + f64::from(step) / 100.0);
    let lag_samples = correlation.best_of(hundredths);

    let perfect_match = (energy(signal) * energy(reference)).sqrt();
    Alignment {
        lag_samples,
        similarity: correlation.at(lag_samples) / perfect_match.max(TINY),
    }
}

struct Correlation {
    /// The values at whole lags, from `first_lag` up.
    values: Vec<f64>,
    first_lag: isize,
}

impl Correlation {
    fn new(signal: &[f64], reference: &[f64], max_lag: isize) -> Self {
        // Interpolating at the largest lag needs the values beyond it.
        let last_lag = max_lag + KERNEL_RADIUS;
        let first_lag = -last_lag;
        let values = (first_lag..=last_lag)
            .map(|lag| correlate(signal, reference, lag))
            .collect();
        Self { values, first_lag }
    }

    /// The correlation at a lag that need not be whole.
    fn at(&self, lag: f64) -> f64 {
        let center = lag as isize;
        let mut sum = 0.0;
        for whole_lag in center - KERNEL_RADIUS + 1..center + KERNEL_RADIUS {
            let value = self.values[(whole_lag - self.first_lag) as usize];
            sum += value * windowed_sinc(whole_lag as f64 - lag);
        }
        sum
    }

    /// The one of these lags at which the correlation is greatest.
    fn best_of(&self, lags: impl Iterator<Item = f64>) -> f64 {
        lags.max_by(|&a, &b| self.at(a).total_cmp(&self.at(b)))
            .unwrap_or(0.0)
    }
}

/// The sum of `signal[n + lag] * reference[n]`, over the samples where both exist.
fn correlate(signal: &[f64], reference: &[f64], lag: isize) -> f64 {
    let signal = signal.iter().skip(lag.max(0) as usize);
    let reference = reference.iter().skip((-lag).max(0) as usize);
    signal.zip(reference).map(|(a, b)| a * b).sum()
}

/// A sinc under a Hann window, at `offset` samples from its center.
fn windowed_sinc(offset: f64) -> f64 {
    if offset == 0.0 {
        return 1.0;
    }
    let sinc = (PI * offset).sin() / (PI * offset);
    let window = (FRAC_PI_2 * offset / KERNEL_RADIUS as f64).cos().powi(2);
    sinc * window
}

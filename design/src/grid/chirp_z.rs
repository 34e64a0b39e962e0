//! The chirp z-transform (Rabiner, Schafer and Rader, 1969): a spectrum at any frequency spacing.
//!
//! With `w = exp(-2πi · step / rate)`, the response of the taps `x` at the `k`th frequency is
//! `X(k) = Σ x(n) · w^(nk)`. An FFT computes that only if the step divides the rate. But since
//! `nk = (n² + k² - (k - n)²) / 2`, the sum can be written with the chirp `c(n) = w^(n² / 2)`:
//!
//! `X(k) = c(k) · Σ x(n) · c(n) · conj(c(k - n))`
//!
//! This sum is a convolution, which FFTs of any sufficient size compute exactly.

use std::f64::consts::PI;

use rustfft::FftPlanner;

use crate::matrix::Complex;

/// The response of `taps`, sampled at `rate`, at `bins` frequencies that are `step_hz` apart.
pub(super) fn chirp_z(taps: &[f64], rate: f64, step_hz: f64, bins: usize) -> Vec<Complex> {
    let size = (taps.len() + bins).next_power_of_two();
    let chirp: Vec<Complex> = (0..bins.max(taps.len()))
        .map(|n| Complex::cis(-PI * step_hz / rate * (n as f64).powi(2)))
        .collect();

    let mut signal = vec![Complex::ZERO; size];
    for (n, tap) in taps.iter().enumerate() {
        signal[n] = tap * chirp[n];
    }

    // The convolution is circular, so the negative values of k - n go at the end.
    let mut kernel = vec![Complex::ZERO; size];
    for lag in 0..bins {
        kernel[lag] = chirp[lag].conj();
    }
    for lag in 1..taps.len() {
        kernel[size - lag] = chirp[lag].conj();
    }

    // A forward FFT between two conjugations is an inverse FFT, which saves planning one.
    let fft = FftPlanner::new().plan_fft_forward(size);
    fft.process(&mut signal);
    fft.process(&mut kernel);
    for (value, kernel) in signal.iter_mut().zip(&kernel) {
        *value = (*value * kernel).conj();
    }
    fft.process(&mut signal);
    (0..bins)
        .map(|k| signal[k].conj() * chirp[k] / size as f64)
        .collect()
}

//! The frequencies at which filters are designed, and the transforms to and from them.

use std::f64::consts::{PI, TAU};
use std::sync::Arc;

use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};

use crate::matrix::Complex;

pub(crate) type Spectrum = Vec<Complex>;

/// Above this rate, heads and methods work on a half, a quarter or an eighth of the band.
const HIGHEST_WORKING_RATE: f64 = 64000.0;

/// A real Fourier transform of one even size.
#[derive(Clone)]
pub(crate) struct Transform {
    forward: Arc<dyn RealToComplex<f64>>,
    backward: Arc<dyn ComplexToReal<f64>>,
}

impl Transform {
    pub(crate) fn new(size: usize) -> Self {
        let mut planner = RealFftPlanner::new();
        Self {
            forward: planner.plan_fft_forward(size),
            backward: planner.plan_fft_inverse(size),
        }
    }

    pub(crate) fn size(&self) -> usize {
        self.forward.len()
    }

    /// The spectrum of a signal, padded or cut to the size.
    pub(crate) fn spectrum(&self, mut signal: Vec<f64>) -> Spectrum {
        signal.resize(self.size(), 0.0);
        let mut spectrum = self.forward.make_output_vec();
        self.forward
            .process(&mut signal, &mut spectrum)
            .expect("the lengths are the transform's own");
        spectrum
    }

    /// One period of the signal with this spectrum, padded or cut to the size.
    pub(crate) fn signal(&self, mut spectrum: Spectrum) -> Vec<f64> {
        let nyquist = self.size() / 2;
        spectrum.resize(nyquist + 1, Complex::ZERO);
        (spectrum[0].im, spectrum[nyquist].im) = (0.0, 0.0);
        let mut signal = self.backward.make_output_vec();
        self.backward
            .process(&mut spectrum, &mut signal)
            .expect("the lengths are the transform's own");
        let scale = 1.0 / self.size() as f64;
        signal.iter_mut().for_each(|sample| *sample *= scale);
        signal
    }
}

/// Evenly spaced frequencies from 0 Hz.
#[derive(Clone)]
pub(crate) struct Grid {
    pub rate: f64,
    /// Covers the whole band of the stream.
    pub whole: Transform,
    /// Covers the audible part, at the same spacing.
    pub working: Transform,
}

impl Grid {
    /// `size` is a power of two.
    pub(crate) fn new(rate: f64, size: usize) -> Self {
        let whole = Transform::new(size);
        let decimation = ((rate / HIGHEST_WORKING_RATE).ceil() as usize).next_power_of_two();
        let working = if decimation == 1 {
            whole.clone()
        } else {
            Transform::new(size / decimation)
        };
        Self {
            rate,
            whole,
            working,
        }
    }

    pub(crate) fn step_hz(&self) -> f64 {
        self.rate / self.whole.size() as f64
    }

    /// How many frequencies heads and methods work on.
    pub(crate) fn bins(&self) -> usize {
        self.working.size() / 2 + 1
    }

    pub(crate) fn working_rate(&self) -> f64 {
        self.step_hz() * self.working.size() as f64
    }

    pub(crate) fn frequencies(&self) -> impl Iterator<Item = f64> + use<> {
        let step = self.step_hz();
        (0..self.bins()).map(move |bin| bin as f64 * step)
    }

    /// The response of a pure delay.
    pub(crate) fn delay(&self, seconds: f64) -> impl Iterator<Item = Complex> + use<> {
        let turn = Complex::cis(-TAU * self.step_hz() * seconds);
        std::iter::successors(Some(Complex::ONE), move |last| Some(last * turn)).take(self.bins())
    }

    pub(crate) fn delayed(&self, spectrum: &[Complex], seconds: f64) -> Spectrum {
        spectrum
            .iter()
            .zip(self.delay(seconds))
            .map(|(value, turn)| value * turn)
            .collect()
    }

    /// The response of taps at any rate, by the chirp transform: exact, so the gain is kept. Zero above their band.
    pub(crate) fn response(&self, taps: &[f64], rate: f64) -> Spectrum {
        let (bins, size) = (self.bins(), (taps.len() + self.bins()).next_power_of_two());
        let chirp =
            |index: usize| Complex::cis(-PI * self.step_hz() / rate * (index as f64).powi(2));
        let chirps: Spectrum = (0..bins.max(taps.len())).map(chirp).collect();
        let mut signal: Spectrum = taps
            .iter()
            .zip(&chirps)
            .map(|(tap, chirp)| tap * chirp)
            .collect();
        signal.resize(size, Complex::ZERO);
        let mut kernel = vec![Complex::ZERO; size];
        (0..bins).for_each(|lag| kernel[lag] = chirps[lag].conj());
        (1..taps.len()).for_each(|lag| kernel[size - lag] = chirps[lag].conj());

        let fft = rustfft::FftPlanner::new().plan_fft_forward(size);
        fft.process(&mut signal);
        fft.process(&mut kernel);
        signal
            .iter_mut()
            .zip(&kernel)
            .for_each(|(value, kernel)| *value = (*value * kernel).conj());
        fft.process(&mut signal);
        let values = signal
            .iter()
            .zip(&chirps)
            .map(|(value, chirp)| value.conj() * chirp / size as f64);
        values
            .zip(self.frequencies())
            .map(|(value, hz)| {
                if hz <= rate / 2.0 {
                    value
                } else {
                    Complex::ZERO
                }
            })
            .collect()
    }

    /// Fills in a smooth response known every `step_hz` from 0 Hz, by cubic interpolation. The last value holds.
    pub(crate) fn interpolate(&self, coarse: &[Complex], step_hz: f64) -> Spectrum {
        let at = |index: usize| coarse[index.min(coarse.len() - 1)];
        let value = |hz: f64| {
            let position = hz / step_hz;
            let index = position as usize;
            let t = position - index as f64;
            let before = if index == 0 {
                at(1).conj()
            } else {
                at(index - 1)
            };
            let (from, to, after) = (at(index), at(index + 1), at(index + 2));
            let bend = 2.0 * before - 5.0 * from + 4.0 * to - after
                + t * (3.0 * (from - to) + after - before);
            from + 0.5 * t * (to - before + t * bend)
        };
        self.frequencies().map(value).collect()
    }

    /// Seconds by which `late` follows `early`, judged mostly below the pinna's notches.
    pub(crate) fn lag(&self, late: &[Complex], early: &[Complex]) -> f64 {
        let weighted = |((late, early), hz): ((&Complex, &Complex), f64)| {
            late * early.conj() / (1.0 + (hz / 4000.0).powi(2))
        };
        let correlation = self.working.signal(
            late.iter()
                .zip(early)
                .zip(self.frequencies())
                .map(weighted)
                .collect(),
        );
        let size = correlation.len();
        let peak = (0..size)
            .max_by(|&a, &b| correlation[a].total_cmp(&correlation[b]))
            .unwrap_or(0);
        let [before, top, after] =
            [size - 1, 0, 1].map(|offset| correlation[(peak + offset) % size]);
        let fraction = 0.5 * (after - before) / (2.0 * top - before - after).max(1e-300);
        (peak as f64 + fraction - if peak > size / 2 { size as f64 } else { 0.0 })
            / self.working_rate()
    }
}

/// Where the largest magnitude is.
pub(crate) fn peak_index(samples: impl IntoIterator<Item = f64>) -> usize {
    let larger = |best: (usize, f64), (index, sample): (usize, f64)| {
        if sample.abs() > best.1 {
            (index, sample.abs())
        } else {
            best
        }
    };
    samples.into_iter().enumerate().fold((0, 0.0), larger).0
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn taps_at_another_rate_keep_their_response() {
        let (grid, taps) = (Grid::new(96000.0, 1024), [0.5, 0.0, -0.25, 1.0]);
        for (value, hz) in grid
            .response(&taps, 44100.0)
            .iter()
            .zip(grid.frequencies())
            .filter(|at| at.1 < 22050.0)
        {
            let terms = taps
                .iter()
                .enumerate()
                .map(|(n, tap)| tap * Complex::cis(-TAU * hz * n as f64 / 44100.0));
            assert!((value - terms.sum::<Complex>()).norm() < 1e-10);
        }
    }
}

//! The frequencies at which filters are designed, and the transforms to and from them.

mod chirp_z;
mod transform;

use std::f64::consts::TAU;

use chirp_z::chirp_z;
pub(crate) use transform::Spectrum;
pub use transform::Transform;

use crate::matrix::Complex;

/// Above this rate, heads and methods work on a half, a quarter or an eighth of the band.
const HIGHEST_WORKING_RATE: f64 = 64000.0;
/// Delays are judged mostly below this frequency. Above it the pinna's notches bend the phase.
const LAG_CORNER_HZ: f64 = 4000.0;

/// Evenly spaced frequencies from 0 Hz.
#[derive(Clone)]
pub(crate) struct Grid {
    /// The stream's sample rate in Hz.
    pub rate: f64,
    /// Covers the whole band of the stream.
    pub whole: Transform,
    /// Covers the audible part, at the same spacing.
    pub working: Transform,
}

impl Grid {
    /// The frequencies of a transform of `size` samples, which is a power of two.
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

    /// The spacing of the frequencies.
    pub(crate) fn step_hz(&self) -> f64 {
        self.rate / self.whole.size() as f64
    }

    /// How many frequencies heads and methods work on.
    pub(crate) fn bins(&self) -> usize {
        self.working.bins()
    }

    /// The sample rate of the working transform's signals, in Hz.
    pub(crate) fn working_rate(&self) -> f64 {
        self.step_hz() * self.working.size() as f64
    }

    /// The frequency of each bin, in Hz.
    pub(crate) fn frequencies(&self) -> impl Iterator<Item = f64> + use<> {
        let step_hz = self.step_hz();
        (0..self.bins()).map(move |bin| bin as f64 * step_hz)
    }

    /// The response of a pure delay, `exp(-iω · seconds)`.
    pub(crate) fn delay(&self, seconds: f64) -> impl Iterator<Item = Complex> + use<> {
        // The phase turns by the same angle from each bin to the next, so one sine serves all.
        let rotation = Complex::cis(-TAU * self.step_hz() * seconds);
        let next = move |previous: &Complex| Some(previous * rotation);
        std::iter::successors(Some(Complex::ONE), next).take(self.bins())
    }

    /// The same response, `seconds` later.
    pub(crate) fn delayed(&self, spectrum: &[Complex], seconds: f64) -> Spectrum {
        spectrum
            .iter()
            .zip(self.delay(seconds))
            .map(|(value, delay)| value * delay)
            .collect()
    }

    /// The exact response of taps at any sample rate. It is zero above their Nyquist frequency.
    pub(crate) fn response(&self, taps: &[f64], rate: f64) -> Spectrum {
        let mut response = chirp_z(taps, rate, self.step_hz(), self.bins());
        for (value, hz) in response.iter_mut().zip(self.frequencies()) {
            if hz > rate / 2.0 {
                *value = Complex::ZERO;
            }
        }
        response
    }

    /// Fills in a smooth response that is known every `step_hz` from 0 Hz. The last value holds.
    pub(crate) fn interpolate(&self, coarse: &[Complex], step_hz: f64) -> Spectrum {
        self.frequencies()
            .map(|hz| catmull_rom(coarse, hz / step_hz))
            .collect()
    }

    /// Seconds by which `late` follows `early`: the peak of their low-passed cross-correlation.
    pub(crate) fn lag(&self, late: &[Complex], early: &[Complex]) -> f64 {
        let mut cross_spectrum = Vec::with_capacity(self.bins());
        for ((late, early), hz) in late.iter().zip(early).zip(self.frequencies()) {
            let attenuation = 1.0 + (hz / LAG_CORNER_HZ).powi(2);
            cross_spectrum.push(late * early.conj() / attenuation);
        }
        let correlation = self.working.signal(cross_spectrum);
        peak_lag(&correlation) / self.working_rate()
    }
}

/// A spectrum's value at a fractional bin, on the Catmull-Rom cubic through the four nearest.
#[inline]
fn catmull_rom(spectrum: &[Complex], position: f64) -> Complex {
    let value_at = |bin: usize| spectrum[bin.min(spectrum.len() - 1)];
    let bin = position as usize;
    let t = position - bin as f64;

    // Below 0 Hz, a real signal's spectrum is the conjugate of that above.
    let before = if bin == 0 {
        value_at(1).conj()
    } else {
        value_at(bin - 1)
    };
    let from = value_at(bin);
    let to = value_at(bin + 1);
    let after = value_at(bin + 2);

    let linear = to - before;
    let quadratic = 2.0 * before - 5.0 * from + 4.0 * to - after;
    let cubic = 3.0 * (from - to) + after - before;
    from + 0.5 * t * (linear + t * (quadratic + t * cubic))
}

/// The lag, in samples, at which a circular correlation peaks. Its second half holds the negative
/// lags. A parabola through the highest sample and its two neighbors gives the fraction.
fn peak_lag(correlation: &[f64]) -> f64 {
    let size = correlation.len();
    let peak = (0..size)
        .max_by(|&a, &b| correlation[a].total_cmp(&correlation[b]))
        .unwrap_or(0);
    let before = correlation[(peak + size - 1) % size];
    let after = correlation[(peak + 1) % size];
    let curvature = (2.0 * correlation[peak] - before - after).max(1e-300);
    let lag = peak as f64 + 0.5 * (after - before) / curvature;
    if peak > size / 2 {
        lag - size as f64
    } else {
        lag
    }
}

/// The index of the largest magnitude, or of the first among equals.
pub(crate) fn peak_index(samples: impl IntoIterator<Item = f64>) -> usize {
    let mut peak = 0;
    let mut largest = 0.0;
    for (index, sample) in samples.into_iter().enumerate() {
        if sample.abs() > largest {
            peak = index;
            largest = sample.abs();
        }
    }
    peak
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The response at one frequency, straight from the definition.
    fn fourier_sum(taps: &[f64], rate: f64, hz: f64) -> Complex {
        let mut sum = Complex::ZERO;
        for (n, tap) in taps.iter().enumerate() {
            sum += tap * Complex::cis(-TAU * hz * n as f64 / rate);
        }
        sum
    }

    #[test]
    fn taps_at_another_rate_keep_their_response() {
        let grid = Grid::new(96000.0, 1024);
        let taps = [0.5, 0.0, -0.25, 1.0];
        let response = grid.response(&taps, 44100.0);
        for (value, hz) in response.iter().zip(grid.frequencies()) {
            if hz < 22050.0 {
                assert!((value - fourier_sum(&taps, 44100.0, hz)).norm() < 1e-10);
            }
        }
    }
}

//! Turns each sweep in a recording into an impulse response.
//!
//! A microphone records the sweep convolved with the path from the speaker. In the frequency
//! domain that is a product, Y = H S, so dividing the recording Y by the sweep S leaves the path:
//!
//! ```text
//! H = Y conj(S) / (|S|² + ε)
//! ```
//!
//! Outside the sweep's band S is almost zero, and a plain division would only raise the noise. The
//! small ε takes H to zero there.
//!
//! The whole recording is divided at once. Every sweep in it collapses into an impulse response,
//! which stands as many frames into the result as that sweep came after the one divided by. The
//! result is circular: what comes before frame 0 is found at its end.

use std::sync::Arc;

use realfft::num_complex::Complex64;
use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};

use crate::statistics::{mean, ramp};
use crate::stereo::AtEars;
use crate::sweep::{START_HZ, Sweeps};

/// ε, as a part of the sweep's power at its strongest frequency: 50 dB down.
const REGULARIZATION: f64 = 1e-5;

/// Holds a recording's spectra, so that they can be divided by several sweeps.
pub(super) struct Deconvolver {
    forward: Arc<dyn RealToComplex<f64>>,
    inverse: Arc<dyn ComplexToReal<f64>>,
    ear_spectra: Vec<Vec<Complex64>>,
    pub sweeps: Sweeps,
    rate: f64,
}

impl Deconvolver {
    pub(super) fn new(sweeps: Sweeps, ears: &[&[f32]], rate: f64) -> Self {
        // The padding is longer than a sweep, so that the end does not wrap onto the start.
        let padding_frames = (sweeps.period_seconds * rate) as usize;
        let fft_size = (ears[0].len() + padding_frames).next_power_of_two();
        let mut planner = RealFftPlanner::new();
        let forward = planner.plan_fft_forward(fft_size);
        let transform = |ear: &&[f32]| spectrum_without_rumble(&*forward, ear, rate);
        let ear_spectra = ears.iter().map(transform).collect();
        Self {
            forward,
            inverse: planner.plan_fft_inverse(fft_size),
            ear_spectra,
            sweeps,
            rate,
        }
    }

    /// Divides each ear by a sweep that starts at `start_seconds` on the player's clock.
    /// `player_speed` is the seconds that pass on that clock in one second of the recorder's.
    pub(super) fn deconvolve(&self, start_seconds: f64, player_speed: f64) -> AtEars {
        let sweep = self.sweep_spectrum(start_seconds, player_speed);
        let peak_power = sweep.iter().map(Complex64::norm_sqr).fold(0.0, f64::max);
        let epsilon = REGULARIZATION * peak_power;
        self.ear_spectra
            .iter()
            .map(|ear| self.divide(ear, &sweep, epsilon))
            .collect()
    }

    /// The spectrum of the sweep as the recorder would have sampled it.
    fn sweep_spectrum(&self, start_seconds: f64, player_speed: f64) -> Vec<Complex64> {
        let samples = (0..self.forward.len()).map(|frame| {
            let player_seconds = frame as f64 / self.rate * player_speed;
            self.sweeps
                .value_at(player_seconds - start_seconds, self.rate)
        });
        spectrum(&*self.forward, samples)
    }

    fn divide(&self, recording: &[Complex64], sweep: &[Complex64], epsilon: f64) -> Vec<f64> {
        let mut quotient: Vec<Complex64> = recording
            .iter()
            .zip(sweep)
            .map(|(y, s)| y * s.conj() / (s.norm_sqr() + epsilon))
            .collect();
        let mut response = self.inverse.make_output_vec();
        self.inverse
            .process(&mut quotient, &mut response)
            .expect("a real signal's first and last bins are real");
        response
    }
}

/// Leaves out a recorder's offset, and all else that is under the sweep. The division raises it most.
fn spectrum_without_rumble(
    fft: &dyn RealToComplex<f64>,
    recording: &[f32],
    rate: f64,
) -> Vec<Complex64> {
    let samples = recording.iter().copied().map(f64::from);
    let offset = mean(samples.clone());
    let mut bins = spectrum(fft, samples.map(|sample| sample - offset));
    for (bin, value) in bins.iter_mut().enumerate() {
        let hz = bin as f64 * rate / fft.len() as f64;
        *value *= ramp(hz, START_HZ / 2.0, START_HZ);
    }
    bins
}

/// Transforms `samples`, padded with zeros to the transform's size.
pub(super) fn spectrum(
    fft: &dyn RealToComplex<f64>,
    samples: impl Iterator<Item = f64>,
) -> Vec<Complex64> {
    let mut signal: Vec<f64> = samples.collect();
    signal.resize(fft.len(), 0.0);
    let mut spectrum = fft.make_output_vec();
    fft.process(&mut signal, &mut spectrum)
        .expect("the lengths are the transform's own");
    spectrum
}

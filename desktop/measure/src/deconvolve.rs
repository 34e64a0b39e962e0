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

use xtc_design::{Complex, Transform};

use crate::statistics::{mean, ramp};
use crate::stereo::AtEars;
use crate::sweep::{START_HZ, Sweeps};

/// ε, as a part of the sweep's power at its strongest frequency: 50 dB down.
const REGULARIZATION: f64 = 1e-5;

/// Holds a recording's spectra, so that they can be divided by several sweeps.
pub(super) struct Deconvolver {
    transform: Transform,
    ear_spectra: Vec<Vec<Complex>>,
    pub sweeps: Sweeps,
    rate: f64,
}

impl Deconvolver {
    pub(super) fn new(sweeps: Sweeps, ears: &[&[f32]], rate: f64) -> Self {
        // The padding is longer than a sweep, so that the end does not wrap onto the start.
        let padding_frames = (sweeps.period_seconds * rate) as usize;
        let fft_size = (ears[0].len() + padding_frames).next_power_of_two();
        let transform = Transform::new(fft_size);
        let spectrum = |ear: &&[f32]| spectrum_without_rumble(&transform, ear, rate);
        let ear_spectra = ears.iter().map(spectrum).collect();
        Self {
            transform,
            ear_spectra,
            sweeps,
            rate,
        }
    }

    /// Divides each ear by a sweep that starts at `start_seconds` on the player's clock.
    /// `player_speed` is the seconds that pass on that clock in one second of the recorder's.
    pub(super) fn deconvolve(&self, start_seconds: f64, player_speed: f64) -> AtEars {
        let sweep = self.sweep_spectrum(start_seconds, player_speed);
        let peak_power = sweep.iter().map(Complex::norm_sqr).fold(0.0, f64::max);
        let epsilon = REGULARIZATION * peak_power;
        self.ear_spectra
            .iter()
            .map(|ear| self.divide(ear, &sweep, epsilon))
            .collect()
    }

    /// The spectrum of the sweep as the recorder would have sampled it.
    fn sweep_spectrum(&self, start_seconds: f64, player_speed: f64) -> Vec<Complex> {
        let samples = (0..self.transform.size()).map(|frame| {
            let player_seconds = frame as f64 / self.rate * player_speed;
            self.sweeps
                .value_at(player_seconds - start_seconds, self.rate)
        });
        self.transform.spectrum(samples.collect())
    }

    fn divide(&self, recording: &[Complex], sweep: &[Complex], epsilon: f64) -> Vec<f64> {
        let bins = recording.iter().zip(sweep);
        let quotient = bins.map(|(y, s)| y * s.conj() / (s.norm_sqr() + epsilon));
        self.transform.signal(quotient.collect())
    }
}

/// Leaves out a recorder's offset, and all else that is under the sweep. The division raises it most.
fn spectrum_without_rumble(transform: &Transform, recording: &[f32], rate: f64) -> Vec<Complex> {
    let samples = recording.iter().copied().map(f64::from);
    let offset = mean(samples.clone());
    let mut bins = transform.spectrum(samples.map(|sample| sample - offset).collect());
    for (bin, value) in bins.iter_mut().enumerate() {
        let hz = bin as f64 * rate / transform.size() as f64;
        *value *= ramp(hz, START_HZ / 2.0, START_HZ);
    }
    bins
}

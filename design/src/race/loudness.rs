//! How loud a hall plays.
//!
//! Files of halls come at any level, most with their peak at full scale, and a longer one holds
//! more energy. So a file is judged by how loud pink noise comes out of it. Frequencies are
//! weighted roughly as in ITU-R BS.1770.

use crate::grid::Transform;

/// The weighting falls below this frequency.
const BASS_HZ: f64 = 38.0;
/// Around this frequency, the weighting rises to [`TREBLE_POWER`].
const TREBLE_HZ: f64 = 1700.0;
const TREBLE_POWER: f64 = 2.5;
/// The weighted noise is counted up to here for a gain of 1.
const HIGHEST_HZ: f64 = 20000.0;
/// A response is analyzed in pieces of at least this length, which resolves the bass.
const PIECE_SECONDS: f64 = 0.25;

/// Measures impulse responses of one rate.
pub(super) struct LoudnessMeter {
    transform: Transform,
    /// For each bin.
    weights: Vec<f64>,
}

impl LoudnessMeter {
    pub(super) fn new(rate: u32) -> Self {
        let size = ((PIECE_SECONDS * f64::from(rate)) as usize).next_power_of_two();
        let step_hz = f64::from(rate) / size as f64;
        let weight_of = |bin: usize| weighted_pink_power(bin as f64 * step_hz);
        let audible: f64 = (0..(HIGHEST_HZ / step_hz) as usize).map(weight_of).sum();
        Self {
            transform: Transform::new(size),
            weights: (0..=size / 2).map(|bin| weight_of(bin) / audible).collect(),
        }
    }

    /// The weighted power of the noise that comes out, over that of the noise that goes in.
    pub(super) fn power_gain(&self, taps: &[f32]) -> f64 {
        let mut gain = 0.0;
        for piece in taps.chunks(self.transform.size()) {
            let signal = piece.iter().map(|&tap| tap.into()).collect();
            for (value, weight) in self.transform.spectrum(signal).iter().zip(&self.weights) {
                gain += weight * value.norm_sqr();
            }
        }
        gain
    }
}

fn weighted_pink_power(hz: f64) -> f64 {
    // Two first-order high-pass filters, and the 1/f of pink noise.
    let pink_without_bass = hz.powi(3) / (hz.powi(2) + BASS_HZ.powi(2)).powi(2);
    let treble = (hz / TREBLE_HZ).powi(4);
    pink_without_bass * (1.0 + TREBLE_POWER * treble) / (1.0 + treble)
}

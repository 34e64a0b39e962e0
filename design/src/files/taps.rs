//! What the taps of one impulse response hold.

use std::ops::Range;

use crate::grid::Grid;

/// A click's direct sound fits in a stretch of this length.
const DIRECT_SOUND_SECONDS: f64 = 0.002;
/// Even in a live room, one stretch has this part of the energy. In music each has far less.
const MIN_PEAK_SHARE: f64 = 0.04;
/// The direct sound has at least this part of the strongest reflection's energy.
const MIN_DIRECT_STRENGTH: f64 = 0.25;
/// A response rings for no longer than this before its direct sound.
const LEAD_SECONDS: f64 = 0.03;
/// The part of the energy that may come earlier still, as noise or distortion.
const MAX_EARLY_SHARE: f64 = 0.25;

/// The mean power gain of some taps over a band below 4 kHz.
pub(super) fn mean_power(taps: &[f64], rate: f64, band_hz: Range<f64>) -> f64 {
    let grid = Grid::new(8000.0, 256);
    let response = grid.response(taps, rate);
    let mut powers = Vec::new();
    for (value, hz) in response.iter().zip(grid.frequencies()) {
        if band_hz.contains(&hz) {
            powers.push(value.norm_sqr());
        }
    }
    powers.iter().sum::<f64>() / powers.len() as f64
}

pub(super) fn energy(taps: &[f32]) -> f64 {
    taps.iter().map(|&tap| f64::from(tap).powi(2)).sum()
}

/// Whether some samples are the response to a click, and not music, noise or a recorded sweep.
pub(crate) fn is_impulse_response(taps: &[f32], rate: f64) -> bool {
    // Stretches overlap by half, so that one of them holds the direct sound whole.
    let half_stretch = (DIRECT_SOUND_SECONDS * rate / 2.0).ceil() as usize;
    let halves: Vec<f64> = taps.chunks(half_stretch).map(energy).collect();
    let stretch_energy = |half: usize| halves[half..].iter().take(2).sum::<f64>();
    let most = (0..halves.len()).map(stretch_energy).fold(0.0, f64::max);
    let is_strong = |&half: &usize| stretch_energy(half) >= MIN_DIRECT_STRENGTH * most;
    let direct = (0..halves.len()).find(is_strong).unwrap_or(0);

    let lead_halves = (LEAD_SECONDS * rate) as usize / half_stretch;
    let early: f64 = halves[..direct.saturating_sub(lead_halves)].iter().sum();
    let total: f64 = halves.iter().sum();
    most >= MIN_PEAK_SHARE * total && early <= MAX_EARLY_SHARE * total
}

//! From a recording of the sweeps at both ears to the four paths that a WAV file of a head holds.

use anyhow::Result;
use xtc_design::Settings;

use crate::agreement::{self, Compared};
use crate::stereo::{self, LEFT, Paths, RIGHT};
use crate::sweep::Sweeps;
use crate::take::{Ears, Takes};

/// The largest tap of a measurement. Only the ratios between the paths matter to a design.
const PEAK: f64 = 0.5;
/// A simulated recording has no noise at all, and would show an absurd figure.
const MAX_SIGNAL_TO_NOISE_DB: f64 = 120.0;

/// The direct sound from each speaker at each ear.
pub struct Measurement {
    pub rate: u32,
    /// Impulse responses in the order L>L, L>R, R>L, R>R.
    pub taps: [Vec<f32>; 4],
    /// How far the weaker of the two paths from a speaker to its own ear stands above the noise.
    pub signal_to_noise_db: f64,
    pub warnings: Vec<String>,
}

/// Measures from a recording with the left ear on its first channel, and keeps `window_seconds` of
/// sound after the first arrives. An error names what the listener should mend.
pub fn analyze(
    channels: &[Vec<f32>],
    rate: u32,
    window_seconds: f64,
    settings: &Settings,
) -> Result<Measurement> {
    let Takes { by_ear, warning } = Takes::analyze(
        Sweeps::FULL,
        channels,
        rate,
        Ears::Both,
        0.0,
        window_seconds,
    )?;
    let pair = [LEFT, RIGHT].map(|ear| Compared::new(&by_ear[ear], settings));
    let mut warnings = agreement::check(&[pair], settings)?;
    warnings.extend(warning);
    let from_speaker = |speaker: usize| by_ear.iter().map(|it| it.paths[speaker].clone()).collect();
    let noise_margins = by_ear.iter().map(|take| take.signal_to_noise_db);
    Ok(Measurement {
        rate,
        taps: normalized(&[LEFT, RIGHT].map(from_speaker)),
        signal_to_noise_db: noise_margins.fold(MAX_SIGNAL_TO_NOISE_DB, f64::min),
        warnings,
    })
}

fn normalized(paths: &Paths<Vec<f64>>) -> [Vec<f32>; 4] {
    let scale = PEAK / stereo::peak(paths);
    std::array::from_fn(|index| scaled(&paths[index / 2][index % 2], scale))
}

fn scaled(taps: &[f64], scale: f64) -> Vec<f32> {
    taps.iter().map(|tap| (tap * scale) as f32).collect()
}

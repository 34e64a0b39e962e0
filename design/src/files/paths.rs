//! An audio file as the four paths between two inputs and two outputs, and what they do to sound.

use std::ops::Range;

use super::audio::Audio;
use crate::error::Error;
use crate::grid::{Grid, peak_index};

/// Here a head hears both speakers almost alike, and a canceller raises their difference most.
const LOW_BAND_HZ: Range<f64> = 150.0..600.0;
/// The low band is judged from this long before the direct path's peak to this long after.
const LOW_BAND_REACH_SECONDS: f64 = 0.05;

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

/// Four impulse responses of the same length.
pub(crate) struct Paths<'a> {
    pub left_to_left: &'a [f32],
    pub left_to_right: &'a [f32],
    pub right_to_left: &'a [f32],
    pub right_to_right: &'a [f32],
    rate: f64,
}

/// The power gains between the input's mid and side and the output's, in the low band.
pub(crate) struct LowGains {
    pub mid: f64,
    pub side: f64,
    /// From mid to side, and from side to mid. Paths that are symmetric have none.
    pub converted: f64,
}

impl<'a> Paths<'a> {
    /// A file of two channels is symmetric, and holds the direct and the cross path.
    pub(crate) fn of(audio: &'a Audio) -> Result<Self, Error> {
        let [left_to_left, left_to_right, right_to_left, right_to_right] =
            match audio.channels.as_slice() {
                [direct, cross] => [direct, cross, cross, direct],
                [first, second, third, fourth] => [first, second, third, fourth],
                other => {
                    let cause = format!("it has {} channel(s), not 2 or 4", other.len());
                    return Err(Error::file(&audio.path, cause));
                }
            };
        Ok(Self {
            left_to_left,
            left_to_right,
            right_to_left,
            right_to_right,
            rate: audio.rate.into(),
        })
    }

    /// The energy of both cross paths over that of both direct paths.
    pub(crate) fn cross_energy_ratio(&self) -> f64 {
        let cross = energy(self.left_to_right) + energy(self.right_to_left);
        cross / (energy(self.left_to_left) + energy(self.right_to_right))
    }

    /// The time between the peaks of the left input's direct and cross path.
    pub(crate) fn peak_gap_seconds(&self) -> f64 {
        peak_of(self.left_to_left).abs_diff(peak_of(self.left_to_right)) as f64 / self.rate
    }

    /// The response from the input's mid or side to the output's, each named by its right
    /// channel's sign.
    pub(crate) fn mid_side_path(&self, input_sign: f32, output_sign: f32) -> Vec<f32> {
        let direct_sign = input_sign * output_sign;
        let taps = (0..self.left_to_left.len()).map(|tap| {
            // Summed in these pairs, a symmetric filter's terms cancel exactly.
            let direct = self.left_to_left[tap] + direct_sign * self.right_to_right[tap];
            let cross =
                output_sign * self.left_to_right[tap] + input_sign * self.right_to_left[tap];
            0.5 * (direct + cross)
        });
        taps.collect()
    }

    pub(crate) fn low_gains(&self) -> LowGains {
        LowGains {
            mid: self.low_gain(1.0, 1.0),
            side: self.low_gain(-1.0, -1.0),
            converted: self.low_gain(1.0, -1.0) + self.low_gain(-1.0, 1.0),
        }
    }

    fn low_gain(&self, input_sign: f32, output_sign: f32) -> f64 {
        let peak = peak_of(self.left_to_left);
        let reach = (LOW_BAND_REACH_SECONDS * self.rate) as usize;
        let path = self.mid_side_path(input_sign, output_sign);
        let near_the_peak = path[peak.saturating_sub(reach)..].iter().take(2 * reach);
        let taps: Vec<f64> = near_the_peak.map(|&tap| tap.into()).collect();
        mean_power(&taps, self.rate, LOW_BAND_HZ)
    }
}

fn peak_of(taps: &[f32]) -> usize {
    peak_index(taps.iter().map(|&tap| tap.into()))
}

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

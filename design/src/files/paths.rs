//! An audio file as the four paths between two inputs and two outputs, and what they do to sound.

use std::ops::Range;

use super::audio::Audio;
use super::taps::{energy, mean_power};
use crate::error::Error;
use crate::grid::peak_index;

/// Here a head hears both speakers almost alike, and a canceller raises their difference most.
const LOW_BAND_HZ: Range<f64> = 150.0..600.0;
/// The low band is judged from this long before the direct path's peak to this long after.
const LOW_BAND_REACH_SECONDS: f64 = 0.05;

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

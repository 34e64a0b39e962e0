//! The band in which crosstalk is canceled. Outside it, the filter fades to plain stereo.

use std::ops::Range;

use super::scene::Scene;
use crate::math::logarithmic_rise;
use crate::matrix::{Column, Matrix, from_columns, largest_power};
use crate::settings::Settings;
use crate::stop;
use crate::third_octaves::median_center_gain;

/// The canceller fades in between these multiples of `low-frequency`.
const BASS_FADE: Range<f64> = 0.5..1.4;
/// The canceller fades out between these multiples of `high-frequency`.
const TREBLE_FADE: Range<f64> = 1.0 / 1.2..1.2;

/// How much of the canceller is used at each frequency.
pub(crate) struct Band {
    /// 0 for no limit.
    low_hz: f64,
    /// 0 for no limit.
    high_hz: f64,
    step_hz: f64,
    /// For each bin: 1 for the canceller, 0 for plain stereo.
    shares: Vec<f64>,
}

impl Band {
    /// The band that the settings ask for, as far as the scene's head is known.
    pub(crate) fn new(settings: &Settings, scene: &Scene) -> Self {
        let mut band = Self {
            low_hz: settings.low_frequency,
            high_hz: settings.high_frequency,
            step_hz: scene.grid.step_hz(),
            shares: Vec::with_capacity(scene.grid.bins()),
        };
        for hz in scene.grid.frequencies() {
            let share = band.bass_fade(hz) * band.treble_fade(hz) * scene.bandwidth_fade(hz);
            band.shares.push(share);
        }
        band
    }

    /// The band's lower edge: 0 below it, and 1 above it.
    pub(crate) fn bass_fade(&self, hz: f64) -> f64 {
        if self.low_hz > 0.0 {
            logarithmic_rise(hz / self.low_hz, BASS_FADE)
        } else {
            1.0
        }
    }

    /// The band's upper edge: 1 below it, and 0 above it.
    pub(crate) fn treble_fade(&self, hz: f64) -> f64 {
        if self.high_hz > 0.0 {
            1.0 - logarithmic_rise(hz / self.high_hz, TREBLE_FADE)
        } else {
            1.0
        }
    }

    /// The canceller's share of a bin, from 0 to 1. Plain stereo has the rest.
    pub(crate) fn share(&self, bin: usize) -> f64 {
        self.shares.get(bin).copied().unwrap_or(0.0)
    }

    /// Makes a canceller of the left and the right input's feeds, scaled so that a centered sound
    /// is as loud inside the band as plain stereo is outside it.
    pub(crate) fn normalized(&self, feeds: &[Column]) -> Vec<Matrix> {
        stop::checkpoint();
        let mut canceller = from_columns(&feeds[0], &feeds[1]);
        let gain = self.center_gain(&canceller);
        for matrix in &mut canceller {
            matrix.unscale_mut(gain);
        }
        canceller
    }

    /// The most that a canceller with these feeds would raise any signal above a centered one, as
    /// an amplitude ratio, if nothing limited it.
    pub(crate) fn boost(&self, feeds: &[Column]) -> f64 {
        let mut peak_power: f64 = 0.0;
        for (matrix, &share) in self.normalized(feeds).iter().zip(&self.shares) {
            let faded = matrix.scale(share) + Matrix::identity().scale(1.0 - share);
            peak_power = peak_power.max(largest_power(&faded));
        }
        peak_power.sqrt()
    }

    /// A canceller's median gain for a centered sound, inside the band. If the band is too narrow
    /// to tell, all frequencies count.
    fn center_gain(&self, canceller: &[Matrix]) -> f64 {
        let powers: Vec<f64> = canceller
            .iter()
            .map(|matrix| matrix.column_sum().norm_squared() / 2.0)
            .collect();
        let is_inside = |hz: f64| self.share((hz / self.step_hz) as usize) > 0.5;
        if let Some(gain) = median_center_gain(&powers, self.step_hz, is_inside) {
            return gain;
        }
        median_center_gain(&powers, self.step_hz, |_| true).unwrap_or(1.0)
    }
}

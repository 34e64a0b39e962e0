//! The band in which crosstalk is cancelled.

use super::Scene;
use crate::math::smooth_step;
use crate::matrix::{Column, Matrix, from_columns, largest_power};
use crate::settings::Settings;
use crate::third_octaves::median_center_gain;

/// The fades run between these multiples of `low-frequency` and of `high-frequency`, on a log axis.
const BASS_FADE: (f64, f64) = (0.5, 1.4);
const TREBLE_FADE: (f64, f64) = (1.0 / 1.2, 1.2);

pub(crate) struct Band {
    low: f64,
    high: f64,
    step_hz: f64,
    /// For each frequency: 1 for the canceller, 0 for plain stereo.
    shares: Vec<f64>,
}

impl Band {
    pub(crate) fn new(settings: &Settings, scene: &Scene) -> Self {
        let (low, high) = (settings.low_frequency, settings.high_frequency);
        let mut band = Self {
            low,
            high,
            step_hz: scene.grid.step_hz(),
            shares: Vec::new(),
        };
        let share = |hz| band.above_bass(hz) * band.below_treble(hz) * scene.known(hz);
        band.shares = scene.grid.frequencies().map(share).collect();
        band
    }

    pub(crate) fn above_bass(&self, hz: f64) -> f64 {
        if self.low > 0.0 {
            rise(hz / self.low, BASS_FADE)
        } else {
            1.0
        }
    }

    pub(crate) fn below_treble(&self, hz: f64) -> f64 {
        if self.high > 0.0 {
            1.0 - rise(hz / self.high, TREBLE_FADE)
        } else {
            1.0
        }
    }

    pub(crate) fn share(&self, bin: usize) -> f64 {
        self.shares.get(bin).copied().unwrap_or(0.0)
    }

    /// A canceller scaled so that a centered sound is as loud inside the band as plain stereo is outside it.
    pub(crate) fn leveled(&self, feeds: &[Column]) -> Vec<Matrix> {
        let mut network = from_columns(&feeds[0], &feeds[1]);
        let powers: Vec<f64> = network
            .iter()
            .map(|paths| paths.column_sum().norm_squared() / 2.0)
            .collect();
        let inside = |hz: f64| self.share((hz / self.step_hz) as usize) > 0.5;
        let median = median_center_gain(&powers, self.step_hz, inside);
        let gain = median
            .or_else(|| median_center_gain(&powers, self.step_hz, |_| true))
            .unwrap_or(1.0);
        network.iter_mut().for_each(|paths| paths.unscale_mut(gain));
        network
    }

    /// The most that a canceller would raise any signal, as a ratio, if nothing limited it.
    pub(crate) fn boost(&self, feeds: &[Column]) -> f64 {
        let power = |(paths, share): (Matrix, &f64)| {
            largest_power(&(paths.scale(*share) + Matrix::identity().scale(1.0 - share)))
        };
        self.leveled(feeds)
            .into_iter()
            .zip(&self.shares)
            .map(power)
            .fold(0.0, f64::max)
            .sqrt()
    }
}

fn rise(ratio: f64, (from, to): (f64, f64)) -> f64 {
    match ratio {
        _ if ratio <= from => 0.0,
        _ if ratio >= to => 1.0,
        _ => smooth_step((ratio / from).ln() / (to / from).ln()),
    }
}

//! What a filter does at a listener's ears.
//!
//! ```
//! use xtc_design::analysis::{Listener, Transfer};
//! use xtc_design::{Filter, Pose, Settings};
//!
//! let listener = Listener::of(&Settings::new(Filter::Xtc))?;
//! let stereo = Transfer::plain().separation_db(&listener.plant(Pose::default()));
//! assert!(stereo > 1.0 && stereo < 4.0);
//! # Ok::<(), xtc_design::Error>(())
//! ```

mod listener;

pub use listener::Listener;

use crate::grid::Grid;
use crate::matrix::{Matrix, Pair, from_columns, from_rows, largest_power, real_pair};
use crate::method;
use crate::race::Step;
use crate::settings::Settings;
use crate::third_octaves::{CENTER_HZ, decibels, median_center_gain, third_octaves};

const STEP_HZ: f64 = 5.0;
const TOP_HZ: f64 = 18000.0;
const SEPARATION_HZ: (f64, f64) = (250.0, 8000.0);
/// The range of the curves: the same bands, and more on either side.
const CURVE_HZ: (f64, f64) = (31.25, 16000.0);
const BAND_CAP_DB: f64 = 40.0;
const LOWEST_BOOST_HZ: f64 = 20.0;

fn grid() -> Grid {
    Grid::new(STEP_HZ * 8192.0, 8192)
}

/// Two inputs to two outputs, by frequency: a filter, or the paths from speakers to ears.
#[derive(Clone)]
pub struct Transfer(Vec<Matrix>);

impl Transfer {
    /// From impulse responses in the order L>L, L>R, R>L, R>R.
    pub fn of_taps(taps: [&[f32]; 4], rate: u32) -> Self {
        let grid = grid();
        let [a, b, c, d] = taps.map(|taps| {
            grid.response(
                &taps.iter().map(|&tap| tap.into()).collect::<Vec<_>>(),
                rate.into(),
            )
        });
        let mut matrices = from_columns(&from_rows(&a, &b), &from_rows(&c, &d));
        matrices.truncate((TOP_HZ.min(f64::from(rate) / 2.0) / STEP_HZ) as usize);
        Self(matrices)
    }

    /// Plain stereo.
    pub fn plain() -> Self {
        Self(vec![Matrix::identity(); (TOP_HZ / STEP_HZ) as usize])
    }

    /// Wanted over unwanted power at the ears, per third octave from 250 Hz to 8 kHz, capped at 40 dB and averaged.
    pub fn separation_db(&self, plant: &Self) -> f64 {
        let bands = self.separations(plant, SEPARATION_HZ);
        bands.iter().map(|band| band.1).sum::<f64>() / bands.len() as f64
    }

    /// Hz and dB of separation, per third octave.
    pub fn separation_curve(&self, plant: &Self) -> Vec<(f64, f64)> {
        self.separations(plant, CURVE_HZ)
    }

    /// Peak to peak of the speakers' response to L = R, in third octaves from 100 Hz to 10 kHz.
    pub fn center_ripple_db(&self) -> f64 {
        let levels = third_octaves(&self.powers(real_pair([1.0; 2])), STEP_HZ, CENTER_HZ)
            .into_iter()
            .map(|band| decibels(band.1));
        levels.clone().fold(f64::MIN, f64::max) - levels.fold(f64::MAX, f64::min)
    }

    /// The largest singular value above 20 Hz, over the median center gain.
    pub fn boost_db(&self) -> f64 {
        let center = median_center_gain(&self.powers(real_pair([1.0; 2])), STEP_HZ, |_| true);
        self.largest_gain_db() - decibels(center.unwrap_or(0.0).powi(2))
    }

    /// The most that any tone above 20 Hz is raised.
    fn largest_gain_db(&self) -> f64 {
        decibels(
            self.0[(LOWEST_BOOST_HZ / STEP_HZ) as usize..]
                .iter()
                .map(largest_power)
                .fold(0.0, f64::max),
        )
    }

    /// Hz and dB of the speakers' mean power, per third octave, for an input with these left and right gains.
    pub fn tone_curve(&self, input: [f64; 2]) -> Vec<(f64, f64)> {
        let bands = third_octaves(&self.powers(real_pair(input)), STEP_HZ, CURVE_HZ);
        bands
            .into_iter()
            .map(|(hz, power)| (hz, decibels(power)))
            .collect()
    }

    fn powers(&self, input: Pair) -> Vec<f64> {
        self.0
            .iter()
            .map(|paths| (paths * input).norm_squared() / 2.0)
            .collect()
    }

    fn separations(&self, plant: &Self, range: (f64, f64)) -> Vec<(f64, f64)> {
        let powers = |ears: Matrix| {
            (
                ears.m11.norm_sqr() + ears.m22.norm_sqr(),
                ears.m12.norm_sqr() + ears.m21.norm_sqr(),
            )
        };
        let (wanted, unwanted): (Vec<f64>, Vec<f64>) = plant
            .0
            .iter()
            .zip(&self.0)
            .map(|(plant, filter)| powers(plant * filter))
            .unzip();
        let bands = third_octaves(&wanted, STEP_HZ, range)
            .into_iter()
            .zip(third_octaves(&unwanted, STEP_HZ, range));
        bands
            .map(|(wanted, unwanted)| {
                (
                    wanted.0,
                    (decibels(wanted.1) - decibels(unwanted.1)).min(BAND_CAP_DB),
                )
            })
            .collect()
    }
}

/// Sibbald's x as the settings give or derive it.
pub fn crosstalk_factor(settings: &Settings) -> f64 {
    match settings.crosstalk_factor {
        given if given >= 0.0 => given,
        _ => method::crosstalk_factor(settings.speakers()[0], 0, settings.head_radius),
    }
}

/// The front recursion's delay in microseconds and attenuation in dB, as the settings give or derive them.
pub fn race_step(settings: &Settings, rate: u32) -> (f64, f64) {
    let rate = f64::from(rate.clamp(
        *crate::channels::RATES.start(),
        *crate::channels::RATES.end(),
    ));
    let step = Step::new(settings, settings.effective_span(), rate);
    (step.samples / rate * 1e6, step.decibels)
}

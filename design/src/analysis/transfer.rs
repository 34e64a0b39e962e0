//! Two-by-two frequency responses, and the figures that describe a filter.

use std::ops::RangeInclusive;

use crate::grid::{Grid, Spectrum};
use crate::math::power_db;
use crate::matrix::{Column, Matrix, from_columns, from_rows, largest_power, real_pair};
use crate::third_octaves::{CENTER_BANDS_HZ, median_center_gain, third_octaves};

/// Every response is analyzed at frequencies this far apart, whatever its own rate.
pub(super) const STEP_HZ: f64 = 5.0;
const GRID_SIZE: usize = 8192;
const HIGHEST_HZ: f64 = 18000.0;
/// The bands over which separation is averaged.
const SEPARATION_BANDS_HZ: RangeInclusive<f64> = 250.0..=8000.0;
/// The bands of the curves: the same ones, and more on either side.
const CURVE_BANDS_HZ: RangeInclusive<f64> = 31.25..=16000.0;
/// No band counts for more than this, so that one deep null cannot carry the average.
const MAX_SEPARATION_DB: f64 = 40.0;
const LOWEST_BOOST_HZ: f64 = 20.0;
/// The left and right gain of a centered sound.
const CENTERED: [f64; 2] = [1.0, 1.0];

/// The frequencies of every [`Transfer`].
pub(super) fn analysis_grid() -> Grid {
    Grid::new(STEP_HZ * GRID_SIZE as f64, GRID_SIZE)
}

/// The frequency response from two inputs to two outputs.
///
/// It stands for either a filter, or a plant: the paths from the speakers to the ears.
#[derive(Clone)]
pub struct Transfer {
    /// One for every `STEP_HZ`, from 0 Hz.
    matrices: Vec<Matrix>,
}

/// The separation in one third octave.
struct BandSeparation {
    hz: f64,
    db: f64,
}

impl Transfer {
    pub(super) fn new(matrices: Vec<Matrix>) -> Self {
        Self { matrices }
    }

    /// The response of four impulse responses, in the order left to left, left to right, right to
    /// left, and right to right.
    pub fn of_taps(taps: [&[f32]; 4], rate: u32) -> Self {
        let grid = analysis_grid();
        let rate = f64::from(rate);
        let [left_to_left, left_to_right, right_to_left, right_to_right] =
            taps.map(|taps| spectrum(taps, rate, &grid));
        let from_left = from_rows(&left_to_left, &left_to_right);
        let from_right = from_rows(&right_to_left, &right_to_right);
        let mut matrices = from_columns(&from_left, &from_right);
        matrices.truncate(bin_at(HIGHEST_HZ.min(rate / 2.0)));
        Self { matrices }
    }

    /// Plain stereo: the filter that changes nothing.
    pub fn plain() -> Self {
        Self::new(vec![Matrix::identity(); bin_at(HIGHEST_HZ)])
    }

    /// How much louder each input is at its own ear than at the other, through this filter and a
    /// plant.
    ///
    /// It is the mean over the third octaves from 250 Hz to 8 kHz, each capped at 40 dB.
    pub fn separation_db(&self, plant: &Self) -> f64 {
        self.expected_separation_db(plant, |_| 0.0)
    }

    /// The same if each of the plant's paths has a random error, independent of the others'.
    ///
    /// `variance` gives the error's power, relative to its path's, at a frequency in Hz.
    pub(super) fn expected_separation_db(
        &self,
        plant: &Self,
        variance: impl Fn(f64) -> f64,
    ) -> f64 {
        let bands = self.band_separations(plant, SEPARATION_BANDS_HZ, variance);
        let sum_db: f64 = bands.iter().map(|band| band.db).sum();
        sum_db / bands.len() as f64
    }

    /// The center frequency in Hz, and the separation in dB, of each third octave.
    pub fn separation_curve(&self, plant: &Self) -> Vec<(f64, f64)> {
        let bands = self.band_separations(plant, CURVE_BANDS_HZ, |_| 0.0);
        bands.iter().map(|band| (band.hz, band.db)).collect()
    }

    /// How much this filter colors a centered sound at the speakers.
    ///
    /// It is the loudest third octave from 100 Hz to 10 kHz over the softest.
    pub fn center_ripple_db(&self) -> f64 {
        let mut loudest_db = f64::MIN;
        let mut softest_db = f64::MAX;
        for band in third_octaves(&self.output_powers(CENTERED), STEP_HZ, CENTER_BANDS_HZ) {
            let level_db = power_db(band.power);
            loudest_db = loudest_db.max(level_db);
            softest_db = softest_db.min(level_db);
        }
        loudest_db - softest_db
    }

    /// How much this filter colors a sound that is in one channel only.
    ///
    /// It is the power of both speakers in the loudest third octave from 100 Hz to 10 kHz, over that
    /// of plain stereo with the same median gain for a centered sound. The cancellation hides it
    /// in the direct sound, but a room returns it.
    #[doc(hidden)]
    pub fn off_center_db(&self) -> f64 {
        // The mean of the left and the right input.
        let power = |matrix: &Matrix| matrix.norm_squared() / 2.0;
        let powers: Vec<f64> = self.matrices.iter().map(power).collect();
        let bands = third_octaves(&powers, STEP_HZ, CENTER_BANDS_HZ);
        let loudest = bands.iter().map(|band| band.power).fold(0.0, f64::max);
        power_db(loudest) - self.center_gain_db()
    }

    /// The most that this filter raises any signal above a centered one.
    ///
    /// It is the largest singular value above 20 Hz, over the median gain for a centered sound.
    pub fn boost_db(&self) -> f64 {
        let audible = &self.matrices[bin_at(LOWEST_BOOST_HZ)..];
        let peak_power = audible.iter().map(largest_power).fold(0.0, f64::max);
        power_db(peak_power) - self.center_gain_db()
    }

    fn center_gain_db(&self) -> f64 {
        let center_powers = self.output_powers(CENTERED);
        let center_gain = median_center_gain(&center_powers, STEP_HZ, |_| true).unwrap_or(0.0);
        power_db(center_gain.powi(2))
    }

    /// The center frequency in Hz, and the speakers' mean power in dB, of each third octave.
    ///
    /// `input` is the gain of the left and the right input, such as `[1.0, 1.0]` for the center.
    pub fn tone_curve(&self, input: [f64; 2]) -> Vec<(f64, f64)> {
        third_octaves(&self.output_powers(input), STEP_HZ, CURVE_BANDS_HZ)
            .iter()
            .map(|band| (band.hz, power_db(band.power)))
            .collect()
    }

    /// The two outputs at each frequency, as far as both this response and the input reach.
    pub(super) fn applied_to(&self, input: &Column) -> Column {
        let pairs = self.matrices.iter().zip(input);
        pairs.map(|(matrix, input)| matrix * input).collect()
    }

    /// The mean power of the two outputs at each frequency, for these input gains.
    fn output_powers(&self, input: [f64; 2]) -> Vec<f64> {
        let input = real_pair(input);
        self.matrices
            .iter()
            .map(|matrix| (matrix * input).norm_squared() / 2.0)
            .collect()
    }

    fn band_separations(
        &self,
        plant: &Self,
        bands_hz: RangeInclusive<f64>,
        variance: impl Fn(f64) -> f64,
    ) -> Vec<BandSeparation> {
        // The last band reaches a sixth of an octave beyond its center.
        let bins = bin_at(1.2 * bands_hz.end()).min(self.matrices.len());
        let mut wanted_powers = Vec::with_capacity(bins);
        let mut crosstalk_powers = Vec::with_capacity(bins);
        let pairs = plant.matrices.iter().zip(&self.matrices[..bins]);
        for (bin, (paths, filter)) in pairs.enumerate() {
            let powers = |matrix: &Matrix| matrix.map(|value| value.norm_sqr());
            // Random errors cancel nothing, so their powers add.
            let errors = powers(paths) * powers(filter) * variance(bin as f64 * STEP_HZ);
            let at_ears = powers(&(paths * filter)) + errors;
            wanted_powers.push(at_ears.m11 + at_ears.m22);
            crosstalk_powers.push(at_ears.m12 + at_ears.m21);
        }
        let wanted_bands = third_octaves(&wanted_powers, STEP_HZ, bands_hz.clone());
        let crosstalk_bands = third_octaves(&crosstalk_powers, STEP_HZ, bands_hz);

        let mut separations = Vec::new();
        for (wanted, crosstalk) in wanted_bands.iter().zip(&crosstalk_bands) {
            let db = power_db(wanted.power) - power_db(crosstalk.power);
            separations.push(BandSeparation {
                hz: wanted.hz,
                db: db.min(MAX_SEPARATION_DB),
            });
        }
        separations
    }
}

fn bin_at(hz: f64) -> usize {
    (hz / STEP_HZ) as usize
}

fn spectrum(taps: &[f32], rate: f64, grid: &Grid) -> Spectrum {
    let taps: Vec<f64> = taps.iter().map(|&tap| tap.into()).collect();
    grid.response(&taps, rate)
}

//! The default head: a sphere at the source's real distance, times a correction for the way that
//! MIT's KEMAR differs from a sphere.
//!
//! Measurements: Bill Gardner and Keith Martin, "HRTF Measurements of a KEMAR Dummy-Head
//! Microphone", MIT Media Lab, 1994.

#[cfg(test)]
mod generator;
mod table;

use super::model::Head;
use super::smoothing::smooth_ears;
use super::sphere::Sphere;
use crate::geometry::{Point, mirrored};
use crate::grid::{Grid, Spectrum};
use crate::math::smooth_step;
use crate::matrix::{Column, Pair, from_rows, multiply_columns};

/// The measuring loudspeaker had little bass, so below this frequency the sphere stands alone.
const FADE_START_HZ: f64 = 100.0;
/// From here up, the correction applies in full.
const FADE_END_HZ: f64 = 350.0;

pub(super) struct Kemar {
    /// In meters.
    pub radius: f64,
}

impl Kemar {
    fn left_correction(&self, source: Point, grid: &Grid) -> Spectrum {
        // A larger head has the same features at lower frequencies.
        let step_hz = table::STEP_HZ * table::SPHERE_RADIUS / self.radius;
        grid.interpolate(&table::left_correction(source), step_hz)
    }
}

impl Head for Kemar {
    fn ears(&self, source: Point, grid: &Grid) -> Column {
        self.smoothed(source, grid, 0.0)
    }

    /// Only the correction is smoothed, since the sphere has no detail.
    fn smoothed(&self, source: Point, grid: &Grid, octaves: f64) -> Column {
        let left = self.left_correction(source, grid);
        let right = self.left_correction(mirrored(source), grid);
        let mut correction = from_rows(&left, &right);
        if octaves > 0.0 {
            correction = smooth_ears(&correction, source, octaves);
        }
        fade_out_bass(&mut correction, grid);
        let sphere = Sphere::usual(self.radius).ears(source, grid);
        multiply_columns(&sphere, &correction)
    }

    fn usual_smoothing(&self) -> f64 {
        1.0
    }
}

/// Takes a correction to 1 in the bass.
fn fade_out_bass(correction: &mut [Pair], grid: &Grid) {
    for (pair, hz) in correction.iter_mut().zip(grid.frequencies()) {
        if hz >= FADE_END_HZ {
            break;
        }
        let weight = smooth_step((hz - FADE_START_HZ) / (FADE_END_HZ - FADE_START_HZ));
        *pair = pair.map(|value| 1.0 + (value - 1.0) * weight);
    }
}

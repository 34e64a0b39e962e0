//! The default head: a sphere at the real distance, times the way MIT's KEMAR differs from a sphere.
//!
//! Measurements: Bill Gardner and Keith Martin, "HRTF Measurements of a KEMAR Dummy-Head Microphone",
//! MIT Media Lab, 1994.

#[cfg(test)]
mod generator;

use super::{Head, Sphere, smoothing};
use crate::geometry::{Point, azimuth_of, mirrored};
use crate::grid::{Grid, Spectrum};
use crate::math::smooth_step;
use crate::matrix::{Column, Complex, from_rows, multiply_columns};

/// For each direction and frequency, the left ear's correction as two little-endian `i16`. The head is symmetric.
static TABLE: &[u8] = include_bytes!("table.bin");
/// How many azimuths were measured at each elevation, from the lowest.
const RINGS: [usize; 14] = [56, 60, 72, 72, 72, 72, 72, 60, 56, 45, 36, 24, 12, 1];
const LOWEST_RING: f64 = -40.0;
const RING_SPACING: f64 = 10.0;
const BINS: usize = 129;
const STEP_HZ: f64 = 22050.0 / (BINS - 1) as f64;
/// The stored value of a correction of 1.
const UNIT: f64 = 1024.0;
/// The sphere that the corrections are relative to.
const RADIUS: f64 = 0.09;
/// The measuring loudspeaker had little bass, so the correction fades in between these frequencies.
const TRUSTED_HZ: (f64, f64) = (100.0, 350.0);

pub(super) struct Kemar {
    pub radius: f64,
}

impl Kemar {
    fn left_correction(&self, source: Point, grid: &Grid) -> Spectrum {
        let elevation = (source.z / source.norm())
            .clamp(-1.0, 1.0)
            .asin()
            .to_degrees();
        let height =
            ((elevation - LOWEST_RING) / RING_SPACING).clamp(0.0, (RINGS.len() - 1) as f64);
        let mut coarse = vec![Complex::ZERO; BINS];
        for (ring, ring_weight) in straddle(height)
            .into_iter()
            .filter(|(_, weight)| *weight > 0.0)
        {
            let around = azimuth_of(source).rem_euclid(360.0) / 360.0 * RINGS[ring] as f64;
            for (step, weight) in straddle(around) {
                let direction = RINGS[..ring].iter().sum::<usize>() + step % RINGS[ring];
                for (sum, bytes) in coarse
                    .iter_mut()
                    .zip(TABLE[direction * BINS * 4..].chunks_exact(4))
                {
                    let [re, im] =
                        [0, 2].map(|at| f64::from(i16::from_le_bytes([bytes[at], bytes[at + 1]])));
                    *sum += Complex::new(re, im) * (ring_weight * weight / UNIT);
                }
            }
        }
        // A larger head has the same features at lower frequencies.
        grid.interpolate(&coarse, STEP_HZ * RADIUS / self.radius)
    }
}

impl Head for Kemar {
    fn ears(&self, source: Point, grid: &Grid) -> Column {
        self.smoothed(source, grid, 0.0)
    }

    fn smoothed(&self, source: Point, grid: &Grid, octaves: f64) -> Column {
        let [left, right] =
            [source, mirrored(source)].map(|source| self.left_correction(source, grid));
        let mut correction = from_rows(&left, &right);
        if octaves > 0.0 {
            correction = smoothing::smooth_ears(&correction, source, octaves);
        }
        for (pair, hz) in correction
            .iter_mut()
            .zip(grid.frequencies())
            .take_while(|(_, hz)| *hz < TRUSTED_HZ.1)
        {
            let trust = smooth_step((hz - TRUSTED_HZ.0) / (TRUSTED_HZ.1 - TRUSTED_HZ.0));
            *pair = pair.map(|value| 1.0 + (value - 1.0) * trust);
        }
        multiply_columns(&Sphere::usual(self.radius).ears(source, grid), &correction)
    }

    fn usual_smoothing(&self) -> f64 {
        1.0
    }
}

/// The whole numbers on either side of a position, with their weights.
fn straddle(position: f64) -> [(usize, f64); 2] {
    [
        (position as usize, 1.0 - position.fract()),
        (position as usize + 1, position.fract()),
    ]
}

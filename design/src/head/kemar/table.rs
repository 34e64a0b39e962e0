//! The stored corrections: KEMAR's left ear over a sphere's, for each measured direction.
//!
//! The head is symmetric, so the right ear needs no table. The directions lie on rings of equal
//! elevation, from the lowest ring up. Each ring starts straight ahead and turns left in even
//! steps. Each direction has [`BINS`] values, each a real and an imaginary little-endian `i16`.

use crate::geometry::{Point, azimuth_of, elevation_of};
use crate::grid::Spectrum;
use crate::matrix::Complex;

pub(super) static TABLE: &[u8] = include_bytes!("table.bin");
const BYTES_PER_VALUE: usize = 4;

/// How many azimuths each ring has.
pub(super) const RING_SIZES: [usize; 14] = [56, 60, 72, 72, 72, 72, 72, 60, 56, 45, 36, 24, 12, 1];
pub(super) const LOWEST_RING_DEGREES: f64 = -40.0;
pub(super) const RING_SPACING_DEGREES: f64 = 10.0;
/// How many frequencies each direction has, from 0 Hz to 22,050 Hz.
pub(super) const BINS: usize = 129;
pub(super) const STEP_HZ: f64 = 22050.0 / (BINS - 1) as f64;
/// The stored number that stands for a correction of 1.
pub(super) const STORED_ONE: f64 = 1024.0;
/// The radius, in meters, of the sphere that the corrections are relative to.
pub(super) const SPHERE_RADIUS: f64 = 0.09;

/// The index of a ring's first direction, among all directions.
pub(super) fn ring_start(ring: usize) -> usize {
    RING_SIZES[..ring].iter().sum()
}

/// The left ear's correction for any direction, every [`STEP_HZ`]. It is interpolated linearly
/// between the two nearest rings, and on each of those between the two nearest azimuths.
pub(super) fn left_correction(source: Point) -> Spectrum {
    let top_ring = (RING_SIZES.len() - 1) as f64;
    let ring_position = (elevation_of(source) - LOWEST_RING_DEGREES) / RING_SPACING_DEGREES;
    let turns = azimuth_of(source).rem_euclid(360.0) / 360.0;

    let mut correction = vec![Complex::ZERO; BINS];
    for ring in neighbors_of(ring_position.clamp(0.0, top_ring)) {
        // Past the top ring there is none to read.
        if ring.weight > 0.0 {
            let ring_size = RING_SIZES[ring.index];
            for azimuth in neighbors_of(turns * ring_size as f64) {
                let direction = ring_start(ring.index) + azimuth.index % ring_size;
                add_direction(&mut correction, direction, ring.weight * azimuth.weight);
            }
        }
    }
    correction
}

/// Adds one direction's stored correction, times a weight, to a sum.
fn add_direction(sum: &mut [Complex], direction: usize, weight: f64) {
    let scale = weight / STORED_ONE;
    let (values, _) = TABLE[direction * BINS * BYTES_PER_VALUE..].as_chunks();
    for (sum, &[re_low, re_high, im_low, im_high]) in sum.iter_mut().zip(values) {
        let re = i16::from_le_bytes([re_low, re_high]);
        let im = i16::from_le_bytes([im_low, im_high]);
        *sum += Complex::new(re.into(), im.into()) * scale;
    }
}

/// A whole number next to a position, with its weight in a linear interpolation.
struct Neighbor {
    index: usize,
    weight: f64,
}

fn neighbors_of(position: f64) -> [Neighbor; 2] {
    let below = Neighbor {
        index: position as usize,
        weight: 1.0 - position.fract(),
    };
    let above = Neighbor {
        index: position as usize + 1,
        weight: position.fract(),
    };
    [below, above]
}

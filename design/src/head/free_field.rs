//! Two points with no head between them.
//!
//! `H = (r / d) · exp(-iω(d - r) / c)`
//!
//! `d` is the distance from the source to the ear, and `r` that to the center of the head.

use super::model::Head;
use crate::geometry::{Point, SOUND_SPEED, mirrored};
use crate::grid::{Grid, Spectrum};
use crate::matrix::{Column, from_rows};

pub(super) struct FreeField {
    /// Half the distance between the ears, in meters.
    pub radius: f64,
}

impl Head for FreeField {
    fn ears(&self, source: Point, grid: &Grid) -> Column {
        let left_ear = Point::y() * self.radius;
        let left = response_at(left_ear, source, grid);
        let right = response_at(mirrored(left_ear), source, grid);
        from_rows(&left, &right)
    }
}

fn response_at(ear: Point, source: Point, grid: &Grid) -> Spectrum {
    let to_center = source.norm();
    let to_ear = (source - ear).norm();
    let gain = to_center / to_ear;
    let seconds = (to_ear - to_center) / SOUND_SPEED;
    grid.delay(seconds).map(|delay| delay * gain).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::point_at;
    use crate::matrix::{LEFT, RIGHT};

    #[test]
    fn a_source_at_the_side_is_a_diameter_farther_from_the_other_ear() {
        let grid = Grid::new(51200.0, 512);
        let ears = FreeField { radius: 0.1 }.ears(point_at(90.0, 0.0, 1.0), &grid);
        let at_500_hz = ears[5];
        let ratio = at_500_hz[RIGHT] / at_500_hz[LEFT];
        assert!((ratio.norm() - 0.9 / 1.1).abs() < 1e-9);
        assert!((ratio.arg().to_degrees() + 360.0 * 500.0 * 0.2 / 343.0).abs() < 1e-6);
    }
}

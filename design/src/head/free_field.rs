//! Two points and no head between them: `H = (r / d) · exp(-iω(d - r) / c)`, `d` being the path to the ear.

use super::Head;
use crate::geometry::{Point, SOUND_SPEED};
use crate::grid::Grid;
use crate::matrix::{Column, from_rows};

pub(super) struct FreeField {
    pub radius: f64,
}

impl Head for FreeField {
    fn ears(&self, source: Point, grid: &Grid) -> Column {
        let [left, right] = [self.radius, -self.radius].map(|side| {
            let (center, path) = (source.norm(), (source - Point::y() * side).norm());
            grid.delay((path - center) / SOUND_SPEED)
                .map(|turn| turn * (center / path))
                .collect::<Vec<_>>()
        });
        from_rows(&left, &right)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::point_at;

    #[test]
    fn a_source_at_the_side_is_a_diameter_farther_from_the_other_ear() {
        let grid = Grid::new(51200.0, 512);
        let ears = FreeField { radius: 0.1 }.ears(point_at(90.0, 0.0, 1.0), &grid)[5];
        let ratio = ears.y / ears.x;
        assert!((ratio.norm() - 0.9 / 1.1).abs() < 1e-9);
        assert!((ratio.arg().to_degrees() + 360.0 * 500.0 * 0.2 / 343.0).abs() < 1e-6);
    }
}

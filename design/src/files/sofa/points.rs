//! The variables that hold points or directions, in whichever coordinates and units they state.

use super::variables::SofaFile;
use crate::files::cause::{Cause, reject};
use crate::files::limits::MAX_DIRECTIONS;
use crate::geometry::{Point, point_at};
use crate::settings::parse_quantity;

/// How three numbers give a point.
#[derive(Clone, Copy)]
pub(super) struct Coordinates {
    /// Azimuth, elevation and distance, and not x, y and z.
    is_spherical: bool,
    degrees_per_unit: f64,
    meters_per_unit: f64,
}

impl Coordinates {
    pub(super) const CARTESIAN: Self = Self {
        is_spherical: false,
        degrees_per_unit: 1.0,
        meters_per_unit: 1.0,
    };
    pub(super) const SPHERICAL: Self = Self {
        is_spherical: true,
        ..Self::CARTESIAN
    };

    /// What a variable's `Type` and `Units` say. What they leave unsaid is as `usual`.
    pub(super) fn of(file: &SofaFile, name: &str, usual: Self) -> Self {
        let kind = file.attribute(Some(name), "Type");
        let units = file.attribute(Some(name), "Units");
        let degrees_per_unit = first_unit(&units, "degrees");
        let is_spherical = if kind.is_empty() {
            usual.is_spherical || degrees_per_unit.is_some()
        } else {
            kind.starts_with("spherical")
        };
        Self {
            is_spherical,
            degrees_per_unit: degrees_per_unit.unwrap_or(usual.degrees_per_unit),
            meters_per_unit: first_unit(&units, "meters").unwrap_or(usual.meters_per_unit),
        }
    }

    pub(super) fn point(self, [first, second, third]: [f64; 3]) -> Point {
        let scale = self.degrees_per_unit;
        let unscaled = if self.is_spherical {
            point_at(first * scale, second * scale, third)
        } else {
            Point::new(first, second, third)
        };
        unscaled * self.meters_per_unit
    }

    /// A vector of any length. Some files leave a direction's radius at zero.
    pub(super) fn direction(self, [first, second, third]: [f64; 3]) -> Point {
        let third = if self.is_spherical { 1.0 } else { third };
        self.point([first, second, third])
    }
}

/// The size in `base_unit` of the first such unit in a list like `degree, degree, metre`.
fn first_unit(units: &str, base_unit: &str) -> Option<f64> {
    let words = units.split(|letter: char| !letter.is_alphabetic());
    words
        .filter(|word| !word.is_empty())
        .find_map(|word| parse_quantity(&format!("1 {word}"), base_unit))
}

/// A variable's rows of three numbers. A further axis may give each row for each measurement.
pub(super) struct Rows {
    values: Vec<f32>,
    pub count: usize,
    /// The length of the further axis, or 1.
    pub depth: usize,
}

impl Rows {
    /// None if the file lacks the variable.
    pub(super) fn read(file: &SofaFile, name: &str) -> Result<Option<Self>, Cause> {
        let Some(shape) = file.shape(name)? else {
            return Ok(None);
        };
        let (count, depth) = match shape.as_slice() {
            [3] => (1, 1),
            [count, 3, further_axes @ ..] if *count <= MAX_DIRECTIONS => {
                (*count, further_axes.iter().product())
            }
            _ => reject!(
                "its {name} has the shape {shape:?}, not up to {MAX_DIRECTIONS} rows of three \
                 coordinates"
            ),
        };
        Ok(Some(Self {
            values: file.required(name)?.values,
            count,
            depth,
        }))
    }

    /// Along an axis of length 1, all share one value.
    pub(super) fn get(&self, row: usize, layer: usize) -> [f64; 3] {
        let first = 3 * (row % self.count) * self.depth + layer % self.depth;
        [0, 1, 2].map(|axis| self.values[first + axis * self.depth].into())
    }
}

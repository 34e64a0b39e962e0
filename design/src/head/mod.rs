//! Heads: anything that gives both ears' response to a point in space.

mod free_field;
mod kemar;
mod measured;
mod neighbors;
mod shadow;
mod smoothing;
mod sphere;

use std::sync::Arc;

pub(crate) use measured::Measured;
pub(crate) use sphere::Sphere;

use crate::error::Error;
use crate::files::Measurements;
use crate::geometry::Point;
use crate::grid::Grid;
use crate::matrix::{Column, divide_columns, multiply_columns};
use crate::settings::{Model, Settings};

pub(crate) trait Head: Send {
    /// Both ears' response, relative to the free field at the center of the head.
    fn ears(&self, source: Point, grid: &Grid) -> Column;

    /// The same with its detail averaged over `octaves`.
    fn smoothed(&self, source: Point, grid: &Grid, octaves: f64) -> Column {
        let outline = shadow::Shadow::AVERAGE.ears(source, grid);
        let detail = smoothing::without_delays(
            divide_columns(&self.ears(source, grid), &outline),
            grid,
            |detail| smoothing::smooth_ears(detail, source, octaves),
        );
        multiply_columns(&outline, &detail)
    }

    /// What `smoothing=-1` stands for.
    fn usual_smoothing(&self) -> f64 {
        0.0
    }

    /// The frequency above which nothing is known.
    fn bandwidth(&self) -> f64 {
        f64::INFINITY
    }

    /// Where the left and right speaker are taken to stand.
    fn speakers(&self, settings: &Settings) -> Result<[Point; 2], Error> {
        Ok(settings.speakers())
    }
}

impl dyn Head + '_ {
    pub(crate) fn response(&self, source: Point, grid: &Grid, octaves: f64) -> Column {
        if octaves > 0.0 {
            self.smoothed(source, grid, octaves)
        } else {
            self.ears(source, grid)
        }
    }
}

/// The head that the settings ask for. It serves one grid only.
pub(crate) fn choose(settings: &Settings, file: Option<&Arc<Measurements>>) -> Box<dyn Head> {
    let radius = settings.head_radius;
    match (file, settings.model) {
        (Some(file), _) => Box::new(Measured::new(file.clone(), settings)),
        (None, Model::Kemar) => Box::new(kemar::Kemar { radius }),
        (None, Model::Sphere) => Box::new(Sphere {
            radius,
            ear_angle: settings.ear_angle,
        }),
        (None, Model::Shadow) => Box::new(shadow::Shadow { radius }),
        (None, Model::FreeField) => Box::new(free_field::FreeField { radius }),
    }
}

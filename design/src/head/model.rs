//! What every head offers.

use super::shadow::{Shadow, outline};
use super::smoothing::smooth_delayed_ears;
use crate::error::Error;
use crate::geometry::Point;
use crate::grid::Grid;
use crate::matrix::{Column, divide_columns, multiply_columns};
use crate::settings::Settings;
use crate::stop;

/// A source of head-related transfer functions.
pub(crate) trait Head: Send {
    /// Both ears' response, relative to the free field at the center of the head.
    fn ears(&self, source: Point, grid: &Grid) -> Column;

    /// The same with its detail averaged over `octaves`. The outline that all heads share is
    /// divided out first and put back after, so that the averaging leaves it alone.
    fn smoothed(&self, source: Point, grid: &Grid, octaves: f64) -> Column {
        let outline = outline(source, grid);
        let detail = divide_columns(&self.ears(source, grid), &outline);
        let smoothed_detail = smooth_delayed_ears(&detail, source, grid, octaves);
        multiply_columns(&outline, &smoothed_detail)
    }

    /// Both ears' response to the left speaker, and to the right one. They are smoothed if
    /// `octaves` is above zero.
    fn speaker_responses(&self, speakers: [Point; 2], grid: &Grid, octaves: f64) -> [Column; 2] {
        speakers.map(|speaker| self.response(speaker, grid, octaves))
    }

    /// Both ears' response, smoothed if `octaves` is above zero.
    fn response(&self, source: Point, grid: &Grid, octaves: f64) -> Column {
        stop::checkpoint();
        if octaves > 0.0 {
            self.smoothed(source, grid, octaves)
        } else {
            self.ears(source, grid)
        }
    }

    /// The octaves that `smoothing=-1` stands for.
    fn usual_smoothing(&self) -> f64 {
        0.0
    }

    /// The frequency above which nothing is known, in Hz.
    fn bandwidth(&self) -> f64 {
        f64::INFINITY
    }

    /// Where the left and right speaker stand. It is an error if the head has no response from
    /// there.
    fn speakers(&self, settings: &Settings) -> Result<[Point; 2], Error> {
        Ok(settings.speakers())
    }
}

// This stands here and not with its type, because the trait itself is built on the shadow model.
impl Head for Shadow {
    fn ears(&self, source: Point, grid: &Grid) -> Column {
        self.paths(source, grid)
    }
}

//! The far ear as a delay, a gain and a one-pole low-pass filter. Mouchtaris credits this model to
//! Gardner ("Transaural 3-D audio", MIT Media Lab, 1995).
//!
//! `far / near = g · exp(-iωT) / (1 + iωτ)`
//!
//! For a head of radius `a` and a source at an angle `θ` from the median plane, `T` is Woodworth's
//! delay around a sphere, `(θ + sin θ) · a / c`, less a part of the filter's own lag `τ`. The gain
//! `g` is the spreading loss over the longer path, times a loss that grows with `sin θ`.

use std::f64::consts::TAU;

use crate::geometry::{Point, SOUND_SPEED};
use crate::grid::Grid;
use crate::matrix::{Column, Complex, from_rows};

/// `τ` for a source at the side, in units of `a / c`.
const SIDE_TIME_CONSTANT: f64 = 0.7;
/// The fraction of `τ` that is taken off the delay.
const LAG_FRACTION: f64 = 0.5;
/// The level lost at every frequency for a source at the side.
const SIDE_LOSS_NEPERS: f64 = 0.5;
/// The radius of an average head, in meters.
const AVERAGE_RADIUS: f64 = 0.09;

pub(super) struct Shadow {
    /// In meters.
    pub radius: f64,
}

/// The delay and the shadow that any head has. A head's response over this outline is its detail,
/// which changes slowly enough with direction and frequency to be averaged.
pub(super) fn outline(source: Point, grid: &Grid) -> Column {
    let average = Shadow {
        radius: AVERAGE_RADIUS,
    };
    average.paths(source, grid)
}

impl Shadow {
    /// The response from a source to the left and the right ear.
    pub(super) fn paths(&self, source: Point, grid: &Grid) -> Column {
        let sine = (source.y / source.norm()).abs().min(1.0);
        let radius_seconds = self.radius / SOUND_SPEED;
        let time_constant = SIDE_TIME_CONSTANT * radius_seconds * sine;
        let near_delay = -radius_seconds * sine;
        let far_delay = radius_seconds * sine.asin() - LAG_FRACTION * time_constant;

        let near_ear = Point::y() * self.radius.copysign(source.y);
        let far_ear = -near_ear;
        let spreading = (source - near_ear).norm() / (source - far_ear).norm();
        let gain = spreading * (-SIDE_LOSS_NEPERS * sine).exp();

        let near: Vec<Complex> = grid.delay(near_delay).collect();
        let far: Vec<Complex> = grid
            .delay(far_delay)
            .zip(grid.frequencies())
            .map(|(delay, hz)| delay * gain / Complex::new(1.0, TAU * hz * time_constant))
            .collect();
        if source.y >= 0.0 {
            from_rows(&near, &far)
        } else {
            from_rows(&far, &near)
        }
    }
}

//! The far ear as a delay, a gain and a one-pole low-pass filter: the model that Mouchtaris credits to Gardner.
//!
//! `far / near = g · exp(-iωT) / (1 + iωτ)`. `T` is Woodworth's path around a sphere, less the filter's own lag.

use std::f64::consts::TAU;

use super::Head;
use crate::geometry::{Point, SOUND_SPEED};
use crate::grid::Grid;
use crate::matrix::{Column, Complex, Pair};

/// `τ` for a source at the side, in the time that sound takes to cross one radius.
const SHADOW: f64 = 0.7;
/// The part of `τ` that is taken off the delay.
const LAG_COUNTED: f64 = 0.5;
/// The level lost at every frequency for a source at the side, in nepers.
const LOSS: f64 = 0.5;

pub(super) struct Shadow {
    pub radius: f64,
}

impl Shadow {
    /// A smooth outline of any head, for taking the bulk out of a measurement.
    pub(super) const AVERAGE: Self = Self { radius: 0.09 };
}

impl Head for Shadow {
    fn ears(&self, source: Point, grid: &Grid) -> Column {
        let (lateral, crossing) = (
            (source.y / source.norm()).abs().min(1.0),
            self.radius / SOUND_SPEED,
        );
        let offset = Point::y() * self.radius.copysign(source.y);
        let gain = (source - offset).norm() / (source + offset).norm() * (-LOSS * lateral).exp();
        let time_constant = SHADOW * crossing * lateral;
        let near = grid.delay(-crossing * lateral);
        let far = grid.delay(crossing * lateral.asin() - LAG_COUNTED * time_constant);
        let pair = |((near, far), hz): ((Complex, Complex), f64)| {
            let far = far * gain / Complex::new(1.0, TAU * hz * time_constant);
            if source.y >= 0.0 {
                Pair::new(near, far)
            } else {
                Pair::new(far, near)
            }
        };
        near.zip(far).zip(grid.frequencies()).map(pair).collect()
    }
}

//! A head and two speakers.

use crate::error::Error;
use crate::geometry::{Point, Pose};
use crate::grid::Grid;
use crate::head::Head;
use crate::math::smooth_step;
use crate::matrix::{Column, Matrix, from_columns};
use crate::settings::Settings;

/// Ear by speaker, at each frequency.
pub(crate) type Plant = Vec<Matrix>;

/// Meters at which the nearer ear's advantage in distance is gone.
const DISTANT: f64 = 1000.0;
/// The top part of the bandwidth, over which the head fades out.
const EDGE: f64 = 0.1;

pub(crate) struct Scene<'a> {
    head: &'a dyn Head,
    pub grid: &'a Grid,
    /// As the listener sees them. The engine evens out their distances, so the plant need not.
    pub speakers: [Point; 2],
    octaves: f64,
    bandwidth: f64,
}

impl<'a> Scene<'a> {
    pub(crate) fn new(
        head: &'a dyn Head,
        grid: &'a Grid,
        settings: &Settings,
    ) -> Result<Self, Error> {
        let speakers = head
            .speakers(settings)?
            .map(|speaker| Pose::of(settings).sees(speaker));
        let octaves = if settings.smoothing < 0.0 {
            head.usual_smoothing()
        } else {
            settings.smoothing
        };
        let designed_up_to = if grid.working_rate() < grid.rate {
            grid.working_rate() / 2.0
        } else {
            f64::INFINITY
        };
        Ok(Self {
            head,
            grid,
            speakers,
            octaves,
            bandwidth: head.bandwidth().min(designed_up_to),
        })
    }

    pub(crate) fn plant(&self) -> Plant {
        self.plant_at(self.speakers)
    }

    pub(crate) fn distant_plant(&self) -> Plant {
        self.plant_at(self.speakers.map(|speaker| speaker.normalize() * DISTANT))
    }

    /// A virtual source keeps more detail than the plant does: the pinna's notches tell its height.
    pub(crate) fn source(&self, point: Point) -> Column {
        self.head.response(point, self.grid, self.octaves / 4.0)
    }

    /// 1 where the head is known, falling to 0 where it is not.
    pub(crate) fn known(&self, hz: f64) -> f64 {
        smooth_step((1.0 - hz / self.bandwidth) / EDGE)
    }

    fn plant_at(&self, speakers: [Point; 2]) -> Plant {
        let [left, right] =
            speakers.map(|speaker| self.head.response(speaker, self.grid, self.octaves));
        let mut plant = from_columns(&left, &right);
        // Where nothing is known there is nothing to invert.
        for (paths, hz) in plant
            .iter_mut()
            .zip(self.grid.frequencies())
            .filter(|(_, hz)| self.known(*hz) < 1.0)
        {
            *paths = paths.scale(self.known(hz)) + Matrix::identity().scale(1.0 - self.known(hz));
        }
        plant
    }
}

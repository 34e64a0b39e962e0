//! A head and two speakers, and the plant that they make.

use crate::error::Error;
use crate::geometry::{Point, Pose};
use crate::grid::Grid;
use crate::head::Head;
use crate::math::smooth_step;
use crate::matrix::{Column, Matrix, from_columns};
use crate::settings::Settings;

/// The paths from the speakers to the ears, at each frequency.
///
/// Rows are ears and columns are speakers, left first. So the direct paths are on the diagonal,
/// and the cross paths are off it.
pub(crate) type Plant = Vec<Matrix>;

/// From this far away, neither ear gains by being nearer to the source.
const DISTANT_METERS: f64 = 1000.0;
/// A head fades out over this fraction of its bandwidth, at the top.
const BANDWIDTH_FADE: f64 = 0.1;

/// A listener in front of two speakers.
pub(crate) struct Scene<'a> {
    head: &'a dyn Head,
    /// The frequencies of every response that the scene gives.
    pub grid: &'a Grid,
    /// The left and right speaker, as the listener sees them. The engine evens out their
    /// distances, so the plant need not.
    pub speakers: [Point; 2],
    smoothing_octaves: f64,
    /// Nothing is known of the head above this frequency.
    bandwidth_hz: f64,
}

impl<'a> Scene<'a> {
    /// Fails if the head has no response from where the speakers are.
    pub(crate) fn new(
        head: &'a dyn Head,
        grid: &'a Grid,
        settings: &Settings,
    ) -> Result<Self, Error> {
        let pose = Pose::of(settings);
        let speakers = head.speakers(settings)?.map(|speaker| pose.sees(speaker));
        let smoothing_octaves = if settings.smoothing < 0.0 {
            head.usual_smoothing()
        } else {
            settings.smoothing
        };
        let mut bandwidth_hz = head.bandwidth();
        // At high rates, only the lower part of the stream's band is designed.
        if grid.working_rate() < grid.rate {
            bandwidth_hz = bandwidth_hz.min(grid.working_rate() / 2.0);
        }
        Ok(Self {
            head,
            grid,
            speakers,
            smoothing_octaves,
            bandwidth_hz,
        })
    }

    /// The plant of the speakers where they stand.
    pub(crate) fn plant(&self) -> Plant {
        self.plant_at(self.speakers)
    }

    /// The plant of speakers in the same directions, but far away.
    pub(crate) fn distant_plant(&self) -> Plant {
        let move_away = |speaker: Point| speaker.normalize() * DISTANT_METERS;
        self.plant_at(self.speakers.map(move_away))
    }

    /// Both ears' response to a virtual source.
    pub(crate) fn source_response(&self, source: Point) -> Column {
        // It is smoothed less than the plant, since the pinna's notches tell a source's height.
        let octaves = self.smoothing_octaves / 4.0;
        self.head.response(source, self.grid, octaves)
    }

    /// 1 at frequencies where the head is known, falling to 0 where it is not.
    pub(crate) fn bandwidth_fade(&self, hz: f64) -> f64 {
        smooth_step((1.0 - hz / self.bandwidth_hz) / BANDWIDTH_FADE)
    }

    fn plant_at(&self, speakers: [Point; 2]) -> Plant {
        let octaves = self.smoothing_octaves;
        let [left, right] = self.head.speaker_responses(speakers, self.grid, octaves);
        let mut plant = from_columns(&left, &right);
        // Where the head is unknown the plant becomes the identity, which leaves nothing to invert.
        for (paths, hz) in plant.iter_mut().zip(self.grid.frequencies()) {
            let known = self.bandwidth_fade(hz);
            if known < 1.0 {
                *paths = paths.scale(known) + Matrix::identity().scale(1.0 - known);
            }
        }
        plant
    }
}

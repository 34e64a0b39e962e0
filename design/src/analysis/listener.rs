//! A simulated listener in front of the speakers.

use std::path::Path;

use super::transfer::{Transfer, analysis_grid};
use crate::error::Error;
use crate::files::Measurements;
use crate::geometry::{Point, Pose, SOUND_SPEED, point_at};
use crate::grid::Grid;
use crate::head::{self, Head, Measured};
use crate::matrix::{Column, from_columns};
use crate::problem::Plant;
use crate::settings::{Settings, file_name};

/// A simulated head in front of two speakers, which stand where the settings put them.
pub struct Listener {
    head: Box<dyn Head>,
    /// The left and right speaker, seen from the seat.
    speakers: [Point; 2],
    grid: Grid,
}

impl Listener {
    /// The head that the settings design for, with no smoothing.
    pub fn of(settings: &Settings) -> Result<Self, Error> {
        let measurements = match &settings.hrtf_file {
            Some(name) => Some(Measurements::read(&file_name::to_path(name))?),
            None => None,
        };
        Self::new(head::choose(settings, measurements.as_ref()), settings)
    }

    /// The head in a file that `hrtf-file` would take, exactly as it was measured.
    pub fn measured(path: &Path, settings: &Settings) -> Result<Self, Error> {
        let file = Measurements::read(path)?;
        if file.is_own {
            return Self::new(head::choose(settings, Some(&file)), settings);
        }
        Self::new(Box::new(Measured::untouched(file, settings)), settings)
    }

    fn new(head: Box<dyn Head>, settings: &Settings) -> Result<Self, Error> {
        settings.check()?;
        Ok(Self {
            speakers: head.speakers(settings)?,
            head,
            grid: analysis_grid(),
        })
    }

    /// The paths from the speakers to the ears, for the listener in a given pose.
    ///
    /// They include the change in level and in time of flight that comes from leaving the seat.
    pub fn plant(&self, pose: Pose) -> Transfer {
        Transfer::new(self.paths(pose))
    }

    /// The matrices of [`plant`](Self::plant).
    pub(super) fn paths(&self, pose: Pose) -> Plant {
        let seen = self.speakers_from(pose);
        let mut responses = self.head.speaker_responses(seen, &self.grid, 0.0);
        for (speaker, response) in responses.iter_mut().enumerate() {
            self.move_away(
                response,
                self.speakers[speaker].norm(),
                seen[speaker].norm(),
            );
        }
        let [left, right] = responses;
        from_columns(&left, &right)
    }

    /// The left and right speaker, as the listener sees them.
    pub(super) fn speakers_from(&self, pose: Pose) -> [Point; 2] {
        self.speakers.map(|speaker| pose.sees(speaker))
    }

    /// Both ears' response to each speaker's mirror image, which is `offset` away from it.
    pub(super) fn image_responses(&self, pose: Pose, offset: Point) -> [Column; 2] {
        let images = self.speakers.map(|speaker| pose.sees(speaker + offset));
        images.map(|image| self.head.ears(image, &self.grid))
    }

    /// Both ears' response to a source that is as far away as the speakers, and `azimuth` degrees
    /// to the left of the nose.
    pub(super) fn source_response(&self, azimuth: f64) -> Column {
        let source = point_at(azimuth, 0.0, self.speakers[0].norm());
        self.head.ears(source, &self.grid)
    }

    /// Makes a response later and quieter, for a speaker that is no longer at its first distance.
    fn move_away(&self, response: &mut Column, from_meters: f64, to_meters: f64) {
        let extra_seconds = (to_meters - from_meters) / SOUND_SPEED;
        let distance_gain = from_meters / to_meters;
        for (ears, delay) in response.iter_mut().zip(self.grid.delay(extra_seconds)) {
            *ears *= delay * distance_gain;
        }
    }
}

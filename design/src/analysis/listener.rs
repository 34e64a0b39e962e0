//! A simulated listener in front of the speakers.

use std::path::Path;

use super::transfer::{Transfer, analysis_grid};
use crate::error::Error;
use crate::files::Measurements;
use crate::geometry::{Point, Pose, SOUND_SPEED};
use crate::grid::Grid;
use crate::head::{self, Head, Measured};
use crate::matrix::{Column, from_columns};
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
        let head = Measured::untouched(Measurements::read(path)?, settings);
        Self::new(Box::new(head), settings)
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
        let [left, right] = self.speakers.map(|speaker| self.ears(speaker, pose));
        Transfer::new(from_columns(&left, &right))
    }

    /// Both ears' response to one speaker.
    fn ears(&self, speaker: Point, pose: Pose) -> Column {
        let seen = pose.sees(speaker);
        let extra_seconds = (seen.norm() - speaker.norm()) / SOUND_SPEED;
        let distance_gain = speaker.norm() / seen.norm();
        let mut response = self.head.ears(seen, &self.grid);
        for (ears, delay) in response.iter_mut().zip(self.grid.delay(extra_seconds)) {
            *ears *= delay * distance_gain;
        }
        response
    }
}

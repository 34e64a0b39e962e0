//! A simulated listener in front of the speakers.

use std::path::Path;

use super::{Transfer, grid};
use crate::error::Error;
use crate::files::Measurements;
use crate::geometry::{Point, Pose, SOUND_SPEED};
use crate::grid::Grid;
use crate::head::{self, Head, Measured};
use crate::matrix::{Column, from_columns};
use crate::settings::Settings;

pub struct Listener {
    head: Box<dyn Head>,
    speakers: [Point; 2],
    grid: Grid,
}

impl Listener {
    /// The head that the settings design for, with no smoothing.
    pub fn of(settings: &Settings) -> Result<Self, Error> {
        let file = settings
            .hrtf_file
            .as_ref()
            .map(|name| Measurements::read(Path::new(name)))
            .transpose()?;
        Self::new(head::choose(settings, file.as_ref()), settings)
    }

    /// The head in a file that `hrtf-file` would take, exactly as it was measured.
    pub fn measured(path: &Path, settings: &Settings) -> Result<Self, Error> {
        Self::new(
            Box::new(Measured::untouched(Measurements::read(path)?, settings)),
            settings,
        )
    }

    fn new(head: Box<dyn Head>, settings: &Settings) -> Result<Self, Error> {
        settings.check()?;
        Ok(Self {
            speakers: head.speakers(settings)?,
            head,
            grid: grid(),
        })
    }

    /// The paths from the speakers to the ears, time of flight included.
    pub fn plant(&self, pose: Pose) -> Transfer {
        let [left, right] = self.speakers.map(|speaker| -> Column {
            let seen = pose.sees(speaker);
            let (flight, spreading) = (
                (seen.norm() - speaker.norm()) / SOUND_SPEED,
                speaker.norm() / seen.norm(),
            );
            let ears = self.head.ears(seen, &self.grid).into_iter();
            ears.zip(self.grid.delay(flight))
                .map(|(ears, turn)| ears * (turn * spreading))
                .collect()
        });
        Transfer(from_columns(&left, &right))
    }
}

//! Where listeners in an ordinary room would hear a sound that is played through a filter.
//!
//! [`room`] gives what reaches the ears, and [`hearing`] reads directions from that. The few
//! constants of both were chosen so that the result agrees with a fuller simulation of measured
//! people. `docs/figures.md` compares the two.

mod hearing;
mod room;

use self::hearing::Hearing;
use self::room::Room;
use super::listener::Listener;
use super::people;
use super::transfer::Transfer;
use crate::error::Error;
use crate::geometry::Pose;
use crate::math::amplitude;
use crate::matrix::{Column, real_pair};
use crate::settings::Settings;

/// Three people stand for all: each one's head radius in meters, and how much their paths differ
/// from the built-in head's, relative to the median person of [`people`].
const CROWD: [(f64, f64); 3] = [(0.083, 1.25), (0.09, 0.4), (0.097, 0.7)];

/// A sound in a stereo recording.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Sound {
    /// Louder in one channel by so many dB, as in a studio mix. A hard pan is infinite.
    Panned(f64),
    /// Recorded at the listener's own ears, from so many degrees to the side.
    Binaural(f64),
}

/// Where a sound is heard, as the mean of that sound at the left and at the right.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Direction {
    /// Degrees from the center, by the time difference between the ears.
    pub by_time: f64,
    /// Degrees from the center, by the level difference. It tells no more than 60.
    pub by_level: f64,
    /// How well the time differences fit one direction: 1 for a point, and 0 for none.
    pub focus: f64,
}

/// Listeners who each take the seat in turn. Making them is the slow part.
pub struct Audience {
    members: Vec<Member>,
}

struct Member {
    hearing: Hearing,
    room: Room,
}

impl Audience {
    /// People in general. Only the places of the speakers and the listener count.
    pub fn people(settings: &Settings) -> Result<Self, Error> {
        let mut members = Vec::new();
        for (radius, error_scale) in CROWD {
            let listener = people::listener_of_size(radius, settings)?;
            let path_error = error_scale * people::median_error(settings);
            members.push(Member::new(&listener, Pose::of(settings), path_error));
        }
        Ok(Self { members })
    }

    /// One listener whose head is known.
    pub fn one(listener: &Listener, pose: Pose) -> Self {
        Self {
            members: vec![Member::new(listener, pose, 0.0)],
        }
    }

    /// The mean of where they hear a sound through a filter.
    pub fn direction(&self, sound: Sound, filter: &Transfer) -> Direction {
        let weight = 0.5 / self.members.len() as f64;
        let mut mean = Direction::default();
        for member in &self.members {
            for leftward in [1.0, -1.0] {
                let feeds = filter.applied_to(&member.channels(sound, leftward));
                let arrival = member.room.arrival(&feeds);
                let by_time = member.hearing.place_by_time(&arrival);
                mean.by_time += weight * leftward * by_time.azimuth;
                mean.focus += weight * by_time.focus;
                mean.by_level += weight * leftward * member.hearing.azimuth_by_level(&arrival);
            }
        }
        mean
    }
}

impl Member {
    fn new(listener: &Listener, pose: Pose, path_error: f64) -> Self {
        Self {
            hearing: Hearing::new(listener),
            room: Room::new(listener, pose, path_error),
        }
    }

    /// The recording's two channels. `leftward` is 1 for a sound at the left, and -1 at the right.
    fn channels(&self, sound: Sound, leftward: f64) -> Column {
        match sound {
            Sound::Panned(db) => {
                let softer = amplitude(-db);
                let gains = if leftward > 0.0 {
                    [1.0, softer]
                } else {
                    [softer, 1.0]
                };
                vec![real_pair(gains); room::BINS]
            }
            Sound::Binaural(degrees) => self.hearing.real_source(leftward * degrees).clone(),
        }
    }
}

//! Turns pictures into poses.
//!
//! `seating` takes a `seat`, and from then on `follower` follows its listener. Both get faces from
//! `finder`, and the follower matches a `template`. `generic` and `geometry` serve them all.

mod finder;
mod follower;
mod generic;
mod geometry;
mod seat;
mod seating;
mod template;

use xtc_design::Pose;

use follower::Follower;
use geometry::{Lens, Placement, Shot};
use seat::{Seat, SeatError};
use seating::Seating;

use crate::model::Model;
use crate::picture::Picture;

/// What is known about the camera.
#[derive(Clone, Copy)]
pub(crate) struct Optics {
    pub(crate) field_of_view_degrees: f64,
    pub(crate) camera_distance_meters: Option<f64>,
    pub(crate) is_mirrored: bool,
}

/// What a picture shows of the listener.
pub(crate) struct Estimate {
    pub(crate) pose: Pose,
    /// The face's marks, in pixels.
    pub(crate) marks: Vec<[f64; 2]>,
    /// The seat's text, if this picture has completed it.
    pub(crate) new_seat: Option<String>,
}

enum Phase {
    Seating(Box<Seating>),
    Following(Box<Follower>),
}

pub(crate) struct Estimator {
    optics: Optics,
    phase: Phase,
}

impl Estimator {
    pub(crate) fn new(optics: Optics) -> Self {
        Self {
            optics,
            phase: Phase::Seating(Box::default()),
        }
    }

    pub(crate) fn use_seat(&mut self, text: &str) -> Result<(), SeatError> {
        let seat = Seat::from_text(text, self.optics.field_of_view_degrees)?;
        self.phase = Phase::Following(Box::new(Follower::new(seat)));
        Ok(())
    }

    pub(crate) fn has_seat(&self) -> bool {
        matches!(self.phase, Phase::Following(_))
    }

    /// Takes a new seat from the next steady second.
    pub(crate) fn recenter(&mut self) {
        self.phase = Phase::Seating(Box::default());
    }

    /// Forgets all but the seat, for a stream whose time starts again.
    pub(crate) fn restart(&mut self) {
        match &mut self.phase {
            Phase::Seating(seating) => **seating = Seating::default(),
            Phase::Following(follower) => **follower = Follower::new(follower.seat.clone()),
        }
    }

    /// None if the picture gives no pose that can be trusted. `seconds` counts from the start of
    /// the stream.
    pub(crate) fn estimate(
        &mut self,
        model: &mut Model,
        picture: &Picture,
        seconds: f64,
    ) -> Option<Estimate> {
        if picture.is_blank() {
            return None;
        }
        let lens = Lens::new(picture, self.optics.field_of_view_degrees);
        let shot = Shot { picture, lens };
        match &mut self.phase {
            Phase::Following(follower) => {
                let head = follower.follow(model, shot, seconds)?;
                Some(describe(&follower.seat, &head, lens, self.optics))
            }
            Phase::Seating(seating) => {
                let progress = seating.add(model, shot, seconds)?;
                let mut estimate = describe(progress.seat, &progress.head, lens, self.optics);
                if progress.is_complete {
                    estimate.new_seat =
                        Some(progress.seat.to_text(self.optics.field_of_view_degrees));
                    let mut follower = Follower::new(progress.seat.clone());
                    follower.start(shot, progress.head, seconds);
                    self.phase = Phase::Following(Box::new(follower));
                }
                Some(estimate)
            }
        }
    }
}

fn describe(seat: &Seat, head: &Placement, lens: Lens, optics: Optics) -> Estimate {
    let mut pose = seat.pose(head, optics.camera_distance_meters);
    if optics.is_mirrored {
        pose.x = -pose.x;
        pose.yaw = -pose.yaw;
    }
    let marks = seat.project(head).map(|ray| lens.pixel(ray).to_array());
    Estimate {
        pose,
        marks: marks.to_vec(),
        new_seat: None,
    }
}

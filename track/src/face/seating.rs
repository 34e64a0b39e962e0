//! Takes a seat: the mean marks of the nearest face over a steady second.

use glam::DVec3;

use super::finder::{self, Face, Region};
use super::geometry::{Placement, Shot, Spread};
use super::seat::Seat;
use crate::model::Model;

/// These are a little short, so that ten samples are taken within the second.
const SAMPLE_SECONDS: f64 = 0.09;
const STEADY_SECONDS: f64 = 0.88;
/// A face that strays further from its mean starts the second again. The limit grows with the
/// wait, so that a restless listener gets a seat too.
const STEADY_MM: f64 = 15.0;
const STEADY_MM_PER_SECOND: f64 = 15.0;
/// The marks of a face that is turned further from the camera cannot be trusted.
const MAX_VIEW_DEGREES: f64 = 35.0;
/// A face that is missed for longer is gone.
const MAX_GAP_SECONDS: f64 = 0.4;
const FOLLOW_REACH_MM: f64 = 40.0;
/// The whole picture is searched often while a camera starts, and then seldom, since it is costly.
const EAGER_SECONDS: f64 = 3.0;
const EAGER_SEARCH_SECONDS: f64 = 0.5;
const IDLE_SEARCH_SECONDS: f64 = 1.0;

/// The mean of a face so far.
struct Average {
    seat: Seat,
    samples: f64,
    start_seconds: f64,
    latest_seconds: f64,
    latest_head: Placement,
}

#[derive(Default)]
pub(super) struct Seating {
    average: Option<Average>,
    first_seen_seconds: Option<f64>,
    next_sample_seconds: f64,
    is_in_sight: bool,
}

/// A frame's part in the seat.
pub(super) struct Progress<'a> {
    pub(super) seat: &'a Seat,
    pub(super) head: Placement,
    pub(super) is_complete: bool,
}

impl Seating {
    /// None if no face is in sight. Marks are costly, so most frames repeat the latest sample.
    pub(super) fn add(
        &mut self,
        model: &mut Model,
        shot: Shot,
        seconds: f64,
    ) -> Option<Progress<'_>> {
        if seconds >= self.next_sample_seconds {
            self.is_in_sight = self.sample(model, shot, seconds).is_some();
            let wait_seconds = match self.average {
                Some(_) => SAMPLE_SECONDS,
                None if seconds < EAGER_SECONDS => EAGER_SEARCH_SECONDS,
                None => IDLE_SEARCH_SECONDS,
            };
            self.next_sample_seconds = seconds + wait_seconds;
        }
        let average = self.average.as_ref().filter(|_| self.is_in_sight)?;
        Some(Progress {
            seat: &average.seat,
            head: average.latest_head,
            is_complete: average.latest_seconds - average.start_seconds >= STEADY_SECONDS,
        })
    }

    /// Adds the nearest face to the mean, or starts a new mean from it.
    fn sample(&mut self, model: &mut Model, shot: Shot, seconds: f64) -> Option<&Average> {
        let face = self.nearest_face(model, shot, seconds)?;
        let alone = Seat::new(face.marks)?;
        if alone.head.degrees_from_view(DVec3::Z) > MAX_VIEW_DEGREES {
            return None;
        }
        let waited_seconds = seconds - *self.first_seen_seconds.get_or_insert(seconds);
        let limit_mm = STEADY_MM + STEADY_MM_PER_SECOND * waited_seconds;

        let earlier = self.average.take();
        let continued = earlier.and_then(|average| average.with(&face, seconds, limit_mm));
        Some(self.average.insert(continued.unwrap_or(Average {
            latest_head: alone.head,
            seat: alone,
            samples: 1.0,
            start_seconds: seconds,
            latest_seconds: seconds,
        })))
    }

    fn nearest_face(&mut self, model: &mut Model, shot: Shot, seconds: f64) -> Option<Face> {
        let is_gone = |average: &mut Average| seconds - average.latest_seconds > MAX_GAP_SECONDS;
        self.average.take_if(is_gone);
        let region = match &self.average {
            Some(average) => Region::Around {
                head: average.latest_head,
                reach_mm: FOLLOW_REACH_MM,
            },
            None => Region::Whole,
        };
        let size = |face: &Face| Spread::of(&face.marks).radius;
        let faces = finder::find_faces(model, shot, region);
        faces.into_iter().max_by(|a, b| size(a).total_cmp(&size(b)))
    }
}

impl Average {
    /// None if the face has strayed by more than `limit_mm`.
    fn with(self, face: &Face, seconds: f64, limit_mm: f64) -> Option<Self> {
        let samples = self.samples + 1.0;
        let mut marks = self.seat.marks;
        let mut square_sum = 0.0;
        for (mean, &mark) in marks.iter_mut().zip(&face.marks) {
            square_sum += mean.distance_squared(mark);
            *mean += (mark - *mean) / samples;
        }
        let strayed_mm = (square_sum / marks.len() as f64).sqrt() * self.seat.head.position_mm.z;
        if strayed_mm > limit_mm {
            return None;
        }
        let seat = Seat::new(marks)?;
        Some(Self {
            latest_head: seat.fit(&face.marks)?.placement,
            seat,
            samples,
            start_seconds: self.start_seconds,
            latest_seconds: seconds,
        })
    }
}

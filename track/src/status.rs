//! What the tracker is doing, and why.

use std::fmt;

/// What the tracker is doing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum State {
    /// It is loading the model and opening the camera.
    Starting,
    /// It gets pictures, and is looking for the listener or taking the seat.
    Seeking,
    /// It reports poses.
    Tracking,
    /// It was tracking, but cannot trust the pose now.
    Lost,
    /// It gets no pictures, or has no model.
    Failed,
}

impl fmt::Display for State {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(match self {
            Self::Starting => "starting",
            Self::Seeking => "seeking",
            Self::Tracking => "tracking",
            Self::Lost => "lost",
            Self::Failed => "failed",
        })
    }
}

/// A state, and what the listener should know about it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Status {
    /// What the tracker is doing.
    pub state: State,
    /// A sentence with the cause, and one with the remedy.
    pub cause: Option<String>,
}

/// A shorter gap in the poses is not worth telling.
const LOST_SECONDS: f64 = 0.25;
/// A camera needs a moment to set its exposure, so nothing is blamed before this.
const PATIENCE_SECONDS: f64 = 2.0;
const DARK: &str = "The picture is dark or covered. Uncover the camera, or turn on a light.";
const NO_FACE: &str = "Your face cannot be seen well. Sit in your seat and face the speakers.";

/// What one frame showed.
pub(crate) struct Observation {
    /// Since the stream began.
    pub(crate) seconds: f64,
    pub(crate) has_pose: bool,
    pub(crate) has_seat: bool,
    pub(crate) is_dark: bool,
}

/// Tells the status of one stream from its frames.
#[derive(Default)]
pub(crate) struct Judge {
    last_pose_seconds: Option<f64>,
    has_tracked: bool,
}

impl Judge {
    pub(crate) fn status(&mut self, seen: Observation) -> Status {
        if seen.has_pose {
            self.last_pose_seconds = Some(seen.seconds);
        }
        self.has_tracked = seen.has_seat && (self.has_tracked || seen.has_pose);
        let gap_seconds = seen.seconds - self.last_pose_seconds.unwrap_or(0.0);
        let state = match self.has_tracked {
            false => State::Seeking,
            true if gap_seconds < LOST_SECONDS => State::Tracking,
            true => State::Lost,
        };
        let needs_cause = state == State::Lost || gap_seconds > PATIENCE_SECONDS;
        let cause = if seen.is_dark { DARK } else { NO_FACE };
        Status {
            state,
            cause: needs_cause.then(|| cause.to_owned()),
        }
    }
}

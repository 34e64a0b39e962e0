//! What the tracker is doing, and why.

use xtc_common::camera::{CameraState, CameraStatus};

/// A shorter gap in the poses is not worth telling.
const LOST_SECONDS: f64 = 0.25;
/// A camera needs a moment to set its exposure, so nothing is blamed before this.
const PATIENCE_SECONDS: f64 = 2.0;
const DARK: &str = "The picture is dark or covered. Uncover the camera, or turn on a light.";
const DIM: &str = "Your face cannot be seen well. Face the speakers, and turn on more light.";
const NO_FACE: &str = "Your face cannot be seen well. Sit in your seat and face the speakers.";
const FEW_PICTURES: &str = "The camera takes few pictures a second, so the sound follows you \
    late. More light on your face usually helps.";

/// What one frame showed.
pub(crate) struct Observation {
    /// Since the stream began.
    pub(crate) seconds: f64,
    pub(crate) has_pose: bool,
    pub(crate) has_seat: bool,
    pub(crate) is_dark: bool,
    pub(crate) has_low_rate: bool,
}

/// Tells the status of one stream from its frames.
#[derive(Default)]
pub(crate) struct Judge {
    last_pose_seconds: Option<f64>,
    has_tracked: bool,
}

impl Judge {
    pub(crate) fn status(&mut self, seen: Observation) -> CameraStatus {
        if seen.has_pose {
            self.last_pose_seconds = Some(seen.seconds);
        }
        self.has_tracked = seen.has_seat && (self.has_tracked || seen.has_pose);
        let gap_seconds = seen.seconds - self.last_pose_seconds.unwrap_or(0.0);
        let state = match self.has_tracked {
            false => CameraState::Seeking,
            true if gap_seconds < LOST_SECONDS => CameraState::Tracking,
            true => CameraState::Lost,
        };
        let is_unseen = state == CameraState::Lost || gap_seconds > PATIENCE_SECONDS;
        let cause = match is_unseen {
            true if seen.is_dark => Some(DARK),
            true if seen.has_low_rate => Some(DIM),
            true => Some(NO_FACE),
            false => seen.has_low_rate.then_some(FEW_PICTURES),
        };
        CameraStatus {
            state,
            cause: cause.map(String::from),
        }
    }
}

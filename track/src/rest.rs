//! Whether a listener has come to rest.

use xtc_design::Pose;

/// A head that stays this near to one pose is still. Distance is the hardest to see, and matters
/// least.
const SIDEWAYS_METERS: f64 = 0.001;
const FORWARD_METERS: f64 = 0.005;
const TURN_DEGREES: f64 = 0.7;
/// The turning point of a slow sway is shorter.
const REST_SECONDS: f64 = 0.6;

#[derive(Default)]
pub(crate) struct Rest {
    /// The pose that the head has stayed near, and since when.
    anchor: Option<(Pose, f64)>,
}

impl Rest {
    /// Takes in the pose at a time, and returns whether the listener is at rest.
    pub(crate) fn follow(&mut self, pose: Option<Pose>, seconds: f64) -> bool {
        match (self.anchor, pose) {
            (Some((anchor, since)), Some(pose)) if are_near(anchor, pose) => {
                seconds - since >= REST_SECONDS
            }
            _ => {
                self.anchor = pose.map(|pose| (pose, seconds));
                false
            }
        }
    }
}

fn are_near(one: Pose, other: Pose) -> bool {
    (one.x - other.x).abs() < SIDEWAYS_METERS
        && (one.y - other.y).abs() < FORWARD_METERS
        && (one.yaw - other.yaw).abs() < TURN_DEGREES
}

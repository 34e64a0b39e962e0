//! Where the settings put the speakers and the listener.

use super::Settings;
use crate::geometry::{Point, Pose, mirrored, point_at};

impl Settings {
    /// The left and right speaker, seen from the seat.
    pub(crate) fn speakers(&self) -> [Point; 2] {
        let left = point_at(self.effective_span() / 2.0, 0.0, self.distance);
        [left, mirrored(left)]
    }
}

impl Pose {
    /// The pose that `listener-x`, `listener-y` and `listener-yaw` give.
    pub fn of(settings: &Settings) -> Self {
        Self {
            x: settings.listener_x,
            y: settings.listener_y,
            yaw: settings.listener_yaw,
        }
    }
}

//! What the tracker reports.

/// Where the point between the ears is and how the head is turned, relative to the seat.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Pose {
    /// Meters to the listener's right.
    pub x: f64,
    /// Meters forward.
    pub y: f64,
    /// Degrees to the left.
    pub yaw: f64,
}

impl Pose {
    /// The pose of the listener's mirror image.
    pub(crate) fn mirrored(self) -> Self {
        Self {
            x: -self.x,
            y: self.y,
            yaw: -self.yaw,
        }
    }
}

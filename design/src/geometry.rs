//! Where things are. Axes are SOFA's: x ahead, y to the left, z up.

use nalgebra::{Rotation3, Vector3};

/// Meters per second.
pub(crate) const SOUND_SPEED: f64 = 343.0;
/// No speaker is taken to be nearer than this many meters: the head models need it outside the head.
const NEAREST: f64 = 0.15;

/// Meters from the center of the head.
pub(crate) type Point = Vector3<f64>;

pub(crate) fn point_at(azimuth: f64, elevation: f64, distance: f64) -> Point {
    let (azimuth, elevation) = (azimuth.to_radians(), elevation.to_radians());
    distance
        * Point::new(
            elevation.cos() * azimuth.cos(),
            elevation.cos() * azimuth.sin(),
            elevation.sin(),
        )
}

pub(crate) fn azimuth_of(point: Point) -> f64 {
    point.y.atan2(point.x).to_degrees()
}

/// The same point on the other side of the nose.
pub(crate) fn mirrored(point: Point) -> Point {
    Point::new(point.x, -point.y, point.z)
}

/// The listener's offset from the seat.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Pose {
    /// Meters to the right.
    pub x: f64,
    /// Meters forward.
    pub y: f64,
    /// Degrees turned to the left.
    pub yaw: f64,
}

impl Pose {
    /// The most that `x` or `y` can be.
    pub const REACH: f64 = 2.0;

    /// The same turn, from -180 to 180 degrees.
    pub fn wrapped(yaw: f64) -> f64 {
        yaw - 360.0 * (yaw / 360.0).round()
    }

    /// Where a point given from the seat lies for this listener.
    pub(crate) fn sees(self, point: Point) -> Point {
        let turn = Rotation3::from_axis_angle(&Point::z_axis(), -self.yaw.to_radians());
        let seen = turn * (point - Point::new(self.y, -self.x, 0.0));
        if seen.norm() >= NEAREST {
            seen
        } else {
            seen.try_normalize(1e-9).unwrap_or(Point::x()) * NEAREST
        }
    }
}

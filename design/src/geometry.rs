//! Where things are. Axes are SOFA's: x ahead, y to the left, z up.

use nalgebra::{Rotation3, Vector3};

/// Meters per second.
pub(crate) const SOUND_SPEED: f64 = 343.0;
/// No source is taken to be nearer than this, since the head models need it outside the head.
pub(crate) const NEAREST_METERS: f64 = 0.15;

/// Meters from the center of the head.
pub(crate) type Point = Vector3<f64>;

/// The point `azimuth` degrees to the left, `elevation` degrees up, and `distance` meters away.
pub(crate) fn point_at(azimuth: f64, elevation: f64, distance: f64) -> Point {
    let azimuth = azimuth.to_radians();
    let elevation = elevation.to_radians();
    let direction = Point::new(
        elevation.cos() * azimuth.cos(),
        elevation.cos() * azimuth.sin(),
        elevation.sin(),
    );
    distance * direction
}

/// Degrees to the left of straight ahead, from -180 to 180.
pub(crate) fn azimuth_of(point: Point) -> f64 {
    point.y.atan2(point.x).to_degrees()
}

/// Degrees above the horizontal plane, from -90 to 90.
pub(crate) fn elevation_of(point: Point) -> f64 {
    let sine = (point.z / point.norm()).clamp(-1.0, 1.0);
    sine.asin().to_degrees()
}

/// The unit vector toward a point, or none if the point is too near the origin to have one.
pub(crate) fn direction_of(point: Point) -> Option<Point> {
    point.try_normalize(1e-9)
}

/// The point's mirror image in the median plane: left becomes right.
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
    /// The most that `x` or `y` can be, in meters either way.
    pub const REACH: f64 = 2.0;

    /// The same turn, from -180 to 180 degrees.
    pub fn wrapped(yaw: f64) -> f64 {
        yaw - 360.0 * (yaw / 360.0).round()
    }

    /// Converts a point from the seat's coordinates to those of this listener's head.
    pub(crate) fn sees(self, point: Point) -> Point {
        // A pose counts x to the right and y ahead, which are not the axes of a point.
        let head_center = Point::new(self.y, -self.x, 0.0);
        let undo_yaw = Rotation3::from_axis_angle(&Point::z_axis(), -self.yaw.to_radians());
        let seen = undo_yaw * (point - head_center);
        if seen.norm() >= NEAREST_METERS {
            seen
        } else {
            direction_of(seen).unwrap_or(Point::x()) * NEAREST_METERS
        }
    }
}

//! The seat: the listener's face and its place, from which poses are measured.
//!
//! All of it follows from where the 51 marks are in the picture, so only those are stored.

use glam::{DMat3, DVec2, DVec3};
use xtc_design::Pose;

use super::generic::{self, MARKS, Marks};
use super::geometry::{self, Fit, Placement};

const MM_PER_METER: f64 = 1000.0;
/// Marks that are further than this from the generic face are not those of a face.
const MAX_GENERIC_RESIDUAL_MM: f64 = 8.0;
/// The marks misjudge a gaze by a few degrees, and most listeners face their camera. So a gaze
/// within the first angle of the camera counts as toward it, and only one beyond the second is
/// wholly believed.
const GAZE_DOUBT_DEGREES: [f64; 2] = [4.0, 10.0];

#[derive(Clone)]
pub(super) struct Seat {
    /// The rays to the marks.
    pub(super) marks: Marks,
    /// This listener's marks in the head's axes. They have the generic face's size and depths.
    points: [DVec3; MARKS],
    pub(super) head: Placement,
    /// From the camera's axes to the seat's, which are left, down and backward.
    to_seat: DMat3,
}

impl Seat {
    /// None unless the marks are those of a face.
    pub(super) fn new(marks: Marks) -> Option<Self> {
        let generic = generic::points();
        let fit = geometry::fit(&generic, &marks)?;
        if fit.residual_mm > MAX_GENERIC_RESIDUAL_MM {
            return None;
        }
        let head = fit.placement;
        Some(Self {
            marks,
            points: std::array::from_fn(|mark| head.unproject(marks[mark], generic[mark].z)),
            head,
            to_seat: seat_axes(&head).transpose(),
        })
    }

    /// Places this listener's face on some marks.
    pub(super) fn fit(&self, marks: &Marks) -> Option<Fit> {
        geometry::fit(&self.points, marks)
    }

    /// The rays to this listener's marks, with the head in some place.
    pub(super) fn project(&self, head: &Placement) -> Marks {
        self.points.map(|point| head.project(point))
    }

    /// One camera cannot tell a large face from a near one. So lengths take their scale from the
    /// camera's distance to the seat if that is known, and otherwise from the generic face.
    pub(super) fn pose(&self, head: &Placement, camera_distance_meters: Option<f64>) -> Pose {
        let meters_per_mm = match camera_distance_meters {
            Some(meters) => meters / self.head.position_mm.length(),
            None => 1.0 / MM_PER_METER,
        };
        let offset = self.to_seat * (head.position_mm - self.head.position_mm) * meters_per_mm;
        Pose {
            x: -offset.x,
            y: -offset.z,
            yaw: self.yaw_degrees(head) - self.yaw_degrees(&self.head),
        }
    }

    /// The turn of the line through the ears, which a nod does not change.
    fn yaw_degrees(&self, head: &Placement) -> f64 {
        let left = self.to_seat * head.rotation.x_axis;
        left.z.atan2(left.x).to_degrees()
    }
}

/// The seat's axes in the camera's. Forward is where the listener gazes.
fn seat_axes(head: &Placement) -> DMat3 {
    let view = head.view();
    let off_camera_radians = view.x.atan2(view.z);
    let [doubted, believed] = GAZE_DOUBT_DEGREES;
    let belief = (off_camera_radians.to_degrees().abs() - doubted) / (believed - doubted);
    let correction = off_camera_radians * (1.0 - belief.clamp(0.0, 1.0));
    let gaze = head.rotation * DMat3::from_rotation_y(correction);

    // A camera may be tipped up or down, but is more surely level from side to side than a head.
    let down = gaze.y_axis.with_x(0.0).normalize();
    let left = down.cross(gaze.z_axis).normalize();
    DMat3::from_cols(left, down, left.cross(down))
}

const TEXT_PREFIX: &str = "xtc-seat-1:";
/// Marks are stored in this many parts of the picture's width, from its middle. That holds for any
/// size of picture, and lets the field of view be corrected later.
const PARTS_PER_WIDTH: f64 = 100_000.0;
const MAX_TEXT_BYTES: usize = 1500;

#[derive(Debug, PartialEq, thiserror::Error)]
pub(crate) enum SeatError {
    #[error("The stored seat is not from this version of xtc. Sit still while a new one is taken.")]
    Foreign,
    #[error("The stored seat is damaged. Sit still while a new one is taken.")]
    Damaged,
}

/// Changes with any one number, and with their order.
fn checksum(numbers: &[i32]) -> i32 {
    const PRIME: i64 = 999_983;
    let add = |sum: i64, &number: &i32| (sum * 31 + i64::from(number)).rem_euclid(PRIME);
    numbers.iter().fold(1, add) as i32
}

impl Seat {
    /// The prefix, and then x and y of each mark and a checksum, with commas between them.
    pub(super) fn to_text(&self, field_of_view_degrees: f64) -> String {
        let parts_per_ray =
            PARTS_PER_WIDTH / geometry::picture_width_in_rays(field_of_view_degrees);
        let mut numbers = Vec::new();
        for mark in self.marks {
            numbers.extend((mark * parts_per_ray).round().as_ivec2().to_array());
        }
        numbers.push(checksum(&numbers));
        let words: Vec<String> = numbers.iter().map(i32::to_string).collect();
        format!("{TEXT_PREFIX}{}", words.join(","))
    }

    pub(super) fn from_text(text: &str, field_of_view_degrees: f64) -> Result<Self, SeatError> {
        let body = text.trim().strip_prefix(TEXT_PREFIX);
        let body = body.ok_or(SeatError::Foreign)?;
        if body.len() > MAX_TEXT_BYTES {
            return Err(SeatError::Damaged);
        }
        let numbers: Result<Vec<i32>, _> = body.split(',').map(str::parse).collect();
        let mut numbers = numbers.map_err(|_| SeatError::Damaged)?;
        let stored_checksum = numbers.pop();
        if numbers.len() != 2 * MARKS || stored_checksum != Some(checksum(&numbers)) {
            return Err(SeatError::Damaged);
        }
        let rays_per_part =
            geometry::picture_width_in_rays(field_of_view_degrees) / PARTS_PER_WIDTH;
        let marks = std::array::from_fn(|mark| {
            DVec2::new(numbers[2 * mark].into(), numbers[2 * mark + 1].into()) * rays_per_part
        });
        Self::new(marks).ok_or(SeatError::Damaged)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The rays to a generic face in a pose. The camera is 0.7 m from the seat and looks at it,
    /// from so many degrees to the listener's left and above. This works in the room's own axes:
    /// right, forward and up.
    fn photograph(pose: Pose, left_degrees: f64, up_degrees: f64) -> Marks {
        let (side_sin, side_cos) = left_degrees.to_radians().sin_cos();
        let (up_sin, up_cos) = up_degrees.to_radians().sin_cos();
        let camera = 700.0 * DVec3::new(-side_sin * up_cos, side_cos * up_cos, up_sin);
        let away = -camera.normalize();
        let picture_right = away.cross(DVec3::Z).normalize();
        let picture_down = away.cross(picture_right);
        let (sin, cos) = pose.yaw.to_radians().sin_cos();
        generic::points().map(|point| {
            let [right, up, forward] = (-point).to_array();
            let x = 1000.0 * pose.x + right * cos - forward * sin;
            let y = 1000.0 * pose.y + right * sin + forward * cos;
            let seen = DVec3::new(x, y, up) - camera;
            DVec2::new(seen.dot(picture_right), seen.dot(picture_down)) / seen.dot(away)
        })
    }

    const MOVED: Pose = Pose {
        x: 0.1,
        y: -0.06,
        yaw: 15.0,
    };

    fn measure(seat: &Seat, marks: &Marks, camera_distance_meters: Option<f64>) -> Pose {
        seat.pose(&seat.fit(marks).unwrap().placement, camera_distance_meters)
    }

    #[track_caller]
    fn assert_near(pose: Pose, expected: Pose) {
        assert!((pose.x - expected.x).abs() < 2e-4, "{pose:?}");
        assert!((pose.y - expected.y).abs() < 2e-4, "{pose:?}");
        assert!((pose.yaw - expected.yaw).abs() < 0.05, "{pose:?}");
    }

    #[test]
    fn poses_are_in_the_listeners_axes_wherever_the_camera_stands() {
        for (left, up) in [(0.0, 0.0), (25.0, 0.0), (0.0, 20.0), (-20.0, -15.0)] {
            let seat = Seat::new(photograph(Pose::default(), left, up)).unwrap();
            assert_near(measure(&seat, &photograph(MOVED, left, up), None), MOVED);
        }
    }

    #[test]
    fn a_slight_glance_at_the_seat_does_not_turn_the_room() {
        let glance = Pose {
            yaw: 3.0,
            ..Pose::default()
        };
        let seat = Seat::new(photograph(glance, 0.0, 0.0)).unwrap();
        let pose = measure(&seat, &photograph(MOVED, 0.0, 0.0), None);
        assert_near(pose, Pose { yaw: 12.0, ..MOVED });
    }

    #[test]
    fn a_known_distance_sets_the_scale() {
        let seat = Seat::new(photograph(Pose::default(), 0.0, 0.0)).unwrap();
        let pose = measure(&seat, &photograph(MOVED, 0.0, 0.0), Some(0.77));
        let expected = Pose {
            x: 0.11,
            y: -0.066,
            yaw: 15.0,
        };
        assert_near(pose, expected);
    }

    #[test]
    fn a_seat_survives_as_text() {
        let seat = Seat::new(photograph(Pose::default(), 20.0, 10.0)).unwrap();
        let text = seat.to_text(65.0);
        assert!(text.len() < 1000 && text.bytes().all(|byte| byte.is_ascii_graphic()));
        let stored = Seat::from_text(&text, 65.0).unwrap();
        assert_near(
            measure(&stored, &photograph(MOVED, 20.0, 10.0), None),
            MOVED,
        );
    }

    #[test]
    fn a_damaged_or_foreign_seat_is_refused() {
        let error = |text: &str| Seat::from_text(text, 65.0).err();
        let seat = Seat::new(photograph(Pose::default(), 0.0, 0.0)).unwrap();
        let text = seat.to_text(65.0);
        assert_eq!(error(""), Some(SeatError::Foreign));
        let newer = text.replace("seat-1", "seat-2");
        assert_eq!(error(&newer), Some(SeatError::Foreign));
        for at in TEXT_PREFIX.len()..text.len() {
            assert_eq!(error(&text[..at]), Some(SeatError::Damaged));
            let mut changed = text.clone();
            changed.replace_range(at..=at, if &text[at..=at] == "7" { "3" } else { "7" });
            assert_eq!(error(&changed), Some(SeatError::Damaged));
        }
    }

    #[test]
    fn marks_that_are_no_face_give_no_seat() {
        assert!(Seat::new([DVec2::ZERO; MARKS]).is_none());
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..100 {
            let marks = std::array::from_fn(|_| DVec2::new(random.f64(), random.f64()) * 0.2);
            assert!(Seat::new(marks).is_none());
        }
    }
}

//! A pinhole camera, a rigid head in front of it, and the least-squares fit of the head's place.
//!
//! Lengths are in millimeters. The camera's axes are x to the right of the picture, y down and z
//! away. The head's axes start between the ears, and are the same when it faces the camera: x is to
//! the listener's left, y is down and z is backward. A *ray* is a point's x and y over its z.

use glam::{DMat2, DMat3, DQuat, DVec2, DVec3};

use crate::picture::Picture;

/// Converts between rays and the pixels of a picture.
#[derive(Clone, Copy)]
pub(super) struct Lens {
    pub(super) focal_pixels: f64,
    center: DVec2,
}

/// The width of the picture in rays, for a horizontal field of view.
pub(super) fn picture_width_in_rays(field_of_view_degrees: f64) -> f64 {
    2.0 * (field_of_view_degrees / 2.0).to_radians().tan()
}

impl Lens {
    pub(super) fn new(picture: &Picture, field_of_view_degrees: f64) -> Self {
        Self {
            focal_pixels: picture.width() as f64 / picture_width_in_rays(field_of_view_degrees),
            center: picture.last_pixel() / 2.0,
        }
    }

    pub(super) fn ray(&self, pixel: DVec2) -> DVec2 {
        (pixel - self.center) / self.focal_pixels
    }

    pub(super) fn pixel(&self, ray: DVec2) -> DVec2 {
        ray * self.focal_pixels + self.center
    }
}

/// A picture, and the lens that it was taken through.
#[derive(Clone, Copy)]
pub(super) struct Shot<'a> {
    pub(super) picture: &'a Picture,
    pub(super) lens: Lens,
}

/// Where a head is and how it is turned, in the camera's axes.
#[derive(Clone, Copy, Debug)]
pub(super) struct Placement {
    pub(super) rotation: DMat3,
    pub(super) position_mm: DVec3,
}

impl Placement {
    /// The ray to a point of the head.
    pub(super) fn project(&self, point: DVec3) -> DVec2 {
        let seen = self.rotation * point + self.position_mm;
        seen.truncate() * seen.z.recip()
    }

    /// The point of the head that lies on a ray and has the given z in the head's axes.
    pub(super) fn unproject(&self, ray: DVec2, z_mm: f64) -> DVec3 {
        let to_head = self.rotation.transpose();
        let camera = to_head * -self.position_mm;
        let direction = to_head * ray.extend(1.0);
        camera + direction * (z_mm - camera.z) / direction.z
    }

    /// The direction in which the camera looks at the head, in the head's axes. It decides what
    /// the face looks like, and is +z for a face that looks into the lens.
    pub(super) fn view(&self) -> DVec3 {
        self.rotation.transpose() * self.position_mm.normalize()
    }

    pub(super) fn degrees_from_view(&self, view: DVec3) -> f64 {
        self.view().angle_between(view).to_degrees()
    }

    pub(super) fn distance_mm(&self, other: &Self) -> f64 {
        self.position_mm.distance(other.position_mm)
    }

    /// Where the head will be if it repeats the move that it made from `earlier`.
    pub(super) fn continued_from(&self, earlier: &Self) -> Self {
        let turn = self.rotation * earlier.rotation.transpose();
        // Rounding errors would grow from frame to frame if this were not normalized.
        let rotation = DQuat::from_mat3(&(turn * self.rotation)).normalize();
        Self {
            rotation: DMat3::from_quat(rotation),
            position_mm: 2.0 * self.position_mm - earlier.position_mm,
        }
    }

    /// How far a small move of a point of the head shifts it in the picture. A *shift* is a change
    /// of ray times the head's distance, so it is in millimeters too.
    pub(super) fn shift_mm(&self, point: DVec3, movement: DVec3) -> DVec2 {
        let seen = self.rotation * point + self.position_mm;
        let across = movement.truncate() - seen.truncate() * (movement.z / seen.z);
        across * (self.position_mm.z / seen.z)
    }
}

/// Three turns and three moves.
const FREEDOMS: usize = 6;

/// One Gauss-Newton step. It gathers how far each point should shift, and then finds the small
/// rigid motion that does this best, by solving the normal equations (Jᵀ W J) motion = Jᵀ W shift.
pub(super) struct Step {
    start: Placement,
    /// The matrix, with the right-hand side as its last column.
    equations: [[f64; FREEDOMS + 1]; FREEDOMS],
}

impl Step {
    pub(super) fn new(start: Placement) -> Self {
        Self {
            start,
            equations: [[0.0; FREEDOMS + 1]; FREEDOMS],
        }
    }

    /// `weight` is W, which can be sure of one direction only, as on an edge. `pull` is W times
    /// the shift that the point needs.
    pub(super) fn add(&mut self, point: DVec3, weight: DMat2, pull: DVec2) {
        let arm = self.start.rotation * point;
        let [x, y, z] = DVec3::AXES;
        let movements = [x.cross(arm), y.cross(arm), z.cross(arm), x, y, z];
        let shifts = movements.map(|movement| self.start.shift_mm(point, movement));
        for (equation, shift) in self.equations.iter_mut().zip(shifts) {
            let weighted = weight * shift;
            for (entry, other) in equation.iter_mut().zip(shifts) {
                *entry += weighted.dot(other);
            }
            equation[FREEDOMS] += shift.dot(pull);
        }
    }

    /// None if the points do not fix the head, or put it inside or behind the camera.
    pub(super) fn solve(mut self) -> Option<Placement> {
        const NEAREST_MM: f64 = 180.0;
        // Gauss-Jordan elimination. A positive definite matrix needs no pivoting.
        for pivot in 0..FREEDOMS {
            let pivot_row = self.equations[pivot];
            if pivot_row[pivot] < 1e-12 {
                return None;
            }
            for row in (0..FREEDOMS).filter(|&row| row != pivot) {
                let factor = self.equations[row][pivot] / pivot_row[pivot];
                for (entry, other) in self.equations[row].iter_mut().zip(pivot_row) {
                    *entry -= factor * other;
                }
            }
        }
        let motion: [f64; FREEDOMS] =
            std::array::from_fn(|row| self.equations[row][FREEDOMS] / self.equations[row][row]);
        let turn = DQuat::from_scaled_axis(DVec3::from_slice(&motion[..3]));
        let moved = Placement {
            rotation: DMat3::from_quat(turn) * self.start.rotation,
            position_mm: self.start.position_mm + DVec3::from_slice(&motion[3..]),
        };
        let is_sane = moved.rotation.is_finite() && moved.position_mm.is_finite();
        (is_sane && moved.position_mm.z > NEAREST_MM).then_some(moved)
    }
}

pub(super) struct Fit {
    pub(super) placement: Placement,
    /// The RMS distance between the points and their rays.
    pub(super) residual_mm: f64,
}

/// The mean of some positions, and their RMS distance from it.
pub(super) struct Spread {
    pub(super) center: DVec2,
    pub(super) radius: f64,
}

impl Spread {
    pub(super) fn of(positions: &[DVec2]) -> Self {
        let count = positions.len() as f64;
        let center = positions.iter().sum::<DVec2>() / count;
        let squares = positions.iter().map(|at| at.distance_squared(center));
        let radius = (squares.sum::<f64>() / count).sqrt();
        Self { center, radius }
    }
}

/// Places a face so that its points lie on the rays. Points that stay far off, such as those of a
/// speaking mouth, count for less.
pub(super) fn fit(points: &[DVec3], rays: &[DVec2]) -> Option<Fit> {
    const STEPS: usize = 15;
    const HALF_WEIGHT_MM: f64 = 4.0;

    // Start facing straight ahead, at the distance that gives the right size.
    let outline: Vec<DVec2> = points.iter().map(|point| point.truncate()).collect();
    let seen = Spread::of(rays);
    let distance_mm = Spread::of(&outline).radius / seen.radius;
    let centroid = points.iter().sum::<DVec3>() / points.len() as f64;
    let mut placement = Placement {
        rotation: DMat3::IDENTITY,
        position_mm: seen.center.extend(1.0) * distance_mm - centroid,
    };

    let mut square_sum = 0.0;
    for _ in 0..STEPS {
        let mut step = Step::new(placement);
        square_sum = 0.0;
        for (&point, &ray) in points.iter().zip(rays) {
            let shift = (ray - placement.project(point)) * placement.position_mm.z;
            let weight = 1.0 / (1.0 + shift.length_squared() / HALF_WEIGHT_MM.powi(2));
            step.add(point, DMat2::IDENTITY * weight, shift * weight);
            square_sum += shift.length_squared();
        }
        placement = step.solve()?;
    }
    Some(Fit {
        placement,
        residual_mm: (square_sum / points.len() as f64).sqrt(),
    })
}

//! An average adult's face, in the head's axes.
//!
//! It is drawn from round anthropometric figures. The eyes' outer corners are 90 mm apart, their
//! centers 63 mm and the mouth's corners 52 mm. In front of the point between the ears, the eyes
//! lie about 80 mm, the root of the nose 98 mm and its tip 120 mm.

use glam::{DMat3, DVec2, DVec3};

/// The marks of the brows, nose, eyes and mouth. The jaw's are of no use: they follow the outline,
/// which hides a turn.
pub(super) const MARKS: usize = 51;
/// dlib's number for the first of them.
pub(super) const FIRST_MARK: usize = 17;
/// The marks around the eye on the left of the picture, and around the other.
pub(super) const EYES: [std::ops::Range<usize>; 2] = [19..25, 25..31];

/// A position for each mark.
pub(super) type Marks = [DVec2; MARKS];

/// dlib's numbers for a mark and for its mirror image. Then the first's millimeters to the side,
/// down and forward.
const HALF_FACE: [(usize, usize, [f64; 3]); 30] = [
    // The brow.
    (17, 26, [56.0, -38.0, 70.0]),
    (18, 25, [47.0, -44.0, 82.0]),
    (19, 24, [35.0, -46.0, 91.0]),
    (20, 23, [23.0, -44.0, 96.0]),
    (21, 22, [11.0, -40.0, 99.0]),
    // The nose.
    (27, 27, [0.0, -25.0, 98.0]),
    (28, 28, [0.0, -14.0, 105.0]),
    (29, 29, [0.0, -3.0, 113.0]),
    (30, 30, [0.0, 8.0, 120.0]),
    (31, 35, [13.0, 19.0, 100.0]),
    (32, 34, [7.0, 21.0, 104.0]),
    (33, 33, [0.0, 23.0, 107.0]),
    // The eye.
    (36, 45, [45.0, -22.0, 72.0]),
    (37, 44, [37.0, -26.0, 82.0]),
    (38, 43, [26.0, -26.0, 83.0]),
    (39, 42, [17.0, -21.0, 81.0]),
    (40, 47, [26.0, -19.0, 82.0]),
    (41, 46, [37.0, -19.0, 80.0]),
    // The lips' outer edge.
    (48, 54, [26.0, 44.0, 89.0]),
    (49, 53, [16.0, 39.0, 100.0]),
    (50, 52, [7.0, 36.0, 106.0]),
    (51, 51, [0.0, 38.0, 107.0]),
    (57, 57, [0.0, 54.0, 103.0]),
    (58, 56, [7.0, 53.0, 102.0]),
    (59, 55, [17.0, 51.0, 97.0]),
    // Their inner edge.
    (60, 64, [22.0, 44.0, 92.0]),
    (61, 63, [7.0, 43.0, 102.0]),
    (62, 62, [0.0, 43.0, 103.0]),
    (66, 66, [0.0, 45.0, 102.0]),
    (67, 65, [7.0, 45.0, 101.0]),
];

/// Points of the temple, cheek, chin and forehead, where there are no marks.
const HALF_SKIN: [[f64; 3]; 10] = [
    [68.0, -20.0, 35.0],
    [65.0, 15.0, 35.0],
    [55.0, 50.0, 45.0],
    [45.0, 10.0, 76.0],
    [25.0, 3.0, 88.0],
    [40.0, 40.0, 76.0],
    [25.0, 72.0, 80.0],
    [0.0, 75.0, 98.0],
    [25.0, -70.0, 88.0],
    [55.0, -65.0, 60.0],
];

/// A point of the tables on the left of the picture, and its mirror image.
fn both_sides([side, down, forward]: [f64; 3]) -> [DVec3; 2] {
    [-side, side].map(|x| DVec3::new(x, down, -forward))
}

/// Where each mark is.
pub(super) fn points() -> [DVec3; MARKS] {
    let mut points = [DVec3::ZERO; MARKS];
    for (mark, twin, millimeters) in HALF_FACE {
        let [left, right] = both_sides(millimeters);
        points[mark - FIRST_MARK] = left;
        points[twin - FIRST_MARK] = right;
    }
    points
}

/// Exchanges each mark with its twin on the other side of the face.
pub(super) fn swap_sides(marks: &mut Marks) {
    for (mark, twin, _) in HALF_FACE {
        marks.swap(mark - FIRST_MARK, twin - FIRST_MARK);
    }
}

/// The point of the skin at each x and y. It lies on a plane that is fitted to the known points,
/// with the nearest counting most (moving least squares).
pub(super) fn skin(positions: &[DVec2]) -> Vec<DVec3> {
    const SMOOTHING_MM: f64 = 8.0;
    let mut known = points().to_vec();
    known.extend(HALF_SKIN.into_iter().flat_map(both_sides));

    let mut skin = Vec::with_capacity(positions.len());
    for &position in positions {
        let mut matrix = DMat3::ZERO;
        let mut moments = DVec3::ZERO;
        for point in &known {
            let offset = (point.truncate() - position) / SMOOTHING_MM;
            let terms = offset.extend(1.0);
            let weighted = terms / terms.length_squared().powi(3);
            matrix += DMat3::from_cols(weighted * terms.x, weighted * terms.y, weighted);
            moments += weighted * point.z;
        }
        let plane = matrix.inverse() * moments;
        skin.push(position.extend(plane.z));
    }
    skin
}

//! Finds faces and their marks, by giving dlib cutouts of the size that suits it.

use glam::{DAffine2, DVec2};

use super::generic::{self, EYES, FIRST_MARK, Marks};
use super::geometry::{Placement, Shot, Spread};
use crate::model::Model;

/// The width of the detector's square around a face, in millimeters and in RMS radii of the marks.
const BOX_MM: f64 = 150.0;
const BOX_RADII: f64 = 3.4;
/// The middle of that square, in the head's axes.
const BOX_CENTER_MM: glam::DVec3 = glam::DVec3::new(0.0, 0.0, -95.0);
/// A face is scaled to this width for the detector, which leaves room for a smaller one.
const DETECTOR_BOX_PIXELS: f64 = 92.0;
/// A whole picture is scaled to this many pixels. That finds a face 1.3 m from a usual webcam.
const WHOLE_PICTURE_PIXELS: f64 = 860.0 * 645.0;
/// Where a face is expected, a weaker sign of one is believed.
const EXPECTED_THRESHOLD: f64 = -0.3;
const CLEAR_SCORE: f64 = 0.8;

/// A face that the detector has found.
pub(super) struct Face {
    /// The ray to each mark.
    pub(super) marks: Marks,
    /// Whether the detector is sure that it sees a whole face.
    pub(super) is_clear: bool,
    pub(super) is_frontal: bool,
}

/// Where to look for faces.
#[derive(Clone, Copy)]
pub(super) enum Region {
    Whole,
    /// For a face of about this head's size, up to so far to either side of it.
    Around {
        head: Placement,
        reach_mm: f64,
    },
}

/// A square around a face in a picture.
#[derive(Clone, Copy)]
struct FaceBox {
    center: DVec2,
    width: f64,
    tilt_radians: f64,
}

impl FaceBox {
    fn around(pixels: &Marks) -> Self {
        let spread = Spread::of(pixels);
        let [left_eye, right_eye] = EYES.map(|eye| Spread::of(&pixels[eye]).center);
        Self {
            center: spread.center,
            width: BOX_RADII * spread.radius,
            tilt_radians: (right_eye - left_eye).to_angle(),
        }
    }

    /// From the pixels of an upright cutout to those of the picture. The square lies in the middle
    /// of the cutout, and both sizes are counted from the first pixel to the last.
    fn cutout(&self, box_pixels: usize, cutout_pixels: usize) -> DAffine2 {
        let scale = DVec2::splat(self.width / box_pixels as f64);
        let middle = DVec2::splat(cutout_pixels as f64 / 2.0);
        DAffine2::from_scale_angle_translation(scale, self.tilt_radians, self.center)
            * DAffine2::from_translation(-middle)
    }
}

/// The faces in a region.
pub(super) fn find_faces(model: &mut Model, shot: Shot, region: Region) -> Vec<Face> {
    let mut top_left = DVec2::ZERO;
    let mut bottom_right = shot.picture.last_pixel();
    let mut step = (bottom_right.element_product() / WHOLE_PICTURE_PIXELS).sqrt();
    let mut threshold = 0.0;
    if let Region::Around { head, reach_mm } = region {
        let center = shot.lens.pixel(head.project(BOX_CENTER_MM));
        let pixels_per_mm = shot.lens.focal_pixels / (head.position_mm.z + BOX_CENTER_MM.z);
        // A head moves less up and down than sideways.
        let half_size_mm = DVec2::new(reach_mm, reach_mm / 3.0) + 0.75 * BOX_MM;
        top_left = top_left.max(center - half_size_mm * pixels_per_mm);
        bottom_right = bottom_right.min(center + half_size_mm * pixels_per_mm);
        step = (BOX_MM * pixels_per_mm / DETECTOR_BOX_PIXELS).max(step / 2.0);
        threshold = EXPECTED_THRESHOLD;
    }

    let size = (bottom_right - top_left) / step;
    if !size.cmpge(DVec2::splat(DETECTOR_BOX_PIXELS / 2.0)).all() {
        return Vec::new();
    }
    let to_picture = DAffine2::from_scale_angle_translation(DVec2::splat(step), 0.0, top_left);
    let cutout = shot
        .picture
        .warped(size.x as usize, size.y as usize, to_picture);

    let mut faces = Vec::new();
    for detection in model.detector.detect(&cutout, threshold) {
        let face_box = FaceBox {
            center: to_picture.transform_point2(detection.center),
            width: detection.width * step,
            tilt_radians: 0.0,
        };
        // The detector's square is rough, so the first marks serve only to draw a better one.
        let rough = mark_pixels(model, shot, face_box);
        let refined = rough.and_then(|rough| mark_pixels(model, shot, FaceBox::around(&rough)));
        if let Some(pixels) = refined {
            faces.push(Face {
                marks: pixels.map(|pixel| shot.lens.ray(pixel)),
                is_clear: detection.score > CLEAR_SCORE,
                is_frontal: detection.is_frontal,
            });
        }
    }
    faces
}

/// The marks of a face whose marks are known roughly. It gives some even if no face is there.
pub(super) fn refine_marks(model: &Model, shot: Shot, rough: &Marks) -> Option<Marks> {
    let face_box = FaceBox::around(&rough.map(|ray| shot.lens.pixel(ray)));
    let pixels = mark_pixels(model, shot, face_box)?;
    Some(pixels.map(|pixel| shot.lens.ray(pixel)))
}

/// The mean of the marks in a cutout and in its mirror image. That lessens their noise, and
/// cancels the model's leaning to one side.
fn mark_pixels(model: &Model, shot: Shot, face_box: FaceBox) -> Option<Marks> {
    const BOX_PIXELS: usize = 128;
    const MARGIN: usize = 32;
    const LAST_PIXEL: usize = BOX_PIXELS + 2 * MARGIN;
    const FACE_PIXELS: usize = 24;

    let to_picture = face_box.cutout(BOX_PIXELS, LAST_PIXEL);
    let mut cutout = shot
        .picture
        .warped(LAST_PIXEL + 1, LAST_PIXEL + 1, to_picture);
    // The middle three quarters of the square hold no background.
    let to_face = face_box.cutout(FACE_PIXELS * 4 / 3, FACE_PIXELS);
    let face = shot.picture.warped(FACE_PIXELS, FACE_PIXELS, to_face);
    cutout.normalize_brightness(&face);

    let plain = model.predictor.predict(&cutout, MARGIN)?;
    cutout.mirror();
    let mirrored = model.predictor.predict(&cutout, MARGIN)?;

    let mut marks: Marks = mirrored[FIRST_MARK..].try_into().ok()?;
    generic::swap_sides(&mut marks);
    for (mark, plain) in marks.iter_mut().zip(&plain[FIRST_MARK..]) {
        mark.x = LAST_PIXEL as f64 - mark.x;
        *mark = to_picture.transform_point2(mark.midpoint(*plain));
    }
    Some(marks)
}

//! The boundary to dlib, which finds faces and 68 marks on each. `shim.cpp` is the other side.

#![allow(unsafe_code)]

use std::ffi::{CString, c_char, c_int, c_void};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::ptr::NonNull;

use glam::DVec2;

use crate::picture::Picture;

/// The model gives 17 marks on the jaw, and then those of the brows, nose, eyes and mouth.
pub(crate) const MODEL_MARKS: usize = 68;
const MAX_FACES: usize = 6;
/// The detector's filters for a face that is turned to the left and to the right.
const TURNED_FILTERS: [c_int; 2] = [1, 2];

#[repr(C)]
#[derive(Clone, Copy, Default)]
struct RawDetection {
    center_x: f64,
    center_y: f64,
    width: f64,
    score: f64,
    filter: c_int,
}

unsafe extern "C" {
    safe fn xtc_detector_new() -> *mut c_void;
    fn xtc_detector_free(detector: *mut c_void);
    fn xtc_detect(
        detector: *mut c_void,
        pixels: *const u8,
        width: c_int,
        height: c_int,
        threshold: f64,
        faces: *mut RawDetection,
        capacity: c_int,
    ) -> c_int;
    fn xtc_predictor_load(path: *const c_char) -> *mut c_void;
    fn xtc_predictor_free(predictor: *mut c_void);
    fn xtc_predict(
        predictor: *const c_void,
        pixels: *const u8,
        width: c_int,
        height: c_int,
        margin: c_int,
        marks: *mut [f64; 2],
    ) -> bool;
}

/// A square around a face, in pixels.
pub(crate) struct Detection {
    pub(crate) center: DVec2,
    pub(crate) width: f64,
    /// About 2 for a whole face in good light, and much less for a partly covered one.
    pub(crate) score: f64,
    /// Whether the face looks more like one seen from the front than one seen from the side.
    pub(crate) is_frontal: bool,
}

/// Finds faces that are at least about 70 pixels wide, by histograms of oriented gradients.
pub(crate) struct Detector(NonNull<c_void>);

// SAFETY: the C++ object is owned by this value alone, and is tied to no thread.
unsafe impl Send for Detector {}

impl Detector {
    pub(crate) fn new() -> Option<Self> {
        NonNull::new(xtc_detector_new()).map(Self)
    }

    /// The faces that score above `threshold`, best first. dlib's usual threshold is 0.
    pub(crate) fn detect(&mut self, picture: &Picture, threshold: f64) -> Vec<Detection> {
        let mut faces = [RawDetection::default(); MAX_FACES];
        // SAFETY: a picture holds width times height pixels, and `faces` has the stated capacity.
        let count = unsafe {
            xtc_detect(
                self.0.as_ptr(),
                picture.pixels().as_ptr(),
                picture.width() as c_int,
                picture.height() as c_int,
                threshold,
                faces.as_mut_ptr(),
                MAX_FACES as c_int,
            )
        };
        let convert = |face: &RawDetection| Detection {
            center: DVec2::new(face.center_x, face.center_y),
            width: face.width,
            score: face.score,
            is_frontal: !TURNED_FILTERS.contains(&face.filter),
        };
        faces[..count as usize].iter().map(convert).collect()
    }
}

impl Drop for Detector {
    fn drop(&mut self) {
        // SAFETY: the pointer came from `xtc_detector_new`, and is not used again.
        unsafe { xtc_detector_free(self.0.as_ptr()) }
    }
}

/// Places the marks on a face, by a cascade of regression trees.
pub(crate) struct ShapePredictor(NonNull<c_void>);

// SAFETY: the C++ object is owned by this value alone, and is tied to no thread.
unsafe impl Send for ShapePredictor {}

impl ShapePredictor {
    /// None unless the file holds a model of 68 marks.
    pub(crate) fn load(path: &Path) -> Option<Self> {
        let path = CString::new(path.as_os_str().as_bytes()).ok()?;
        // SAFETY: the path ends in a zero, and outlives the call.
        NonNull::new(unsafe { xtc_predictor_load(path.as_ptr()) }).map(Self)
    }

    /// The marks, in whole pixels, of a face that fills the picture but for `margin` pixels.
    pub(crate) fn predict(&self, picture: &Picture, margin: usize) -> Option<[DVec2; MODEL_MARKS]> {
        let mut marks = [[0.0; 2]; MODEL_MARKS];
        // SAFETY: a picture holds width times height pixels, and `marks` has room for all 68.
        let succeeded = unsafe {
            xtc_predict(
                self.0.as_ptr(),
                picture.pixels().as_ptr(),
                picture.width() as c_int,
                picture.height() as c_int,
                margin as c_int,
                marks.as_mut_ptr(),
            )
        };
        succeeded.then(|| marks.map(DVec2::from_array))
    }
}

impl Drop for ShapePredictor {
    fn drop(&mut self) {
        // SAFETY: the pointer came from `xtc_predictor_load`, and is not used again.
        unsafe { xtc_predictor_free(self.0.as_ptr()) }
    }
}

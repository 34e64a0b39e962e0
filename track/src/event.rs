//! What a running tracker tells its owner.

use xtc_common::camera::CameraStatus;
use xtc_design::Pose;

use crate::picture::Picture;

/// Something that has happened.
pub enum Event {
    /// The state or its cause has changed.
    Status(CameraStatus),
    /// A seat has been taken. This text restores it as the option `seat`.
    Seat(String),
    /// A frame has been examined.
    Frame(Frame),
    /// The tracker has stopped by itself: at the end of a video, or with `video` or `csv` after
    /// a failure.
    Ended,
}

/// One picture from the camera, and what it shows.
pub struct Frame {
    /// The time since the first frame after the camera was opened.
    pub seconds: f64,
    /// This frame's own pose, without prediction. None if it cannot be trusted.
    /// A frame that repeats a picture has that picture's pose.
    pub pose: Option<Pose>,
    /// The picture, upright and with square pixels. A large one is reduced.
    pub picture: Picture,
    /// x and y in the picture of the marks on the brows, nose, eyes and mouth. Empty with no pose.
    pub marks: Vec<[f64; 2]>,
}

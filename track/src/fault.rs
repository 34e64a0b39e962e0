//! What can stop the tracker, each in a sentence or two with the remedy.

use std::path::PathBuf;

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub(crate) enum Fault {
    #[error(
        "The face model {0} cannot be opened: {1}. Install the package libdlib-data, or give the \
         model's path in XTC_FACE_MODEL."
    )]
    ModelMissing(PathBuf, std::io::ErrorKind),
    #[error("{0} is not dlib's 68-point face model. Install the package libdlib-data again.")]
    ModelDamaged(PathBuf),
    #[error("There is no camera. Plug one in.")]
    NoCamera,
    #[error("The camera {0} is missing. Plug it in, or choose another.")]
    CameraMissing(String),
    #[error(
        "There is no camera named \"{wanted}\". Plug it in, or choose one of these: {present}."
    )]
    CameraUnknown { wanted: String, present: String },
    #[error("The camera {0} is busy. Close the program that is using it.")]
    CameraBusy(String),
    #[error("The camera {0} is left to another program. Your head is followed again after that.")]
    CameraWanted(String),
    #[error("You may not open the camera {0}. Join the group video, and log in again.")]
    CameraForbidden(String),
    #[error("The camera {0} sends no pictures. Check its cable, and close programs that use it.")]
    CameraSilent(String),
    #[error("The camera {0} offers neither raw nor MJPEG video. Choose another.")]
    CameraUnsuited(String),
    #[error("The camera {0} has failed: {1}. Plug it in again, or choose another.")]
    CameraFailed(String, String),
    #[error("The video {0} cannot be played: {1}.")]
    Video(String, String),
    #[error("GStreamer's element {0} is missing. Install the package {1}.")]
    ElementMissing(&'static str, &'static str),
    #[error("GStreamer has failed: {0}.")]
    GStreamer(String),
    #[error("Poses cannot be sent to {0}: {1}. Choose another address.")]
    Network(std::net::SocketAddr, std::io::ErrorKind),
}

impl Fault {
    /// Whether another program has the camera, or is about to take it.
    pub(crate) fn is_contention(&self) -> bool {
        matches!(self, Self::CameraBusy(_) | Self::CameraWanted(_))
    }
}

impl From<gst::glib::BoolError> for Fault {
    fn from(error: gst::glib::BoolError) -> Self {
        Self::GStreamer(error.to_string())
    }
}

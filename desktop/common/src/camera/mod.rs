//! Running `xtc-track` for a filter whose `tracker` is `camera`.

mod messages;
mod process;
mod settings;

use std::time::Duration;

pub use messages::{CameraState, CameraStatus, Event, Line, PREVIEW, Preview, RECENTER};
pub use process::{Camera, program};
pub use settings::{free_address, listening_at, options, store_seat};

/// After another program has shown that it wants the camera, the camera is left to it for this
/// long. That is time for a call to start, or to try again.
pub const CALL_GRACE: Duration = Duration::from_secs(10);
/// The name of the tracker's stream in PipeWire.
pub const CAMERA_STREAM: &str = "xtc-track";

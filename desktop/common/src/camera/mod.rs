//! Running `xtc-track` for a filter whose `tracker` is `camera`.

mod messages;
mod process;
mod settings;

pub use messages::{CameraState, CameraStatus, Event, Line, PREVIEW, Preview, RECENTER};
pub use process::{Camera, program};
pub use settings::{free_address, listening_at, options, store_seat};

//! FLAC's metadata (RFC 9639), for filters and heads, and for the programs that play music.

mod metadata;
mod window;

pub(super) use metadata::is_flac;
pub use metadata::{MARKER, STREAM_INFO_BYTES, StreamInfo};
pub use window::Window;

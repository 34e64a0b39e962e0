//! FLAC (RFC 9639), for filters and heads, and for the programs that play music.
//!
//! The crate flac-codec parses and decodes each frame. Its readers of whole files stop at damage,
//! or pass over it without a word, so [`Reader`] goes from frame to frame and tells what is lost.
//! GStreamer 1.22 and symphonia 0.6 both stop or skip at a change of rate or channels, and
//! symphonia refuses old files whose blocks vary in size.

mod frame;
mod losses;
mod metadata;
mod reader;
mod window;

pub use frame::{Format, Frame};
pub use losses::Loss;
pub use metadata::StreamInfo;
pub(super) use metadata::is_flac;
pub use reader::{Part, Reader};

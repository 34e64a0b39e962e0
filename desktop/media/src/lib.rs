//! Reading, playing and writing sound, through GStreamer wherever it is right.
//!
//! This crate is a part of xtc's programs. Its items may change in any release.
#![doc(hidden)]
#![allow(missing_docs)]

mod block;
mod decodebin;
mod decoder;
mod encoder;
mod extent;
mod flac;
mod format;
mod mp3;
mod ogg;
mod pipeline;
mod player;
mod playlist;
mod streams;
mod tags;
pub mod test_track;
mod truncation;

pub use block::Block;
pub use decoder::Decoder;
pub use encoder::Encoder;
pub use format::{Encoding, Format};
pub use pipeline::{RunningPipeline, StreamState, caps_filter, device, filter_element, init, make};
pub use player::Player;
pub use playlist::{Entry, playlist};

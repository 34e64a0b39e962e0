//! Reading, playing and writing sound, through GStreamer wherever it is right.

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
mod truncation;

pub use block::Block;
pub use decoder::Decoder;
pub use encoder::Encoder;
pub use format::{Encoding, Format};
pub use pipeline::{RunningPipeline, StreamState, caps_filter, device, filter_element, init, make};
pub use player::Player;
pub use playlist::{Entry, playlist};

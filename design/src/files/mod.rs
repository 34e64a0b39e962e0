//! Decoders for audio files and measured heads.
//!
//! [`Audio`] is a file of samples. [`Measurements`] is a head, from a SOFA file or from an audio
//! file of speaker-to-ear responses. Any file may be damaged, so sizes are checked against
//! [`limits`] before memory is taken. It may also hold something else than it should, so a head is
//! checked against [`physics`].

mod audio;
mod cause;
mod cues;
pub mod flac;
mod limits;
mod measurement;
mod measurements;
#[cfg(test)]
mod mit_kemar;
mod paths;
mod physics;
mod read;
pub(crate) mod resample;
mod sofa;
mod speaker_responses;
mod surround;
mod tags;
mod taps;

pub(crate) use audio::Extent;
pub use audio::{Audio, wav_tidy_end};
pub(crate) use limits::MAX_SAMPLES;
pub(crate) use measurement::Measurement;
pub(crate) use measurements::Measurements;
#[cfg(test)]
pub(crate) use mit_kemar::read_mit_kemar;
pub(crate) use paths::Paths;
pub use sofa::{OWN_FORMAT, OWN_FORMAT_ATTRIBUTE};
pub use tags::leading_tag_bytes;
pub(crate) use taps::is_impulse_response;

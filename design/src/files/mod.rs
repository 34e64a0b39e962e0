//! Decoders for audio files and measured heads.
//!
//! [`Audio`] is a WAV or FLAC file. [`Measurements`] is a head, from a SOFA file or from an audio
//! file of speaker-to-ear responses. Any file may be damaged, so sizes are checked against
//! [`limits`] before memory is taken.

mod audio;
mod cause;
mod flac;
mod interleaved;
mod limits;
mod measurement;
mod measurements;
#[cfg(test)]
mod mit_kemar;
mod read;
pub(crate) mod resample;
mod sofa;
mod wav;

pub use audio::Audio;
pub(crate) use limits::MAX_SAMPLES;
pub(crate) use measurement::Measurement;
pub(crate) use measurements::Measurements;
#[cfg(test)]
pub(crate) use mit_kemar::read_mit_kemar;

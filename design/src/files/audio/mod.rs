//! Audio files, known by their content and not their name.
//!
//! [`wav`], [`aiff`] and [`caf`] only read headers, and leave the samples to [`pcm`]. They are
//! written here because the crates refuse files that are in use: hound refuses 64-bit floats, and
//! symphonia more than 26 channels.

mod aiff;
mod caf;
mod chunks;
mod flac;
mod pcm;
mod samples;
mod wav;

use std::path::{Path, PathBuf};

pub(crate) use samples::{Extent, ExtentCheck};
pub use wav::wav_tidy_end;

use super::cause::{Cause, reject};
use super::flac::is_flac;
use super::read::{Bytes, parse_file};
use super::{sofa, tags};
use crate::error::Error;

/// A whole audio file, with at least one sample that is not zero.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Audio {
    /// The file that it was read from.
    pub path: PathBuf,
    /// The sample rate in Hz.
    pub rate: u32,
    /// The samples of each channel, with full scale at 1. All channels have the same length.
    pub channels: Vec<Vec<f32>>,
}

impl Audio {
    /// Reads a WAV, W64, AIFF, CAF or FLAC file. One that is damaged, silent or over a limit gives
    /// an [`Error::File`] that says so.
    pub fn read(path: &Path) -> Result<Self, Error> {
        Self::read_checked(path, &|_| Ok(()))
    }

    /// Like [`Self::read`], but `check` can refuse the file before its samples take any memory.
    pub(crate) fn read_checked(path: &Path, check: ExtentCheck) -> Result<Self, Error> {
        parse_file(path, |bytes| {
            Self::decode(path, bytes, "WAV or FLAC", check)
        })
    }

    /// The number of samples in each channel.
    pub fn frames(&self) -> usize {
        self.channels[0].len()
    }

    pub(crate) fn extent(&self) -> Extent {
        Extent {
            rate: self.rate,
            channel_count: self.channels.len(),
            frames: self.frames() as u64,
        }
    }

    /// `expected` names the usual formats for this purpose, for a file that is of none.
    pub(super) fn decode(
        path: &Path,
        mut bytes: Bytes,
        expected: &str,
        check: ExtentCheck,
    ) -> Result<Self, Cause> {
        tags::skip_leading(&mut bytes);
        let samples = if is_flac(&bytes) {
            flac::decode(bytes, check)?
        } else {
            let layout = pcm_layout(&bytes, expected)?;
            layout.decode(bytes, check)?
        };
        samples.check_values()?;
        Ok(Self {
            path: path.to_owned(),
            rate: samples.rate,
            channels: samples.channels,
        })
    }
}

fn pcm_layout(bytes: &Bytes, expected: &str) -> Result<pcm::Layout, Cause> {
    if wav::is_wav(bytes) {
        wav::layout(bytes)
    } else if aiff::is_aiff(bytes) {
        aiff::layout(bytes)
    } else if caf::is_caf(bytes) {
        caf::layout(bytes)
    } else if sofa::is_sofa(bytes) {
        reject!("this is a SOFA file, not WAV or FLAC; hrtf-file takes SOFA");
    } else if let Some(format) = unsupported_format(bytes) {
        reject!("this is {format}, which is not supported; convert it to WAV or FLAC");
    } else if bytes.has_at(0, b"PK\x03\x04") {
        reject!("this is a ZIP archive, not a {expected} file; unpack it first");
    } else {
        reject!("this is not a {expected} file");
    }
}

fn unsupported_format(bytes: &Bytes) -> Option<&'static str> {
    match bytes.get::<8>(0)? {
        [b'O', b'g', b'g', b'S', ..] => Some("an Ogg file"),
        [b'w', b'v', b'p', b'k', ..] => Some("a WavPack file"),
        [b'.', b's', b'n', b'd', ..] => Some("a Sun audio file"),
        [.., b'f', b't', b'y', b'p'] => Some("an MP4 or M4A file"),
        [0xff, 0xf0..=0xfb, ..] => Some("an MP3 or AAC file"),
        _ => None,
    }
}

//! WAV and FLAC files, known by their content and not their name.

use std::path::{Path, PathBuf};

use super::cause::{Cause, reject};
use super::read::parse_file;
use super::{flac, sofa, wav};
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
    /// Reads a WAV or FLAC file. One that is damaged, silent or over a limit gives an
    /// [`Error::File`] that says so.
    pub fn read(path: &Path) -> Result<Self, Error> {
        parse_file(path, |bytes| Self::decode(path, &bytes))
    }

    /// The number of samples in each channel.
    pub fn frames(&self) -> usize {
        self.channels[0].len()
    }

    pub(crate) fn seconds(&self) -> f64 {
        self.frames() as f64 / f64::from(self.rate)
    }

    pub(super) fn is_audio(bytes: &[u8]) -> bool {
        wav::is_wav(bytes) || flac::is_flac(bytes)
    }

    pub(super) fn decode(path: &Path, bytes: &[u8]) -> Result<Self, Cause> {
        let decoded = if wav::is_wav(bytes) {
            wav::decode(bytes)?
        } else if flac::is_flac(bytes) {
            flac::decode(bytes)?
        } else if sofa::is_sofa(bytes) {
            reject!("this is a SOFA file, not WAV or FLAC; hrtf-file takes SOFA");
        } else {
            reject!("this is not a WAV or FLAC file");
        };
        decoded.check()?;
        let channels = (0..decoded.channel_count)
            .map(|index| decoded.channel(index))
            .collect();
        Ok(Self {
            path: path.to_owned(),
            rate: decoded.rate,
            channels,
        })
    }

    /// The file as the four paths between two inputs and two outputs: L>L, L>R, R>L and R>R.
    ///
    /// A file of two channels is symmetric, and holds the direct and the cross path.
    pub(crate) fn paths(&self) -> Result<[&[f32]; 4], Error> {
        match self.channels.as_slice() {
            [direct, cross] => Ok([direct, cross, cross, direct]),
            [left_left, left_right, right_left, right_right] => {
                Ok([left_left, left_right, right_left, right_right])
            }
            other => {
                let expected = "expected 4 (L>L, L>R, R>L, R>R) or 2 (direct path, cross path)";
                let cause = format!("it has {} channel(s); {expected}", other.len());
                Err(Error::file(&self.path, cause))
            }
        }
    }
}

//! WAV and FLAC files, known by their content and not their name.

use std::path::{Path, PathBuf};

use super::{Cause, check_rate, check_samples, flac, parse_file, reject, sofa, wav};
use crate::error::Error;

const MAX_CHANNELS: usize = 64;

/// A whole audio file, with at least one sample that is not zero.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Audio {
    pub path: PathBuf,
    pub rate: u32,
    pub channels: Vec<Vec<f32>>,
}

/// What a decoder gives.
pub(super) struct Interleaved {
    pub rate: u32,
    pub width: usize,
    pub samples: Vec<f32>,
}

impl Audio {
    pub fn read(path: &Path) -> Result<Self, Error> {
        parse_file(path, |bytes| Self::decode(path, bytes))
    }

    pub fn frames(&self) -> usize {
        self.channels[0].len()
    }

    pub(crate) fn seconds(&self) -> f64 {
        self.frames() as f64 / f64::from(self.rate)
    }

    pub(super) fn is_audio(bytes: &[u8]) -> bool {
        wav::is_wav(bytes) || flac::is_flac(bytes)
    }

    pub(super) fn decode(path: &Path, bytes: Vec<u8>) -> Result<Self, Cause> {
        let Interleaved {
            rate,
            width,
            samples,
        } = match &bytes {
            bytes if wav::is_wav(bytes) => wav::decode(bytes)?,
            _ if flac::is_flac(&bytes) => flac::decode(bytes)?,
            bytes if sofa::is_sofa(bytes) => {
                reject!("this is a SOFA file, not WAV or FLAC; hrtf-file takes SOFA")
            }
            _ => reject!("this is not a WAV or FLAC file"),
        };
        check_rate(rate.into())?;
        if !(1..=MAX_CHANNELS).contains(&width) {
            reject!("it has {width} channels, not 1 to {MAX_CHANNELS}");
        }
        check_samples(&samples)?;
        if samples.len() < width {
            reject!("it is empty: it holds no samples");
        }
        if samples.iter().all(|&sample| sample == 0.0) {
            reject!("it holds only silence");
        }
        let channel = |index| {
            samples
                .chunks_exact(width)
                .map(|frame| frame[index])
                .collect()
        };
        Ok(Self {
            path: path.to_owned(),
            rate,
            channels: (0..width).map(channel).collect(),
        })
    }

    /// The four paths L>L, L>R, R>L and R>R. Two channels are the direct and the cross path.
    pub(crate) fn paths(&self) -> Result<[&[f32]; 4], Error> {
        match self.channels.as_slice() {
            [direct, cross] => Ok([direct, cross, cross, direct]),
            [a, b, c, d] => Ok([a, b, c, d]),
            other => {
                let expected = "expected 4 (L>L, L>R, R>L, R>R) or 2 (direct path, cross path)";
                Err(Error::file(
                    &self.path,
                    format!("it has {} channel(s); {expected}", other.len()),
                ))
            }
        }
    }
}

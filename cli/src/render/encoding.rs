//! The format of a rendered file.

use std::fs::File;
use std::path::Path;

use anyhow::{Result, bail, ensure};
use gst_audio::{AudioCapsBuilder, AudioFormat};
use xtc_desktop::output::MAX_WAV_BYTES;

use crate::media;

const MAX_FLAC_CHANNELS: usize = 8;

#[derive(Clone, Copy, PartialEq)]
enum Container {
    Wav,
    Flac,
}

impl Container {
    fn named_by(path: &Path) -> Result<Self> {
        let extension = path.extension().unwrap_or_default();
        match extension.to_string_lossy().to_lowercase().as_str() {
            "wav" => Ok(Self::Wav),
            "flac" => Ok(Self::Flac),
            _ => bail!("{} must end in .wav or .flac", path.display()),
        }
    }
}

pub(super) struct Encoding {
    container: Container,
    sample_format: AudioFormat,
    channels: usize,
}

impl Encoding {
    /// The encoding that the file's name and `--bits` ask for.
    pub(super) fn choose(path: &Path, bits: Option<&str>, channels: usize) -> Result<Self> {
        let container = Container::named_by(path)?;
        ensure!(
            container == Container::Wav || channels <= MAX_FLAC_CHANNELS,
            "FLAC holds {MAX_FLAC_CHANNELS} channels, not {channels}: write WAV"
        );
        let sample_format = match (container, bits) {
            (Container::Wav, None) => AudioFormat::F32le,
            (Container::Wav, Some("16")) => AudioFormat::S16le,
            (Container::Wav, _) => AudioFormat::S24le,
            (Container::Flac, Some("16")) => gst_audio::AUDIO_FORMAT_S16,
            (Container::Flac, _) => gst_audio::AUDIO_FORMAT_S2432,
        };
        Ok(Self {
            container,
            sample_format,
            channels,
        })
    }

    /// What the encoder is to be given. The count of channels is fixed, so that a converter ahead
    /// of it cannot mix the filter's outputs.
    pub(super) fn caps(&self) -> gst::Caps {
        AudioCapsBuilder::new_interleaved()
            .format(self.sample_format)
            .channels(self.channels as i32)
            .build()
    }

    pub(super) fn encoder(&self) -> Result<gst::Element> {
        match self.container {
            Container::Wav => media::make("wavenc"),
            Container::Flac => media::make("flacenc"),
        }
    }

    /// Fails once `file` has grown past what its header can count.
    pub(super) fn check_size(&self, file: &File) -> Result<()> {
        if self.container == Container::Wav {
            ensure!(
                file.metadata()?.len() <= MAX_WAV_BYTES,
                "the result is over WAV's limit of 4 GiB: write FLAC"
            );
        }
        Ok(())
    }
}

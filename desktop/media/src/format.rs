//! The formats that sound can be written in, and what each can hold.

use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use clap::ValueEnum;
use gst::prelude::*;
use gst_audio::{AUDIO_FORMAT_F32, AUDIO_FORMAT_S16, AUDIO_FORMAT_S2432, AudioFormat};
use xtc_design::Channel;

use crate::mp3;

/// The most that FLAC's frames can state.
const MAX_FLAC_RATE: u32 = 655_350;

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Format {
    Wav,
    Flac,
    Opus,
    #[value(alias = "oga", alias = "vorbis")]
    Ogg,
    Mp3,
}

impl Format {
    pub fn named_by(path: &Path) -> Result<Self> {
        let extension = path.extension().unwrap_or_default().to_string_lossy();
        match Self::from_str(&extension, true) {
            Ok(format) => Ok(format),
            Err(_) => bail!(
                "{} must end in .wav or .flac, or else in .opus, .ogg or .mp3",
                path.display()
            ),
        }
    }

    pub fn extension(self) -> &'static str {
        match self {
            Self::Wav => "wav",
            Self::Flac => "flac",
            Self::Opus => "opus",
            Self::Ogg => "ogg",
            Self::Mp3 => "mp3",
        }
    }

    fn name(self) -> String {
        self.extension().to_uppercase()
    }

    /// All but WAV take their channels' positions from their number.
    fn can_hold(self, speakers: &[Channel]) -> bool {
        match self {
            Self::Wav => true,
            Self::Mp3 => speakers == Channel::usual(2),
            _ => speakers == Channel::usual(2) || speakers == Channel::usual(4),
        }
    }

    fn factories(self) -> &'static [&'static str] {
        match self {
            Self::Wav => &["wavenc"],
            Self::Flac => &["flacenc"],
            Self::Opus => &["opusenc", "oggmux"],
            Self::Ogg => &["vorbisenc", "oggmux"],
            Self::Mp3 => &["lamemp3enc", "id3v2mux"],
        }
    }
}

/// How the filter's outputs are to be stored.
#[derive(Clone)]
pub struct Encoding {
    pub(super) format: Format,
    pub(super) sample_format: AudioFormat,
    pub(super) speakers: Vec<Channel>,
}

impl Encoding {
    /// `bits` is 16 or 24, for integer samples of that size.
    pub fn new(format: Format, bits: Option<u32>, speakers: Vec<Channel>) -> Result<Self> {
        ensure!(
            format.can_hold(&speakers),
            "{} cannot say which speakers these {} channels are for: write WAV",
            format.name(),
            speakers.len()
        );
        let sample_format = match (format, bits) {
            (Format::Wav, None) => AudioFormat::F32le,
            (Format::Wav, Some(16)) => AudioFormat::S16le,
            (Format::Wav, _) => AudioFormat::S24le,
            (Format::Flac, Some(16)) | (Format::Opus, None) => AUDIO_FORMAT_S16,
            (Format::Flac, _) => AUDIO_FORMAT_S2432,
            (Format::Mp3, None) => AUDIO_FORMAT_S16,
            (Format::Ogg, None) => AUDIO_FORMAT_F32,
            (_, Some(_)) => bail!("--bits is for WAV and FLAC, not {}", format.name()),
        };
        let encoding = Self {
            format,
            sample_format,
            speakers,
        };
        super::pipeline::init()?;
        encoding.elements()?;
        Ok(encoding)
    }

    /// The rate at which sound of this rate is stored.
    pub(super) fn stored_rate(&self, rate: u32) -> Result<u32> {
        let is_taken = match self.format {
            Format::Wav => true,
            Format::Flac if rate > MAX_FLAC_RATE => {
                bail!("FLAC holds rates up to {MAX_FLAC_RATE} Hz, not {rate}: write WAV")
            }
            Format::Flac => true,
            Format::Opus => return Ok(48000),
            Format::Ogg => rate <= 48000,
            Format::Mp3 => [32000, 44100, 48000].contains(&rate),
        };
        Ok(match rate {
            _ if is_taken => rate,
            _ if rate.is_multiple_of(11025) => 44100,
            _ => 48000,
        })
    }

    /// The encoder, and the muxer if it needs one.
    pub(super) fn elements(&self) -> Result<Vec<gst::Element>> {
        let mut elements = Vec::new();
        for factory in self.format.factories() {
            let element = gst::ElementFactory::make(factory).build().ok();
            elements.push(element.with_context(|| {
                format!(
                    "GStreamer has no {factory}, which {} needs",
                    self.format.name()
                )
            })?);
        }
        // Cancellation depends on the phase between the channels, so the rates are generous.
        let encoder = &elements[0];
        match self.format {
            Format::Wav => {}
            Format::Flac => encoder.set_property("streamable-subset", false),
            Format::Opus => encoder.set_property("bitrate", 128_000 * self.speakers.len() as i32),
            Format::Ogg => encoder.set_property("quality", 0.8f32),
            Format::Mp3 => {
                encoder.set_property_from_str("target", "bitrate");
                encoder.set_property("bitrate", mp3::KILOBITS_PER_SECOND as i32);
                encoder.set_property("cbr", true);
            }
        }
        Ok(elements)
    }

    /// The positions as GStreamer is told them. WAV's are written afterwards, since `wavenc` loses
    /// them, and no converter mixes channels that have none.
    pub(super) fn gstreamer_mask(&self) -> u64 {
        match self.format {
            Format::Wav => 0,
            _ => gstxtc::channel_mask(&self.speakers),
        }
    }

    /// Channels beyond those in the mask have no position, which suits the ambience.
    pub(super) fn wav_mask(&self) -> u32 {
        let bit = |speaker: &Channel| match speaker {
            Channel::FrontLeft => 0x1,
            Channel::FrontRight => 0x2,
            Channel::Lfe => 0x8,
            Channel::RearLeft => 0x10,
            Channel::RearRight => 0x20,
            Channel::SideLeft => 0x200,
            Channel::SideRight => 0x400,
            _ => 0,
        };
        self.speakers.iter().map(bit).sum()
    }
}

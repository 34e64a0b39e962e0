//! One of FLAC's frames, which holds a block of samples and describes itself.

use anyhow::{Context, Result};
use symphonia::core::checksum::Crc8Ccitt;
use symphonia::core::codecs::audio::well_known::CODEC_ID_FLAC;
use symphonia::core::codecs::audio::{AudioCodecParameters, AudioDecoder, AudioDecoderOptions};
use symphonia::core::io::Monitor;
use symphonia::core::packet::PacketRef;
use xtc_design::files::flac::{STREAM_INFO_BYTES, StreamInfo};

use crate::block::Block;

pub(super) const MAX_HEADER_BYTES: usize = 16;
/// For the codes from 1 on.
const RATES: [u32; 11] = [
    88200, 176_400, 192_000, 8000, 16000, 22050, 24000, 32000, 44100, 48000, 96000,
];
/// The usual positions of one to eight channels, as a WAV file gives them.
const USUAL_MASKS: [u64; 8] = [0x4, 0x3, 0x7, 0x33, 0x37, 0x3f, 0x70f, 0x63f];

#[derive(Clone, Copy, PartialEq)]
pub(super) struct SampleFormat {
    pub rate: u32,
    pub channels: usize,
    bits: u32,
}

pub(super) struct Header {
    pub format: SampleFormat,
    pub block_frames: u64,
    /// Counts samples if the blocks vary in size, and otherwise blocks.
    pub number: u64,
    pub varies_in_size: bool,
}

impl Header {
    /// None unless the bytes start with a header whose checksum is right.
    pub(super) fn parse(bytes: &[u8], info: &StreamInfo) -> Option<Self> {
        let (&[0xff, sync @ (0xf8 | 0xf9), sizes, layout], mut rest) = bytes.split_first_chunk()?
        else {
            return None;
        };
        let number = take_coded_number(&mut rest)?;
        let block_frames = match sizes >> 4 {
            0 => return None,
            1 => 192,
            code @ 2..=5 => 144 << code,
            6 => take_number(&mut rest, 1)? + 1,
            7 => take_number(&mut rest, 2)? + 1,
            code => 1 << code,
        };
        let rate = match sizes & 0xf {
            0 => info.rate,
            12 => 1000 * take_number(&mut rest, 1)?,
            13 => take_number(&mut rest, 2)?,
            14 => 10 * take_number(&mut rest, 2)?,
            code => *RATES.get(usize::from(code) - 1)?,
        };
        let channels = match layout >> 4 {
            code @ 0..=7 => usize::from(code) + 1,
            8..=10 => 2,
            _ => return None,
        };
        let bits = [info.bits, 8, 12, 0, 16, 20, 24, 32][usize::from(layout >> 1 & 7)];

        let mut checksum = Crc8Ccitt::new(0);
        checksum.process_buf_bytes(&bytes[..bytes.len() - rest.len()]);
        let is_valid = checksum.crc() == *rest.first()? && bits > 0 && rate > 0;
        is_valid.then_some(Self {
            format: SampleFormat {
                rate,
                channels,
                bits,
            },
            block_frames: block_frames.into(),
            number,
            varies_in_size: sync == 0xf9,
        })
    }

    /// Twice the size of the samples as they are, which no encoder needs.
    pub(super) fn max_frame_bytes(&self) -> usize {
        let samples = self.block_frames as usize * self.format.channels;
        samples * self.format.bits as usize / 4 + 2048
    }

    pub(super) fn next_number(&self) -> u64 {
        if self.varies_in_size {
            self.number + self.block_frames
        } else {
            self.number + 1
        }
    }
}

fn take_number(bytes: &mut &[u8], count: usize) -> Option<u32> {
    let digits = bytes.split_off(..count)?.iter();
    Some(digits.fold(0, |number, &byte| number << 8 | u32::from(byte)))
}

/// A number that is coded as in UTF-8.
fn take_coded_number(bytes: &mut &[u8]) -> Option<u64> {
    let first = *bytes.split_off_first()?;
    let length = first.leading_ones() as usize;
    let mut number = u64::from(first) & 0x7f >> length;
    for &byte in bytes.split_off(..length.saturating_sub(1))? {
        number = number << 6 | u64::from(byte & 0x3f);
    }
    Some(number)
}

/// Decodes whole frames, whose format may change from one to the next.
#[derive(Default)]
pub(crate) struct FrameDecoder {
    current: Option<(SampleFormat, Box<dyn AudioDecoder>)>,
}

impl FrameDecoder {
    /// None if the bytes are not a frame, as the metadata in a container are not.
    pub(crate) fn decode(&mut self, frame: &[u8], info: &StreamInfo) -> Result<Option<Block>> {
        let Some(Header { format, .. }) = Header::parse(frame, info) else {
            return Ok(None);
        };
        let decoder = match &mut self.current {
            Some((known, decoder)) if *known == format => decoder,
            other => &mut other.insert((format, decoder_for(format)?)).1,
        };
        let packet = PacketRef::new(0, 0.into(), 0u32.into(), frame);
        let decoded = decoder.decode_ref(&packet);
        let decoded = decoded.context("its FLAC data cannot be decoded")?;
        let mut samples = vec![0.0; decoded.samples_interleaved()];
        decoded.copy_to_slice_interleaved(&mut samples);
        block_of(format, info, samples).map(Some)
    }
}

pub(super) fn block_of(
    format: SampleFormat,
    info: &StreamInfo,
    samples: Vec<f32>,
) -> Result<Block> {
    // Above the side channels, GStreamer's order is not WAV's.
    let fits = |mask: &u64| *mask < 0x800 && mask.count_ones() as usize == format.channels;
    let wav_mask = info.wav_mask.filter(fits);
    let wav_mask = wav_mask.unwrap_or(USUAL_MASKS[format.channels - 1]);
    // GStreamer has a second subwoofer ahead of the side channels.
    let mask = wav_mask & 0x1ff | (wav_mask & 0x600) << 1;
    Block::new(format.rate, format.channels, mask, samples)
}

/// Symphonia wants the format as a stream's first block. This one allows blocks of any size.
fn decoder_for(format: SampleFormat) -> Result<Box<dyn AudioDecoder>> {
    let packed = u64::from(format.rate.min(655_350)) << 44
        | (format.channels as u64 - 1) << 41
        | u64::from(format.bits - 1) << 36;
    let mut stream_info = [0; STREAM_INFO_BYTES];
    stream_info[..4].copy_from_slice(&[0, 16, 0xff, 0xff]);
    stream_info[10..18].copy_from_slice(&packed.to_be_bytes());
    let mut parameters = AudioCodecParameters::new();
    parameters.for_codec(CODEC_ID_FLAC);
    parameters.with_extra_data(stream_info.into());
    let codecs = symphonia::default::get_codecs();
    Ok(codecs.make_audio_decoder(&parameters, &AudioDecoderOptions::default())?)
}

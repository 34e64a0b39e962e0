//! FLAC, through symphonia.
//!
//! A stream is a marker, some metadata blocks, and then the audio. The first block is the stream
//! information. Each block's header holds its type, a flag on the last block, and a 24-bit length.

use std::io::Cursor;

use symphonia::core::codecs::audio::{AudioCodecParameters, AudioDecoderOptions};
use symphonia::core::errors::Error;
use symphonia::core::formats::probe::Hint;
use symphonia::core::formats::{FormatOptions, FormatReader, TrackType};
use symphonia::core::io::{MediaSourceStream, MediaSourceStreamOptions};
use symphonia::core::meta::MetadataOptions;

use super::cause::{Cause, reject};
use super::interleaved::Interleaved;
use super::limits::check_sample_count;

const MARKER: &[u8] = b"fLaC";
const BLOCK_HEADER_BYTES: usize = 4;
const LAST_BLOCK_FLAG: u8 = 0x80;
const STREAM_INFO_BYTES: usize = 34;
const ID3_HEADER_BYTES: usize = 10;

pub(super) fn is_flac(bytes: &[u8]) -> bool {
    skip_id3_tag(bytes).starts_with(MARKER)
}

pub(super) fn decode(bytes: &[u8]) -> Result<Interleaved, Cause> {
    let Some(stream) = strip_metadata(skip_id3_tag(bytes)) else {
        reject!("the file is truncated in its header");
    };
    let mut reader = open(stream)?;
    let Some(info) = StreamInfo::of(reader.as_ref()) else {
        reject!("it holds no audio");
    };
    let promised = info.frames.saturating_mul(info.channel_count as u64);
    check_sample_count(promised)?;

    let samples = read_samples(reader.as_mut(), &info.codec)?;
    if (samples.len() as u64) < promised {
        reject!(
            "the file is truncated: it has {} of {promised} samples",
            samples.len()
        );
    }
    Ok(Interleaved {
        rate: info.codec.sample_rate.unwrap_or(0),
        channel_count: info.channel_count,
        samples,
    })
}

/// Skips the ID3 tag that some taggers put first.
fn skip_id3_tag(bytes: &[u8]) -> &[u8] {
    if !bytes.starts_with(b"ID3") || bytes.len() < ID3_HEADER_BYTES {
        return bytes;
    }
    // The header ends with the length of the tag's body, in four bytes of seven bits each.
    let mut length = 0;
    for &byte in &bytes[ID3_HEADER_BYTES - 4..ID3_HEADER_BYTES] {
        length = length << 7 | usize::from(byte & 0x7f);
    }
    bytes.get(ID3_HEADER_BYTES + length..).unwrap_or_default()
}

/// The stream without its tags and pictures, whose stated sizes symphonia would allocate
/// unchecked. None if it is truncated.
fn strip_metadata(bytes: &[u8]) -> Option<Vec<u8>> {
    let audio = bytes.get(audio_offset(bytes)?..)?;
    let info_offset = MARKER.len() + BLOCK_HEADER_BYTES;
    let stream_info = bytes.get(info_offset..info_offset + STREAM_INFO_BYTES)?;
    let only_header = [LAST_BLOCK_FLAG, 0, 0, STREAM_INFO_BYTES as u8];
    Some([MARKER, &only_header, stream_info, audio].concat())
}

/// Where the last metadata block ends.
fn audio_offset(bytes: &[u8]) -> Option<usize> {
    let mut offset = MARKER.len();
    loop {
        let &[kind, high, middle, low] = bytes.get(offset..)?.first_chunk()?;
        let length = u32::from_be_bytes([0, high, middle, low]) as usize;
        offset += BLOCK_HEADER_BYTES + length;
        if kind & LAST_BLOCK_FLAG != 0 {
            return Some(offset);
        }
    }
}

fn open(stream: Vec<u8>) -> Result<Box<dyn FormatReader>, Cause> {
    let cursor = Box::new(Cursor::new(stream));
    let source = MediaSourceStream::new(cursor, MediaSourceStreamOptions::default());
    symphonia::default::get_probe()
        .probe(
            &Hint::new(),
            source,
            FormatOptions::default(),
            MetadataOptions::default(),
        )
        .map_err(damaged)
}

/// What the stream says of itself.
struct StreamInfo {
    codec: AudioCodecParameters,
    channel_count: usize,
    /// Zero if the encoder did not know.
    frames: u64,
}

impl StreamInfo {
    fn of(reader: &dyn FormatReader) -> Option<Self> {
        let track = reader.default_track(TrackType::Audio)?;
        let codec = track.codec_params.as_ref()?.audio()?;
        Some(Self {
            codec: codec.clone(),
            channel_count: codec.channels.as_ref().map_or(0, |all| all.count()),
            frames: track.num_frames.unwrap_or(0),
        })
    }
}

fn read_samples(
    reader: &mut dyn FormatReader,
    codec: &AudioCodecParameters,
) -> Result<Vec<f32>, Cause> {
    let mut decoder = symphonia::default::get_codecs()
        .make_audio_decoder(codec, &AudioDecoderOptions::default())
        .map_err(damaged)?;
    let mut samples = Vec::new();
    while let Some(packet) = reader.next_packet().map_err(damaged)? {
        let block = decoder.decode(&packet).map_err(damaged)?;
        let start = samples.len();
        let end = start + block.samples_interleaved();
        // A stream may hold more than it promised.
        check_sample_count(end as u64)?;
        samples.resize(end, 0.0);
        block.copy_to_slice_interleaved(&mut samples[start..]);
    }
    Ok(samples)
}

fn damaged(error: Error) -> Cause {
    format!("the FLAC data is damaged or truncated ({error})")
}

//! FLAC, through symphonia.
//!
//! A stream is a marker, some metadata blocks, and then the audio. The first block is the stream
//! information. Each block's header holds its type, a flag on the last block, and a 24-bit length.

use std::io::{Cursor, Read};

use symphonia::core::codecs::audio::{AudioCodecParameters, AudioDecoderOptions};
use symphonia::core::errors::Error;
use symphonia::core::formats::probe::Hint;
use symphonia::core::formats::{FormatOptions, FormatReader, TrackType};
use symphonia::core::io::{MediaSourceStream, MediaSourceStreamOptions, ReadOnlySource};
use symphonia::core::meta::MetadataOptions;

use super::samples::{Extent, ExtentCheck, Samples};
use super::tags;
use crate::files::cause::{Cause, reject};
use crate::files::read::Bytes;
use crate::stop;

const MARKER: &[u8; 4] = b"fLaC";
const BLOCK_HEADER_BYTES: u64 = 4;
const LAST_BLOCK_FLAG: u8 = 0x80;
const STREAM_INFO_BYTES: usize = 34;
/// Real files have a handful. A damaged one must not be searched for minutes.
const MAX_BLOCKS: usize = 4096;

pub(super) fn is_flac(bytes: &Bytes) -> bool {
    bytes.has_at(0, MARKER)
}

pub(super) fn decode(mut bytes: Bytes, check: ExtentCheck) -> Result<Samples, Cause> {
    // The decoder would take a tag for the end of the last frame, and drop that as damaged.
    tags::cut_trailing(&mut bytes);
    let mut reader = open(bytes)?;
    let Some(info) = StreamInfo::of(reader.as_ref()) else {
        reject!("it holds no audio");
    };
    let samples = read_samples(reader.as_mut(), &info, check)?;
    let promised = info.extent.frames;
    if samples.frames() < promised {
        let present = samples.frames();
        reject!("the file is truncated: it has {present} of {promised} samples");
    }
    Ok(samples)
}

/// Where the last metadata block ends.
fn audio_offset(bytes: &Bytes) -> Result<u64, Cause> {
    let mut offset = MARKER.len() as u64;
    for _ in 0..MAX_BLOCKS {
        let [kind, high, middle, low] = bytes.field(offset)?;
        let length = u32::from_be_bytes([0, high, middle, low]);
        offset += BLOCK_HEADER_BYTES + u64::from(length);
        if kind & LAST_BLOCK_FLAG != 0 {
            return Ok(offset);
        }
    }
    reject!("the file is damaged: its header has no end");
}

/// Opens the stream without its tags and pictures, whose stated sizes symphonia would allocate
/// unchecked.
fn open(mut bytes: Bytes) -> Result<Box<dyn FormatReader>, Cause> {
    let info_offset = MARKER.len() as u64 + BLOCK_HEADER_BYTES;
    let stream_info: [u8; STREAM_INFO_BYTES] = bytes.field(info_offset)?;
    let only_header = [LAST_BLOCK_FLAG, 0, 0, STREAM_INFO_BYTES as u8];
    let metadata = [MARKER.as_slice(), &only_header, &stream_info].concat();
    bytes.skip(audio_offset(&bytes)?);

    let stream = ReadOnlySource::new(Cursor::new(metadata).chain(bytes.into_reader()?));
    let source = MediaSourceStream::new(Box::new(stream), MediaSourceStreamOptions::default());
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
    /// It has no frames if the encoder did not know how many.
    extent: Extent,
}

impl StreamInfo {
    fn of(reader: &dyn FormatReader) -> Option<Self> {
        let track = reader.default_track(TrackType::Audio)?;
        let codec = track.codec_params.as_ref()?.audio()?;
        let extent = Extent {
            rate: codec.sample_rate.unwrap_or(0),
            channel_count: codec.channels.as_ref().map_or(0, |all| all.count()),
            frames: track.num_frames.unwrap_or(0),
        };
        Some(Self {
            codec: codec.clone(),
            extent,
        })
    }
}

fn read_samples(
    reader: &mut dyn FormatReader,
    info: &StreamInfo,
    check: ExtentCheck,
) -> Result<Samples, Cause> {
    let mut samples = Samples::with_room(info.extent, check)?;
    let mut decoder = symphonia::default::get_codecs()
        .make_audio_decoder(&info.codec, &AudioDecoderOptions::default())
        .map_err(damaged)?;
    let mut interleaved: Vec<f32> = Vec::new();
    while let Some(packet) = reader.next_packet().map_err(damaged)? {
        stop::checkpoint();
        let block = decoder.decode(&packet).map_err(damaged)?;
        // A stream may hold more than it promised.
        let so_far = Extent {
            frames: samples.frames() + block.frames() as u64,
            ..info.extent
        };
        so_far.check(check)?;
        interleaved.resize(block.samples_interleaved(), 0.0);
        block.copy_to_slice_interleaved(&mut interleaved[..]);
        for frame in interleaved.chunks_exact(info.extent.channel_count) {
            samples.push(frame.iter().copied());
        }
    }
    Ok(samples)
}

fn damaged(error: Error) -> Cause {
    format!("the FLAC data is damaged or truncated ({error})")
}

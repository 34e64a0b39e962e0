//! RIFF WAVE.
//!
//! It is read here because the crates refuse files that are in use: hound refuses 64-bit floats,
//! and symphonia more than 26 channels.
//!
//! A short header is followed by chunks, each with a four-letter name and a length. The `fmt `
//! chunk describes the samples, and the `data` chunk holds them. Numbers are little-endian.

use super::cause::{Cause, reject};
use super::interleaved::Interleaved;
use super::limits::check_sample_count;

const FILE_HEADER_BYTES: usize = 12;
const CHUNK_HEADER_BYTES: usize = 8;
/// A writer that cannot seek back leaves a length of about 2 or 4 GiB.
const UNKNOWN_LENGTH: usize = 0x7fff_0000;

const ENCODING_INTEGER: u16 = 1;
const ENCODING_FLOAT: u16 = 3;
/// Says that the real encoding is given later in the `fmt ` chunk.
const ENCODING_EXTENSIBLE: u16 = 0xfffe;

pub(super) fn is_wav(bytes: &[u8]) -> bool {
    bytes.starts_with(b"RIFF") || bytes.starts_with(b"RF64")
}

pub(super) fn decode(bytes: &[u8]) -> Result<Interleaved, Cause> {
    let riff_form = bytes.get(8..FILE_HEADER_BYTES);
    if riff_form.is_some_and(|form| form != b"WAVE") {
        reject!("this is not a WAV or FLAC file");
    }
    let chunks = Chunks::find(bytes)?;
    let format = Format::parse(chunks.format)?;
    let decode_sample = format.sample_decoder()?;

    let samples = chunks.data.chunks_exact(format.sample_bytes);
    check_sample_count(samples.len() as u64)?;
    Ok(Interleaved {
        rate: format.rate,
        channel_count: format.channel_count,
        samples: samples.map(decode_sample).collect(),
    })
}

/// The bodies of the two chunks that matter.
struct Chunks<'a> {
    format: &'a [u8],
    data: &'a [u8],
}

impl<'a> Chunks<'a> {
    /// They may come in either order, among any others.
    fn find(bytes: &'a [u8]) -> Result<Self, Cause> {
        let mut format = None;
        let mut data = None;
        let mut offset = FILE_HEADER_BYTES;
        loop {
            let name: [u8; 4] = header_field(bytes, offset)?;
            let length = read_u32(bytes, offset + name.len())? as usize;
            let rest = &bytes[offset + CHUNK_HEADER_BYTES..];
            match &name {
                b"fmt " => format = rest.get(..length),
                b"data" => data = Some(data_body(rest, length)?),
                _ => {}
            }
            if let Some(format) = format
                && let Some(data) = data
            {
                return Ok(Self { format, data });
            }
            // A chunk of odd length is followed by a byte of padding.
            offset += CHUNK_HEADER_BYTES + length + length % 2;
        }
    }
}

/// The body of a `data` chunk that states this length, given the rest of the file.
fn data_body(rest: &[u8], length: usize) -> Result<&[u8], Cause> {
    match rest.get(..length) {
        Some(body) => Ok(body),
        None if length >= UNKNOWN_LENGTH => Ok(rest),
        None => reject!(
            "the file is truncated: it has {} of {length} bytes of sound",
            rest.len()
        ),
    }
}

/// What the `fmt ` chunk says.
struct Format {
    encoding: u16,
    channel_count: usize,
    rate: u32,
    sample_bytes: usize,
}

impl Format {
    fn parse(chunk: &[u8]) -> Result<Self, Cause> {
        let mut encoding = read_u16(chunk, 0)?;
        let channel_count = usize::from(read_u16(chunk, 2)?);
        let rate = read_u32(chunk, 4)?;
        let frame_bytes = usize::from(read_u16(chunk, 12)?);
        if encoding == ENCODING_EXTENSIBLE {
            encoding = read_u16(chunk, 24)?;
        }
        Ok(Self {
            encoding,
            channel_count,
            rate,
            sample_bytes: frame_bytes.checked_div(channel_count).unwrap_or(0),
        })
    }

    fn sample_decoder(&self) -> Result<SampleDecoder, Cause> {
        match (self.encoding, self.sample_bytes) {
            (ENCODING_INTEGER, 1) => Ok(decode_unsigned_byte),
            (ENCODING_INTEGER, 2..=4) => Ok(decode_signed_integer),
            (ENCODING_FLOAT, 4) => Ok(decode_f32),
            (ENCODING_FLOAT, 8) => Ok(decode_f64),
            (encoding, size) => reject!(
                "its encoding (format {encoding}, {size} bytes a sample) is not integer or float \
                 PCM"
            ),
        }
    }
}

/// Turns the bytes of one sample into a number with full scale at 1.
type SampleDecoder = fn(&[u8]) -> f32;

fn decode_unsigned_byte(bytes: &[u8]) -> f32 {
    (f32::from(bytes[0]) - 128.0) / 128.0
}

/// Shifts the bytes in from the top of 32 bits, which gives every size the same sign and scale.
fn decode_signed_integer(bytes: &[u8]) -> f32 {
    let mut bits = 0;
    for &byte in bytes {
        bits = bits >> 8 | u32::from(byte) << 24;
    }
    bits.cast_signed() as f32 / 2f32.powi(31)
}

fn decode_f32(bytes: &[u8]) -> f32 {
    bytes.try_into().map_or(0.0, f32::from_le_bytes)
}

fn decode_f64(bytes: &[u8]) -> f32 {
    bytes.try_into().map_or(0.0, f64::from_le_bytes) as f32
}

fn read_u16(bytes: &[u8], offset: usize) -> Result<u16, Cause> {
    header_field(bytes, offset).map(u16::from_le_bytes)
}

fn read_u32(bytes: &[u8], offset: usize) -> Result<u32, Cause> {
    header_field(bytes, offset).map(u32::from_le_bytes)
}

fn header_field<const SIZE: usize>(bytes: &[u8], offset: usize) -> Result<[u8; SIZE], Cause> {
    match bytes.get(offset..).and_then(<[u8]>::first_chunk) {
        Some(field) => Ok(*field),
        None => reject!("the file is truncated in its header"),
    }
}

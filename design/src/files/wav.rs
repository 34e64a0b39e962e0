//! RIFF WAVE. Read here because the crates refuse files in use: hound 64-bit floats, symphonia over 26 channels.

use super::audio::Interleaved;
use super::{Cause, check_count, reject};

const INTEGER: u32 = 1;
const FLOAT: u32 = 3;
const EXTENSIBLE: u32 = 0xfffe;
/// A writer that cannot seek back leaves a length of about 2 or 4 GiB.
const UNKNOWN_LENGTH: usize = 0x7fff_0000;

pub(super) fn is_wav(bytes: &[u8]) -> bool {
    bytes.starts_with(b"RIFF") || bytes.starts_with(b"RF64")
}

/// The little-endian number at an offset.
fn number(bytes: &[u8], at: usize, size: usize) -> Result<u32, Cause> {
    let Some(field) = bytes.get(at..at + size) else {
        reject!("the file is truncated in its header")
    };
    Ok(field
        .iter()
        .rev()
        .fold(0, |number, &byte| number << 8 | u32::from(byte)))
}

pub(super) fn decode(bytes: &[u8]) -> Result<Interleaved, Cause> {
    if bytes.get(8..12).is_some_and(|form| form != b"WAVE") {
        reject!("this is not a WAV or FLAC file");
    }
    let (mut at, mut format, mut data) = (12, None, None);
    let (format, data) = loop {
        if let (Some(format), Some(data)) = (format, data) {
            break (format, data);
        }
        let (length, body) = (number(bytes, at + 4, 4)? as usize, &bytes[at + 8..]);
        match (&bytes[at..at + 4], body.get(..length)) {
            (b"data", None) if length >= UNKNOWN_LENGTH => data = Some(body),
            (b"data", None) => reject!(
                "the file is truncated: it has {} of {length} bytes of sound",
                body.len()
            ),
            (b"data", whole) => data = whole,
            (b"fmt ", whole) => format = whole,
            _ => {}
        }
        at += 8 + length + length % 2;
    };

    let (width, rate, frame_bytes) = (
        number(format, 2, 2)? as usize,
        number(format, 4, 4)?,
        number(format, 12, 2)?,
    );
    let encoding = match number(format, 0, 2)? {
        EXTENSIBLE => number(format, 24, 2)?,
        plain => plain,
    };
    let size = (frame_bytes as usize).checked_div(width).unwrap_or(0);
    let sample: fn(&[u8]) -> f32 = match (encoding, size) {
        (INTEGER, 1) => |bytes| (f32::from(bytes[0]) - 128.0) / 128.0,
        (INTEGER, 2..=4) => |bytes| {
            let high_aligned = bytes
                .iter()
                .fold(0, |number: u32, &byte| number >> 8 | u32::from(byte) << 24);
            high_aligned.cast_signed() as f32 / 2f32.powi(31)
        },
        (FLOAT, 4) => |bytes| bytes.try_into().map_or(0.0, f32::from_le_bytes),
        (FLOAT, 8) => |bytes| bytes.try_into().map_or(0.0, f64::from_le_bytes) as f32,
        _ => reject!(
            "its encoding (format {encoding}, {size} bytes a sample) is not integer or float PCM"
        ),
    };
    check_count((data.len() / size) as u64)?;
    Ok(Interleaved {
        rate,
        width,
        samples: data.chunks_exact(size).map(sample).collect(),
    })
}

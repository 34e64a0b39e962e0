//! The header of WAV, and of its kin: big-endian RIFX, and RF64, BW64 and W64 for large files.
//!
//! In all of them the `fmt ` chunk describes the samples, and the `data` chunk holds them.

use std::fs::File;

use super::chunks::{ByteOrder, Chunk, Framing};
use super::pcm::{Encoding, Layout, Number};
use crate::files::cause::{Cause, reject};
use crate::files::read::Bytes;
use crate::files::tags;

const RIFF: Framing = Framing {
    order: ByteOrder::Little,
    first_offset: 12,
    name_bytes: 4,
    has_long_lengths: false,
    length_counts_header: false,
    alignment: 2,
};
const RIFX: Framing = Framing {
    order: ByteOrder::Big,
    ..RIFF
};
/// Its names are GUIDs that start with RIFF's four letters.
const WAVE64: Framing = Framing {
    order: ByteOrder::Little,
    first_offset: 40,
    name_bytes: 16,
    has_long_lengths: true,
    length_counts_header: true,
    alignment: 8,
};

/// Says that the real length is in the `ds64` chunk.
const LENGTH_IN_DS64: u64 = 0xffff_ffff;
const BASIC_FORMAT_BYTES: u64 = 14;

const FORMAT_INTEGER: u64 = 1;
const FORMAT_FLOAT: u64 = 3;
/// Says that the real format is given later in the `fmt ` chunk.
const FORMAT_EXTENSIBLE: u64 = 0xfffe;

/// Where a WAV file of any encoding ends without what simple readers stumble on after its sound:
/// a byte that pads an odd length, and all that is no whole chunk. None if it has nothing of that.
pub fn wav_tidy_end(file: &File) -> Option<u64> {
    let mut bytes = Bytes::of(file).ok()?;
    tags::skip_leading(&mut bytes);
    let framing = framing(&bytes)?;
    // A recorder that was cut off leaves a length of zero.
    let data = data_chunk(&bytes, &framing)
        .ok()
        .filter(|data| data.length > 0)?;
    let mut end = data.start.checked_add(data.length)?;
    if data.length.is_multiple_of(framing.alignment) {
        end = framing.end_of_whole_chunks(&bytes, end);
    }
    (end < bytes.len()).then(|| bytes.start() + end)
}

pub(super) fn is_wav(bytes: &Bytes) -> bool {
    framing(bytes).is_some()
}

fn framing(bytes: &Bytes) -> Option<Framing> {
    // A file that ends before its form is named is a truncated one.
    let is_wave = bytes.get(8).is_none_or(|form| form == *b"WAVE");
    match &bytes.get(0)? {
        b"RIFF" | b"RF64" | b"BW64" if is_wave => Some(RIFF),
        b"RIFX" if is_wave => Some(RIFX),
        b"riff" if bytes.has_at(24, b"wave") => Some(WAVE64),
        _ => None,
    }
}

pub(super) fn layout(bytes: &Bytes) -> Result<Layout, Cause> {
    let framing = framing(bytes).unwrap_or(RIFF);
    let order = framing.order;
    let Chunk { start, length } = framing.find(bytes, b"fmt ")?;
    if length < BASIC_FORMAT_BYTES {
        reject!("the file is truncated in its header");
    }
    let mut format = order.read::<2>(bytes, start)?;
    let channel_count = order.read::<2>(bytes, start + 2)?;
    let rate = order.read::<4>(bytes, start + 4)? as u32;
    let frame_bytes = order.read::<2>(bytes, start + 12)?;
    if format == FORMAT_EXTENSIBLE {
        format = order.read::<2>(bytes, start + 24)?;
    }

    let size = frame_bytes.checked_div(channel_count).unwrap_or(0);
    let number = match format {
        FORMAT_INTEGER if size == 1 => Number::Unsigned,
        FORMAT_INTEGER => Number::Signed,
        FORMAT_FLOAT => Number::Float,
        _ => reject!("its encoding (format {format}) is not integer or float PCM"),
    };
    Ok(Layout {
        rate,
        channel_count,
        encoding: Encoding {
            number,
            size,
            order,
        },
        data: data_chunk(bytes, &framing)?,
    })
}

fn data_chunk(bytes: &Bytes, framing: &Framing) -> Result<Chunk, Cause> {
    let mut data = framing.find(bytes, b"data")?;
    if data.length == LENGTH_IN_DS64
        && let Ok(sizes) = framing.find(bytes, b"ds64")
    {
        // The size of the whole file comes first. A writer that cannot seek back leaves zeros.
        let length = framing.order.read::<8>(bytes, sizes.start + 8)?;
        if length > 0 {
            data.length = length;
        }
    }
    Ok(data)
}

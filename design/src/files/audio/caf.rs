//! The header of Apple's Core Audio Format.
//!
//! The `desc` chunk describes the samples, and the `data` chunk holds them.

use super::chunks::ByteOrder::{Big, Little};
use super::chunks::{Chunk, Framing};
use super::pcm::Number::{Float, Signed};
use super::pcm::{Encoding, Layout};
use crate::files::cause::{Cause, reject};
use crate::files::read::Bytes;

const FRAMING: Framing = Framing {
    order: Big,
    first_offset: 8,
    name_bytes: 4,
    has_long_lengths: true,
    length_counts_header: false,
    alignment: 1,
};
const FLAG_FLOAT: u64 = 1;
const FLAG_LITTLE_ENDIAN: u64 = 2;
/// `data` starts with a count of edits.
const DATA_HEADER_BYTES: u64 = 4;

pub(super) fn is_caf(bytes: &Bytes) -> bool {
    bytes.has_at(0, b"caff")
}

pub(super) fn layout(bytes: &Bytes) -> Result<Layout, Cause> {
    let description = FRAMING.find(bytes, b"desc")?.start;
    let rate = f64::from_be_bytes(bytes.field(description)?);
    let format: [u8; 4] = bytes.field(description + 8)?;
    let flags = Big.read::<4>(bytes, description + 12)?;
    let frame_bytes = Big.read::<4>(bytes, description + 16)?;
    let channel_count = Big.read::<4>(bytes, description + 24)?;
    if format != *b"lpcm" {
        let name = format.escape_ascii();
        reject!("its encoding ({name}) is not integer or float PCM");
    }

    let is_float = flags & FLAG_FLOAT != 0;
    let is_little_endian = flags & FLAG_LITTLE_ENDIAN != 0;
    let data = FRAMING.find(bytes, b"data")?;
    Ok(Layout {
        rate: rate.round() as u32,
        channel_count,
        encoding: Encoding {
            number: if is_float { Float } else { Signed },
            size: frame_bytes.checked_div(channel_count).unwrap_or(0),
            order: if is_little_endian { Little } else { Big },
        },
        data: Chunk {
            start: data.start + DATA_HEADER_BYTES,
            length: data.length.saturating_sub(DATA_HEADER_BYTES),
        },
    })
}

//! The header of AIFF and AIFF-C.
//!
//! The `COMM` chunk describes the samples, and the `SSND` chunk holds them.

use super::chunks::ByteOrder::{Big, Little};
use super::chunks::{Chunk, Framing};
use super::pcm::Number::{Float, Signed, Unsigned};
use super::pcm::{Encoding, Layout, UNKNOWN_LENGTH};
use crate::files::cause::{Cause, reject};
use crate::files::read::Bytes;

const FRAMING: Framing = Framing {
    order: Big,
    first_offset: 12,
    name_bytes: 4,
    has_long_lengths: false,
    length_counts_header: false,
    alignment: 2,
};
/// `SSND` starts with the offset of the samples, and a block size.
const SOUND_HEADER_BYTES: u64 = 8;

pub(super) fn is_aiff(bytes: &Bytes) -> bool {
    bytes.has_at(0, b"FORM") && (bytes.has_at(8, b"AIFF") || bytes.has_at(8, b"AIFC"))
}

pub(super) fn layout(bytes: &Bytes) -> Result<Layout, Cause> {
    let common = FRAMING.find(bytes, b"COMM")?.start;
    let channel_count = Big.read::<2>(bytes, common)?;
    let frames = Big.read::<4>(bytes, common + 2)?;
    let bits = Big.read::<2>(bytes, common + 6)?;
    let rate = extended_float(bytes.field(common + 8)?);
    let compression = if bytes.has_at(8, b"AIFC") {
        bytes.field(common + 18)?
    } else {
        *b"NONE"
    };
    let encoding = encoding(compression, bits)?;

    let sound = FRAMING.find(bytes, b"SSND")?;
    let start = sound.start + SOUND_HEADER_BYTES + Big.read::<4>(bytes, sound.start)?;
    // A writer that cannot seek back leaves zeros.
    let length = if frames == 0 && sound.length == 0 {
        UNKNOWN_LENGTH
    } else {
        frames * channel_count * encoding.size
    };
    Ok(Layout {
        rate: rate.round() as u32,
        channel_count,
        encoding,
        data: Chunk { start, length },
    })
}

fn encoding(compression: [u8; 4], bits: u64) -> Result<Encoding, Cause> {
    let stated_size = bits.div_ceil(8);
    let (number, size, order) = match &compression {
        b"NONE" | b"twos" => (Signed, stated_size, Big),
        b"sowt" => (Signed, stated_size, Little),
        b"in24" => (Signed, 3, Big),
        b"42ni" => (Signed, 3, Little),
        b"in32" => (Signed, 4, Big),
        b"23ni" => (Signed, 4, Little),
        b"raw " => (Unsigned, 1, Big),
        b"fl32" | b"FL32" => (Float, 4, Big),
        b"fl64" | b"FL64" => (Float, 8, Big),
        other => {
            let name = other.escape_ascii();
            reject!("its encoding ({name}) is not integer or float PCM");
        }
    };
    Ok(Encoding {
        number,
        size,
        order,
    })
}

/// An 80-bit float: a sign, 15 bits of exponent, and a mantissa that keeps its leading one. A
/// negative number comes out as infinite, which no rate may be either.
fn extended_float(bytes: [u8; 10]) -> f64 {
    const EXPONENT_BIAS: i32 = 16383;
    let (exponent, mantissa) = bytes.split_at(2);
    let exponent = Big.number(exponent) as i32 - EXPONENT_BIAS;
    Big.number(mantissa) as f64 * 2f64.powi(exponent - 63)
}

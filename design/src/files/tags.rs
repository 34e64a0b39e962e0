//! The tags that music libraries put before or after a file of any format.

use std::fs::File;
use std::io;

use super::read::Bytes;

/// The size of ID3v2's header, and of the footer that it may have.
const ID3V2_HEADER_BYTES: u64 = 10;
const ID3V2_FOOTER_FLAG: u8 = 0x10;
const ID3V1_BYTES: u64 = 128;
/// The longer fields that may stand before an ID3v1 tag.
const ID3V1_EXTENSION_BYTES: u64 = 227;
/// The size of APE's footer, and of the header that it may have.
const APE_FOOTER_BYTES: u64 = 32;
const APE_HEADER_FLAG: u32 = 1 << 31;
/// Each tagger may add its own, but not without end.
const MAX_TAGS: usize = 8;

/// The size of the ID3 tags that a file starts with.
pub fn leading_tag_bytes(file: &File) -> io::Result<u64> {
    let mut bytes = Bytes::of(file)?;
    skip_leading(&mut bytes);
    Ok(bytes.start())
}

pub(super) fn skip_leading(bytes: &mut Bytes) {
    for _ in 0..MAX_TAGS {
        match id3v2_size(bytes, 0, b"ID3") {
            Some(size) => bytes.skip(size),
            None => return,
        }
    }
}

pub(super) fn cut_trailing(bytes: &mut Bytes) {
    for _ in 0..MAX_TAGS {
        match last_tag_size(bytes) {
            Some(size) if size < bytes.len() => bytes.truncate(bytes.len() - size),
            _ => return,
        }
    }
}

fn last_tag_size(bytes: &Bytes) -> Option<u64> {
    // In a file that is too short, this offset has nothing to read.
    let from_end = |count| bytes.len().checked_sub(count).unwrap_or(u64::MAX);
    if let Some(size) = ape_size(bytes, from_end(APE_FOOTER_BYTES)) {
        Some(size)
    } else if let Some(size) = id3v2_size(bytes, from_end(ID3V2_HEADER_BYTES), b"3DI") {
        Some(size)
    } else if bytes.has_at(from_end(ID3V1_BYTES), b"TAG") {
        Some(ID3V1_BYTES)
    } else if bytes.has_at(from_end(ID3V1_EXTENSION_BYTES), b"TAG+") {
        Some(ID3V1_EXTENSION_BYTES)
    } else {
        None
    }
}

/// The size of the whole tag whose header or footer is at `offset`.
fn id3v2_size(bytes: &Bytes, offset: u64, marker: &[u8; 3]) -> Option<u64> {
    if !bytes.has_at(offset, marker) {
        return None;
    }
    let [flags, length @ ..] = bytes.get::<5>(offset + 5)?;
    // The length of the body is in four bytes of seven bits each.
    let mut size = 0;
    for byte in length {
        size = size << 7 | u64::from(byte & 0x7f);
    }
    if flags & ID3V2_FOOTER_FLAG != 0 {
        size += ID3V2_HEADER_BYTES;
    }
    Some(size + ID3V2_HEADER_BYTES)
}

/// The size of the whole tag whose footer is at `offset`.
fn ape_size(bytes: &Bytes, offset: u64) -> Option<u64> {
    if !bytes.has_at(offset, b"APETAGEX") {
        return None;
    }
    let mut size = u64::from(u32::from_le_bytes(bytes.get(offset + 12)?));
    let flags = u32::from_le_bytes(bytes.get(offset + 20)?);
    if flags & APE_HEADER_FLAG != 0 {
        size += APE_FOOTER_BYTES;
    }
    Some(size)
}

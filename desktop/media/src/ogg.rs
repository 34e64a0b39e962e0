//! What an Ogg file's last page tells (RFC 3533).

use std::fs::File;
use std::os::unix::fs::FileExt;

use crate::extent::Extent;

const MAX_PAGE_BYTES: u64 = 65307;
const LAST_PAGE_FLAG: u8 = 4;
const POSITION_OFFSET: usize = 6;
const SERIAL: std::ops::Range<usize> = 14..18;

type Header = [u8; 27];

/// None unless the file has its stream's last page, and all of it.
pub(super) fn last_page(file: &File) -> Option<Header> {
    let length = file.metadata().ok()?.len();
    let mut end = vec![0; length.min(MAX_PAGE_BYTES) as usize];
    let offset = length - end.len() as u64;
    file.read_exact_at(&mut end, offset).ok()?;
    let start = end.windows(5).rposition(|bytes| bytes == b"OggS\0")?;

    // A header ends with a count of segments, and the length of each follows it.
    let (header, rest): (&Header, _) = end[start..].split_first_chunk()?;
    let (lengths, body) = rest.split_at_checked(header[26].into())?;
    let body_bytes: usize = lengths.iter().copied().map(usize::from).sum();
    let is_whole = header[5] & LAST_PAGE_FLAG != 0 && body.len() >= body_bytes;
    is_whole.then_some(*header)
}

/// The exact length of a file that holds one Vorbis stream. GStreamer rounds it up.
pub(super) fn vorbis_extent(file: &File) -> Option<Extent> {
    let mut start = [0; 35];
    file.read_exact_at(&mut start, 0).ok()?;
    if !start.starts_with(b"OggS") || !start.ends_with(b"vorbis") {
        return None;
    }
    let last = last_page(file).filter(|last| last[SERIAL] == start[SERIAL])?;
    let frames = u64::from_le_bytes(*last[POSITION_OFFSET..].first_chunk()?);
    Some(Extent {
        coded: frames.checked_add(1)?,
        sound: 0..frames,
    })
}

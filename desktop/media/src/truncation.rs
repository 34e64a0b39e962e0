//! Whether a file has been cut short, where its decoder would not say so.

use std::fs::File;
use std::io;
use std::os::unix::fs::FileExt;

use crate::ogg;

/// A writer that cannot seek back leaves a length of about 2 or 4 GiB.
const UNKNOWN_LENGTH: u32 = 0x7fff_0000;

pub(super) fn is_truncated(file: &File) -> io::Result<bool> {
    let length = file.metadata()?.len();
    let mut start = [0; 28];
    if length < start.len() as u64 {
        return Ok(false);
    }
    file.read_exact_at(&mut start, 0)?;
    let (words, _) = start.as_chunks::<4>();
    let stated = match &words[0] {
        b"RIFF" => known(u32::from_le_bytes(words[1])),
        b"FORM" | b"RIFX" => known(u32::from_be_bytes(words[1])),
        b"RF64" | b"BW64" => start.last_chunk().copied().map(u64::from_le_bytes),
        b"OggS" => return Ok(ogg::last_page(file).is_none()),
        _ => None,
    };
    // The stated length leaves out the first eight bytes, though some writers count them.
    Ok(stated.is_some_and(|stated| stated > length && stated != u64::MAX))
}

fn known(length: u32) -> Option<u64> {
    (length < UNKNOWN_LENGTH).then_some(length.into())
}

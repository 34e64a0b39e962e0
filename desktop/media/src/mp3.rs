//! The silence that an MP3 encoder adds at both ends.
//!
//! A first frame with no sound in it says how much that is. It holds a Xing or Info tag, with the
//! number of frames, and then LAME's extension, with the delay and the padding. GStreamer 1.22
//! neither heeds nor writes the extension.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::os::unix::fs::FileExt;

use crc::{CRC_16_ARC, Crc};
use xtc_design::files::leading_tag_bytes;

use crate::extent::Extent;

/// What we write. A constant rate needs no table for seeking.
pub(super) const KILOBITS_PER_SECOND: u32 = 256;
/// In MPEG-1. At the lower rates of MPEG-2 it is half of this.
pub(super) const SAMPLES_PER_FRAME: u64 = 1152;
const LAME_DELAY: u64 = 576;
/// Every decoder adds this many samples, which the tag does not count.
const DECODER_DELAY: u64 = 529;
/// Where the delay and the padding are in the extension, with twelve bits for each.
const GAPS_OFFSET: usize = 21;
/// The sizes of the tag's fields: frames, bytes, a table for seeking, and the quality.
const FIELD_BYTES: [usize; 4] = [4, 4, 100, 4];

/// What a file's first frame says, if it is such a frame.
pub(super) fn extent(file: &File) -> Option<Extent> {
    let mut frame = [0; 192];
    file.read_exact_at(&mut frame, leading_tag_bytes(file).ok()?)
        .ok()?;
    let is_layer_3 = frame[0] == 0xff && frame[1] & 0xe6 == 0xe2;
    let is_mpeg_1 = frame[1] & 0x08 != 0;
    // The tag follows the side information, whose size depends on the kind of frame.
    let is_tag = |bytes: &[u8]| bytes == b"Xing" || bytes == b"Info";
    let tag = frame[..42].windows(4).position(is_tag)?;
    let flags = frame[tag + 7];
    if !is_layer_3 || flags & 1 == 0 {
        return None;
    }
    let frames = u32::from_be_bytes(*frame[tag + 8..].first_chunk()?);
    let coded = u64::from(frames) * SAMPLES_PER_FRAME / if is_mpeg_1 { 1 } else { 2 };

    let mut extension = tag + 8;
    for (field, bytes) in FIELD_BYTES.into_iter().enumerate() {
        extension += bytes * usize::from(flags >> field & 1);
    }
    // It starts with the encoder's name.
    if !frame[extension].is_ascii_alphabetic() {
        return None;
    }
    let &[high, middle, low] = frame[extension + GAPS_OFFSET..].first_chunk()?;
    let gaps = u64::from(u32::from_be_bytes([0, high, middle, low]));
    let delay = gaps >> 12;
    let padding = gaps & 0xfff;
    let end = coded.checked_sub(padding)? + DECODER_DELAY;
    let sound = delay + DECODER_DELAY..end.min(coded);
    Some(Extent { coded, sound })
}

/// Copies what LAME made of `samples` stereo samples, with such a frame ahead of the first.
pub(super) fn copy_with_extent(
    mut encoded: &File,
    mut output: &File,
    rate: u32,
    samples: u64,
) -> io::Result<()> {
    let tag_bytes = leading_tag_bytes(encoded)?;
    let sound_bytes = encoded.metadata()?.len() - tag_bytes;
    let mut header = [0; 4];
    encoded.read_exact_at(&mut header, tag_bytes)?;

    encoded.seek(SeekFrom::Start(0))?;
    io::copy(&mut encoded.take(tag_bytes), &mut output)?;
    output.write_all(&info_frame(header, rate, sound_bytes, samples))?;
    io::copy(&mut encoded, &mut output)?;
    Ok(())
}

fn info_frame(header: [u8; 4], rate: u32, sound_bytes: u64, samples: u64) -> Vec<u8> {
    const TAG: usize = 36;
    const EXTENSION: usize = 156;
    const CHECKSUM: usize = 190;
    const EXTRA_BYTE_FLAG: u8 = 2;

    let mean_frame_bytes = f64::from(144_000 * KILOBITS_PER_SECOND) / f64::from(rate);
    let frames = (sound_bytes as f64 / mean_frame_bytes).round() as u64;
    let padding = (frames * SAMPLES_PER_FRAME).saturating_sub(LAME_DELAY + samples);
    let mut frame = vec![0; mean_frame_bytes as usize];
    let all_bytes = (sound_bytes + frame.len() as u64) as u32;
    let gaps = (LAME_DELAY << 12 | padding.min(0xfff)) as u32;
    let seek_table: Vec<u8> = (0..100)
        .map(|percent| (percent * 256 / 100) as u8)
        .collect();

    let fields: [(usize, &[u8]); 8] = [
        (0, &header),
        (TAG, b"Info\0\0\0\x0f"),
        (TAG + 8, &(frames as u32).to_be_bytes()),
        (TAG + 12, &all_bytes.to_be_bytes()),
        (TAG + 16, &seek_table),
        (EXTENSION, b"LAME3.100\x01"),
        (EXTENSION + GAPS_OFFSET, &gaps.to_be_bytes()[1..]),
        (EXTENSION + 28, &all_bytes.to_be_bytes()),
    ];
    for (offset, bytes) in fields {
        frame[offset..][..bytes.len()].copy_from_slice(bytes);
    }
    frame[2] &= !EXTRA_BYTE_FLAG;
    let checksum = Crc::<u16>::new(&CRC_16_ARC).checksum(&frame[..CHECKSUM]);
    frame[CHECKSUM..][..2].copy_from_slice(&checksum.to_be_bytes());
    frame
}

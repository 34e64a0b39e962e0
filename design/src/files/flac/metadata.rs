//! The blocks ahead of the sound. Each has a type, a flag on the last, and a 24-bit length.

use std::io;

use super::window::Window;
use crate::files::read::Bytes;

/// What a stream starts with.
pub const MARKER: &[u8; 4] = b"fLaC";
const BLOCK_HEADER_BYTES: usize = 4;
const LAST_BLOCK_FLAG: u8 = 0x80;
const COMMENT_BLOCK: u8 = 4;
/// The size of the first block.
pub const STREAM_INFO_BYTES: usize = 34;
/// A comment that gives other positions than the usual ones.
const MASK_COMMENT: &[u8] = b"WAVEFORMATEXTENSIBLE_CHANNEL_MASK=0X";

pub(in crate::files) fn is_flac(bytes: &Bytes) -> bool {
    bytes.has_at(0, MARKER)
}

/// What a stream says of itself.
#[derive(Clone, Copy)]
pub struct StreamInfo {
    /// As it is stored.
    first_block: [u8; STREAM_INFO_BYTES],
    /// In Hz.
    pub rate: u32,
    /// The size of a sample.
    pub bits: u32,
    /// Zero if the encoder did not know.
    pub frames: u64,
    /// The channels' positions as a WAV file gives them, if they are not the usual ones.
    pub wav_mask: Option<u64>,
}

impl StreamInfo {
    /// From all of a stream's blocks, with its marker somewhere ahead of them.
    pub fn find(headers: &[u8]) -> Option<Self> {
        let marker = position(headers, MARKER)?;
        let mut info = Self::parse(headers.get(marker + MARKER.len() + BLOCK_HEADER_BYTES..)?)?;
        info.wav_mask = find_mask(headers);
        Some(info)
    }

    /// Reads from the marker to the end of the last block. None if the file ends before that.
    pub fn read(window: &mut Window) -> io::Result<Option<Self>> {
        let first_block_end = MARKER.len() + BLOCK_HEADER_BYTES + STREAM_INFO_BYTES;
        let Some(mut info) = Self::find(window.peek(first_block_end)?) else {
            return Ok(None);
        };
        window.skip(MARKER.len())?;
        while let &[kind, high, middle, low] = window.peek(BLOCK_HEADER_BYTES)? {
            let length = u32::from_be_bytes([0, high, middle, low]) as usize;
            window.skip(BLOCK_HEADER_BYTES)?;
            if kind & !LAST_BLOCK_FLAG == COMMENT_BLOCK {
                info.wav_mask = find_mask(window.peek(length)?);
            }
            window.skip(length)?;
            if kind & LAST_BLOCK_FLAG != 0 {
                return Ok(Some(info));
            }
        }
        Ok(None)
    }

    /// The marker and the first block, as the header of a stream with no other blocks.
    pub(in crate::files) fn bare_header(&self) -> Vec<u8> {
        let block_header = [LAST_BLOCK_FLAG, 0, 0, STREAM_INFO_BYTES as u8];
        [MARKER.as_slice(), &block_header, &self.first_block].concat()
    }

    fn parse(block: &[u8]) -> Option<Self> {
        // 20 bits of rate, 3 of channels less one, 5 of sample size less one, and 36 of length.
        let packed = u64::from_be_bytes(*block.get(10..)?.first_chunk()?);
        Some(Self {
            first_block: *block.first_chunk()?,
            rate: (packed >> 44) as u32,
            bits: (packed >> 36 & 0x1f) as u32 + 1,
            frames: packed & ((1 << 36) - 1),
            wav_mask: None,
        })
    }
}

fn find_mask(comments: &[u8]) -> Option<u64> {
    let start = position(&comments.to_ascii_uppercase(), MASK_COMMENT)?;
    // Each comment has its length ahead of it.
    let length = u32::from_le_bytes(*comments[..start].last_chunk()?) as usize;
    let digits = comments.get(start + MASK_COMMENT.len()..start + length)?;
    u64::from_str_radix(str::from_utf8(digits).ok()?, 16).ok()
}

fn position(bytes: &[u8], wanted: &[u8]) -> Option<usize> {
    bytes.windows(wanted.len()).position(|part| part == wanted)
}

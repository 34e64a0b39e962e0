//! The blocks ahead of the sound. Each has a type, a flag on the last, and a 24-bit length.

use std::io;

use super::window::Window;

pub(super) const MARKER: &[u8] = b"fLaC";
const BLOCK_HEADER_BYTES: usize = 4;
const LAST_BLOCK_FLAG: u8 = 0x80;
const COMMENT_BLOCK: u8 = 4;
pub(super) const STREAM_INFO_BYTES: usize = 34;
/// A comment that gives other positions than the usual ones.
const MASK_COMMENT: &[u8] = b"WAVEFORMATEXTENSIBLE_CHANNEL_MASK=0X";

/// What a stream says of itself.
#[derive(Clone, Copy)]
pub(crate) struct StreamInfo {
    pub rate: u32,
    pub bits: u32,
    /// Zero if the encoder did not know.
    pub frames: u64,
    /// The channels' positions as a WAV file gives them, if they are not the usual ones.
    pub wav_mask: Option<u64>,
}

impl StreamInfo {
    /// From all of a stream's blocks, with its marker somewhere ahead of them.
    pub(crate) fn find(headers: &[u8]) -> Option<Self> {
        let marker = position(headers, MARKER)?;
        let mut info = Self::parse(headers.get(marker + MARKER.len() + BLOCK_HEADER_BYTES..)?)?;
        info.wav_mask = find_mask(headers);
        Some(info)
    }

    /// Reads from the marker to the end of the last block. None if the file ends before that.
    pub(super) fn read(window: &mut Window) -> io::Result<Option<Self>> {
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

    fn parse(block: &[u8]) -> Option<Self> {
        // 20 bits of rate, 3 of channels less one, 5 of sample size less one, and 36 of length.
        let packed = u64::from_be_bytes(*block.get(10..)?.first_chunk()?);
        Some(Self {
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

//! The blocks ahead of the sound. Each has a type, a flag on the last, and a 24-bit length.
//!
//! Only the first block must be sound. A faulty comment or picture, which flac-codec would refuse
//! the file for, is passed over.

use std::io;

use flac_codec::metadata::{Streaminfo, read_info};

use super::window::Window;
use crate::files::read::Bytes;
use crate::stop;

const MARKER: &[u8; 4] = b"fLaC";
const BLOCK_HEADER_BYTES: usize = 4;
const LAST_BLOCK_FLAG: u8 = 0x80;
const COMMENT_BLOCK: u8 = 4;
/// The marker and the first block.
const START_BYTES: usize = 42;
/// A comment that gives other positions than the usual ones.
const MASK_COMMENT: &[u8] = b"WAVEFORMATEXTENSIBLE_CHANNEL_MASK=0X";

pub(in crate::files) fn is_flac(bytes: &Bytes) -> bool {
    bytes.has_at(0, MARKER)
}

/// What a stream says of itself.
#[derive(Clone)]
pub struct StreamInfo {
    pub(super) first_block: Streaminfo,
    /// The channels' positions as a WAV file gives them, if they are not the usual ones.
    pub(super) wav_mask: Option<u64>,
}

impl StreamInfo {
    /// From all of a stream's blocks, with its marker somewhere ahead of them.
    pub fn find(headers: &[u8]) -> Option<Self> {
        let marker = position(headers, MARKER)?;
        Some(Self {
            first_block: read_info(&headers[marker..]).ok()?,
            wav_mask: find_mask(headers),
        })
    }

    /// Reads the marker and all the blocks. Where no stream starts, it reads nothing.
    pub(super) fn read(window: &mut Window) -> io::Result<Option<Self>> {
        let Ok(first_block) = read_info(window.peek(START_BYTES)?) else {
            return Ok(None);
        };
        let mut wav_mask = None;
        window.skip(MARKER.len())?;
        while let &[kind, high, middle, low] = window.peek(BLOCK_HEADER_BYTES)? {
            stop::checkpoint();
            let length = u32::from_be_bytes([0, high, middle, low]) as usize;
            window.skip(BLOCK_HEADER_BYTES)?;
            if kind & !LAST_BLOCK_FLAG == COMMENT_BLOCK {
                wav_mask = find_mask(window.peek(length)?);
            }
            window.skip(length)?;
            if kind & LAST_BLOCK_FLAG != 0 {
                break;
            }
        }
        Ok(Some(Self {
            first_block,
            wav_mask,
        }))
    }

    /// The sample rate in Hz.
    pub fn rate(&self) -> u32 {
        self.first_block.sample_rate
    }

    /// The number of channels.
    pub fn channels(&self) -> usize {
        self.first_block.channels.get().into()
    }

    /// The samples in each channel. None if the encoder did not know.
    pub fn length(&self) -> Option<u64> {
        self.first_block.total_samples.map(u64::from)
    }

    pub(super) fn blocks_vary_in_size(&self) -> bool {
        self.first_block.minimum_block_size != self.first_block.maximum_block_size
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

//! The chunks that WAV, W64, AIFF and CAF files are made of. Each has a name, a length and a body.

use crate::files::cause::{Cause, reject};
use crate::files::read::Bytes;

/// Real files have a handful. A damaged one must not be searched for minutes.
const MAX_CHUNKS: usize = 4096;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum ByteOrder {
    Little,
    Big,
}

impl ByteOrder {
    /// The unsigned number in up to eight bytes.
    pub(super) fn number(self, bytes: &[u8]) -> u64 {
        let shift_in = |number: u64, &byte: &u8| number << 8 | u64::from(byte);
        match self {
            Self::Little => bytes.iter().rev().fold(0, shift_in),
            Self::Big => bytes.iter().fold(0, shift_in),
        }
    }

    /// Reads a header's number of `SIZE` bytes.
    pub(super) fn read<const SIZE: usize>(self, bytes: &Bytes, offset: u64) -> Result<u64, Cause> {
        Ok(self.number(&bytes.field::<SIZE>(offset)?))
    }
}

/// How a format lays out its chunks.
pub(super) struct Framing {
    pub order: ByteOrder,
    /// Where the first chunk starts.
    pub first_offset: u64,
    /// Only the first four bytes of a name are compared.
    pub name_bytes: u64,
    /// Whether a length has eight bytes, and not four.
    pub has_long_lengths: bool,
    pub length_counts_header: bool,
    /// A body is padded to a multiple of this.
    pub alignment: u64,
}

/// Where a chunk's body starts, and how long it claims to be.
#[derive(Clone, Copy)]
pub(super) struct Chunk {
    pub start: u64,
    pub length: u64,
}

impl Framing {
    /// The first chunk of this name. Chunks may come in any order, among any others.
    pub(super) fn find(&self, bytes: &Bytes, name: &[u8; 4]) -> Result<Chunk, Cause> {
        let mut offset = self.first_offset;
        for _ in 0..MAX_CHUNKS {
            let is_wanted = bytes.field(offset)? == *name;
            let chunk = self.chunk_at(bytes, offset)?;
            if is_wanted {
                return Ok(chunk);
            }
            let length = chunk.length.min(bytes.len());
            offset = chunk.start + length.next_multiple_of(self.alignment);
        }
        let name = name.escape_ascii();
        reject!("the file is damaged: it has no \"{name}\" chunk");
    }

    /// Where the chunks from `offset` on end, as far as each has a body and is all there.
    pub(super) fn end_of_whole_chunks(&self, bytes: &Bytes, mut offset: u64) -> u64 {
        for _ in 0..MAX_CHUNKS {
            if offset >= bytes.len() {
                break;
            }
            match self.chunk_at(bytes, offset) {
                Ok(Chunk { start, length }) if (1..=bytes.len() - start).contains(&length) => {
                    offset = start + length.next_multiple_of(self.alignment);
                }
                _ => break,
            }
        }
        offset
    }

    fn chunk_at(&self, bytes: &Bytes, offset: u64) -> Result<Chunk, Cause> {
        let length_offset = offset + self.name_bytes;
        let mut chunk = if self.has_long_lengths {
            Chunk {
                start: length_offset + 8,
                length: self.order.read::<8>(bytes, length_offset)?,
            }
        } else {
            Chunk {
                start: length_offset + 4,
                length: self.order.read::<4>(bytes, length_offset)?,
            }
        };
        if self.length_counts_header {
            chunk.length = chunk.length.saturating_sub(chunk.start - offset);
        }
        Ok(chunk)
    }
}

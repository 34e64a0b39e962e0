//! Uncompressed samples: one of each channel, then the next of each.

use std::io::{BufReader, Read};

use super::chunks::{ByteOrder, Chunk};
use super::samples::{Extent, ExtentCheck, Samples};
use crate::files::cause::{Cause, reject};
use crate::files::read::{Bytes, unreadable};
use crate::stop;

/// A writer that cannot seek back leaves a length of about 2 GiB or more, which no file may have.
pub(super) const UNKNOWN_LENGTH: u64 = 0x7e00_0000;

#[derive(Clone, Copy)]
pub(super) enum Number {
    /// Silence is half of the range.
    Unsigned,
    Signed,
    Float,
}

/// How one sample is stored.
#[derive(Clone, Copy)]
pub(super) struct Encoding {
    pub number: Number,
    pub size: u64,
    pub order: ByteOrder,
}

impl Encoding {
    fn check(self) -> Result<(), Cause> {
        match (self.number, self.size) {
            (Number::Unsigned | Number::Signed, 1..=4) | (Number::Float, 4 | 8) => Ok(()),
            (_, size) => reject!("its encoding, with {size} bytes a sample, is not supported"),
        }
    }

    /// A sample, with full scale at 1.
    fn decode(self, bytes: &[u8]) -> f32 {
        let bits = self.order.number(bytes);
        // At the top of 64 bits, every size of integer has the same sign bit and scale.
        let top_bits = bits << (64 - 8 * self.size);
        let full_scale = 2f32.powi(63);
        match self.number {
            Number::Signed => top_bits.cast_signed() as f32 / full_scale,
            Number::Unsigned => top_bits as f32 / full_scale - 1.0,
            Number::Float if self.size == 4 => f32::from_bits(bits as u32),
            Number::Float => f64::from_bits(bits) as f32,
        }
    }
}

/// What a header says of the samples.
pub(super) struct Layout {
    pub rate: u32,
    pub channel_count: u64,
    pub encoding: Encoding,
    /// Where the samples are.
    pub data: Chunk,
}

impl Layout {
    /// An incomplete last frame is dropped.
    pub(super) fn decode(&self, mut bytes: Bytes, check: ExtentCheck) -> Result<Samples, Cause> {
        self.encoding.check()?;
        let length = self.data.length;
        bytes.skip(self.data.start);
        bytes.truncate(length);
        if bytes.len() < length && length < UNKNOWN_LENGTH {
            let present = bytes.len();
            reject!("the file is truncated: it has {present} of {length} bytes of sound");
        }

        let frame_bytes = self.channel_count * self.encoding.size;
        let extent = Extent {
            rate: self.rate,
            channel_count: self.channel_count as usize,
            frames: bytes.len().checked_div(frame_bytes).unwrap_or(0),
        };
        let mut samples = Samples::with_room(extent, check)?;
        let mut reader = BufReader::new(bytes.into_reader().map_err(unreadable)?);
        let mut frame = vec![0; frame_bytes as usize];
        for _ in 0..extent.frames {
            stop::checkpoint();
            reader.read_exact(&mut frame).map_err(unreadable)?;
            let stored = frame.chunks_exact(self.encoding.size as usize);
            samples.push(stored.map(|sample| self.encoding.decode(sample)));
        }
        Ok(samples)
    }
}

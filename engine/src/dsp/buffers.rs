//! Memory for samples, allocated once and aligned for vectors.

use std::ops::{Deref, DerefMut, Range};

const CACHE_LINE_BYTES: usize = 64;
const CACHE_LINE_SAMPLES: usize = CACHE_LINE_BYTES / size_of::<f32>();

/// A block is 128 frames at 48 kHz, and about as long in time at other rates.
const BLOCKS_PER_SECOND: f64 = 375.0;
const MIN_BLOCK_FRAMES: usize = 32;

pub(super) fn block_frames_at(rate: u32) -> usize {
    let frames = f64::from(rate) / BLOCKS_PER_SECOND;
    let nearest_power_of_two = frames.log2().round().exp2() as usize;
    nearest_power_of_two.max(MIN_BLOCK_FRAMES)
}

/// A slice of numbers, zero at first, that starts on a cache line.
pub(super) struct Aligned {
    storage: Vec<f32>,
    range: Range<usize>,
}

impl Aligned {
    pub(super) fn new(length: usize) -> Self {
        let mut storage = vec![0.0; length + CACHE_LINE_SAMPLES];
        // Touches every page now, so that the audio thread does not fault them in.
        std::hint::black_box(&mut storage).fill(0.0);
        let padding_bytes = storage.as_ptr().addr().wrapping_neg() % CACHE_LINE_BYTES;
        let start = padding_bytes / size_of::<f32>();
        Self {
            storage,
            range: start..start + length,
        }
    }
}

impl Deref for Aligned {
    type Target = [f32];

    #[inline]
    fn deref(&self) -> &[f32] {
        &self.storage[self.range.clone()]
    }
}

impl DerefMut for Aligned {
    #[inline]
    fn deref_mut(&mut self) -> &mut [f32] {
        &mut self.storage[self.range.clone()]
    }
}

/// One signal's newest block and the samples before it.
///
/// Unlike a ring buffer it keeps them in one piece, so that vector code can read at any delay.
/// Blocks are appended until the memory is full, and then the past is copied back to the start.
pub(super) struct DelayLine {
    samples: Aligned,
    max_delay: usize,
    block_frames: usize,
    /// Where the newest block starts.
    newest: usize,
}

impl DelayLine {
    /// Keeps at least `max_delay` samples before the newest block.
    pub(super) fn new(max_delay: usize, block_frames: usize) -> Self {
        let max_delay = max_delay.next_multiple_of(CACHE_LINE_SAMPLES);
        // With room for the past twice over, moving it back costs at most one copy per sample.
        let spare = max_delay.next_multiple_of(block_frames);
        Self {
            samples: Aligned::new(max_delay + spare + block_frames),
            max_delay,
            block_frames,
            newest: max_delay,
        }
    }

    /// Starts a new block, which the caller must fill.
    #[inline]
    pub(super) fn next_block(&mut self) -> &mut [f32] {
        self.newest += self.block_frames;
        if self.newest + self.block_frames > self.samples.len() {
            let past = self.newest - self.max_delay..self.newest;
            self.samples.copy_within(past, 0);
            self.newest = self.max_delay;
        }
        &mut self.samples[self.newest..][..self.block_frames]
    }

    /// Starts a new block, but keeps only the last `KEPT` samples before it. That stays within a
    /// few cache lines, however long the line is.
    #[inline]
    pub(super) fn next_block_keeping<const KEPT: usize>(&mut self) -> &mut [f32] {
        let end = self.newest + self.block_frames;
        self.newest = self.max_delay;
        self.samples
            .copy_within(end - KEPT..end, self.newest - KEPT);
        &mut self.samples[self.newest..][..self.block_frames]
    }

    /// One block of the signal, delayed by `delay` samples.
    #[inline]
    pub(super) fn delayed(&self, delay: usize) -> &[f32] {
        &self.samples[self.newest - delay..][..self.block_frames]
    }

    /// What [`Self::with_past`] gives, to read only.
    #[inline]
    pub(super) fn since(&self, past: usize) -> &[f32] {
        &self.samples[self.newest - past..self.newest + self.block_frames]
    }

    /// The `past` samples before the newest block, followed by that block.
    #[inline]
    pub(super) fn with_past(&mut self, past: usize) -> &mut [f32] {
        &mut self.samples[self.newest - past..self.newest + self.block_frames]
    }

    pub(super) fn clear(&mut self) {
        self.samples.fill(0.0);
    }
}

/// A ring of the last blocks of input, with all their channels. New runners are primed from it.
pub(super) struct InputHistory {
    samples: Aligned,
    /// The samples in one block of all channels.
    stride: usize,
    /// Where the newest block starts.
    newest: usize,
}

impl InputHistory {
    pub(super) fn new(channels: usize, block_frames: usize, older_blocks: usize) -> Self {
        let stride = channels * block_frames;
        Self {
            samples: Aligned::new(stride * (older_blocks + 1)),
            stride,
            newest: 0,
        }
    }

    #[inline]
    pub(super) fn newest_mut(&mut self) -> &mut [f32] {
        &mut self.samples[self.newest..][..self.stride]
    }

    /// The block that came `age` blocks before the newest.
    pub(super) fn block(&self, age: usize) -> &[f32] {
        let back = age * self.stride;
        let start = if back <= self.newest {
            self.newest - back
        } else {
            self.newest + self.samples.len() - back
        };
        &self.samples[start..][..self.stride]
    }

    /// Gives up the oldest block, to be filled as the newest.
    pub(super) fn advance(&mut self) {
        self.newest += self.stride;
        if self.newest >= self.samples.len() {
            self.newest = 0;
        }
    }

    pub(super) fn clear(&mut self) {
        self.samples.fill(0.0);
    }
}

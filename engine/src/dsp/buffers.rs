//! Memory for samples, made once and aligned for vectors.

use std::ops::{Deref, DerefMut};

/// Zeroed numbers that start on a cache line.
pub(super) struct Aligned {
    storage: Vec<f32>,
    range: std::ops::Range<usize>,
}

impl Aligned {
    pub(super) fn new(length: usize) -> Self {
        const LINE: usize = 64;
        let mut storage = vec![0.0; length + LINE / size_of::<f32>()];
        // Touches every page now, so that the audio thread does not fault them in.
        std::hint::black_box(&mut storage).fill(0.0);
        let start = storage.as_ptr().addr().wrapping_neg() % LINE / size_of::<f32>();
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

/// One signal's newest block and what came before, always in one piece.
pub(super) struct History {
    samples: Aligned,
    reach: usize,
    block: usize,
    /// Where the newest block starts.
    newest: usize,
}

impl History {
    /// Keeps at least `reach` samples before the newest block.
    pub(super) fn new(reach: usize, block: usize) -> Self {
        let reach = reach.next_multiple_of(16);
        // Room for as much again, so that moving the past back to the start costs one copy per sample at most.
        Self {
            samples: Aligned::new(reach + reach.next_multiple_of(block) + block),
            reach,
            block,
            newest: reach,
        }
    }

    /// Starts a new block, which the caller must fill.
    #[inline]
    pub(super) fn append(&mut self) -> &mut [f32] {
        self.newest += self.block;
        if self.newest + self.block > self.samples.len() {
            self.samples
                .copy_within(self.newest - self.reach..self.newest, 0);
            self.newest = self.reach;
        }
        &mut self.samples[self.newest..][..self.block]
    }

    /// The same, keeping only the last `REACH` samples, and so staying within a few cache lines.
    #[inline]
    pub(super) fn append_after<const REACH: usize>(&mut self) -> &mut [f32] {
        let end = self.newest + self.block;
        self.newest = self.reach;
        self.samples
            .copy_within(end - REACH..end, self.newest - REACH);
        &mut self.samples[self.newest..][..self.block]
    }

    /// A block's worth, from `delay` samples before the newest block.
    #[inline]
    pub(super) fn delayed(&self, delay: usize) -> &[f32] {
        &self.samples[self.newest - delay..][..self.block]
    }

    /// `delay` samples and then the newest block.
    #[inline]
    pub(super) fn since(&mut self, delay: usize) -> &mut [f32] {
        &mut self.samples[self.newest - delay..self.newest + self.block]
    }

    pub(super) fn clear(&mut self) {
        self.samples.fill(0.0);
    }
}

/// The last blocks of input, each holding its channels one after another.
pub(super) struct Past {
    samples: Aligned,
    stride: usize,
    newest: usize,
}

impl Past {
    pub(super) fn new(channels: usize, block: usize, older: usize) -> Self {
        Self {
            samples: Aligned::new(channels * block * (older + 1)),
            stride: channels * block,
            newest: 0,
        }
    }

    #[inline]
    pub(super) fn newest_mut(&mut self) -> &mut [f32] {
        &mut self.samples[self.newest..][..self.stride]
    }

    pub(super) fn block(&self, age: usize) -> &[f32] {
        let start = self.newest.checked_sub(age * self.stride);
        &self.samples
            [start.unwrap_or_else(|| self.newest + self.samples.len() - age * self.stride)..]
            [..self.stride]
    }

    pub(super) fn advance(&mut self) {
        self.newest = if self.newest + self.stride < self.samples.len() {
            self.newest + self.stride
        } else {
            0
        };
    }

    pub(super) fn clear(&mut self) {
        self.samples.fill(0.0);
    }
}

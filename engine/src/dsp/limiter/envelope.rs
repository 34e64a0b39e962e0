//! A gain that comes down smoothly ahead of a peak.
//!
//! The sound is delayed by the look-ahead, so the gain can come down before a peak is played. To
//! save time, the gain is worked out once for each chunk of eight samples:
//!
//! 1. The caller gives each frame a ceiling, which is the highest gain that it may get. A chunk's
//!    ceiling is the lowest of its frames'.
//! 2. The reduction, which is one minus the gain, rises at once to what the ceiling requires. It
//!    is held for a while after the last peak, and then released exponentially.
//! 3. The reduction is averaged over the look-ahead. That turns each step into a smooth ramp, which
//!    ends just as the chunk that caused it is played.
//! 4. Within a chunk, the gain moves in a straight line from one average to the next.

use std::f32::consts::PI;

use crate::dsp::kernels::{CHUNK, chunks, chunks_mut, lesser};

const LOOK_AHEAD_SECONDS: f64 = 40.0 / 48000.0;
const MIN_LOOK_AHEAD_CHUNKS: usize = 3;
/// Longer than half a period of the deepest bass, whose waveform would otherwise be bent.
const HOLD_SECONDS: f64 = 0.03;
const RELEASE_SECONDS: f64 = 0.06;
/// A peak within this ratio of the one that is being held starts the hold anew.
const RENEWAL_RATIO: f32 = 1.01;
/// A release ends when the reduction is this small.
const NEGLIGIBLE_REDUCTION: f32 = 1e-6;

/// `ceilings` and `reductions` have an entry for each chunk of the look-ahead, and then one for
/// each chunk of the newest block. So while chunk `n` of a block is played, entry `n` is that
/// chunk's, and entry `n + look_ahead_chunks` is that of the chunk that has just come in.
pub(super) struct Envelope {
    ceilings: Vec<f32>,
    /// As decided when each chunk came in, before averaging.
    reductions: Vec<f32>,
    /// For each chunk of the newest block, the most that its gain can be when it is played.
    bounds: Vec<f32>,
    /// The weights of the average, one for each chunk of the look-ahead.
    window: Vec<f32>,
    hold_chunks: usize,
    /// The part of a released reduction that is left after one chunk.
    release_factor: f32,
    /// The same after a whole look-ahead.
    look_ahead_release_factor: f32,
    chunks_since_peak: usize,
    /// The gain at the end of the last chunk played.
    gain: f32,
}

impl Envelope {
    pub(super) fn new(rate: f64, block_frames: usize) -> Self {
        let chunks_per_second = rate / CHUNK as f64;
        let block_chunks = block_frames / CHUNK;
        let look_ahead_chunks = (LOOK_AHEAD_SECONDS * chunks_per_second).round() as usize;
        let look_ahead_chunks = look_ahead_chunks.max(MIN_LOOK_AHEAD_CHUNKS);
        let release_factor = (-1.0 / (RELEASE_SECONDS * chunks_per_second)).exp() as f32;
        Self {
            ceilings: vec![1.0; look_ahead_chunks + block_chunks],
            reductions: vec![0.0; look_ahead_chunks + block_chunks],
            bounds: vec![1.0; block_chunks],
            window: hann_window(look_ahead_chunks),
            hold_chunks: (HOLD_SECONDS * chunks_per_second) as usize,
            release_factor,
            look_ahead_release_factor: release_factor.powi(look_ahead_chunks as i32),
            chunks_since_peak: 0,
            gain: 1.0,
        }
    }

    #[inline]
    pub(super) fn look_ahead_chunks(&self) -> usize {
        self.window.len()
    }

    /// The gain at the end of the last block played.
    pub(super) fn gain(&self) -> f32 {
        self.gain
    }

    /// For each chunk of the newest block, the most that its gain can be when it is played.
    pub(super) fn bounds(&self) -> &[f32] {
        &self.bounds
    }

    pub(super) fn clear(&mut self) {
        self.ceilings.fill(1.0);
        self.reductions.fill(0.0);
        self.chunks_since_peak = 0;
        self.gain = 1.0;
    }

    /// Whether nothing is turned down now, and nothing in the look-ahead will be.
    pub(super) fn is_released(&self) -> bool {
        let pending = &self.reductions[self.bounds.len()..];
        self.gain == 1.0 && pending.iter().all(|&reduction| reduction == 0.0)
    }

    /// Moves on by one block. `gains` holds the ceiling of each frame of the newest block, and is
    /// given the gain of each frame of the block to be played.
    ///
    /// If that is 1 throughout, this may leave `gains` as it is and return false.
    pub(super) fn run(&mut self, gains: &mut [f32]) -> bool {
        let was_released = self.is_released();
        self.take_ceilings(gains);
        if was_released && self.ceilings.iter().all(|&ceiling| ceiling == 1.0) {
            self.reductions.fill(0.0);
            self.bounds.fill(1.0);
            return false;
        }
        self.write_gains(gains);
        true
    }

    /// Step 1.
    fn take_ceilings(&mut self, frame_ceilings: &[f32]) {
        let block_chunks = self.bounds.len();
        self.ceilings.copy_within(block_chunks.., 0);
        self.reductions.copy_within(block_chunks.., 0);

        let first_new = self.look_ahead_chunks();
        let new_ceilings = self.ceilings[first_new..].iter_mut();
        for (ceiling, frames) in new_ceilings.zip(chunks(frame_ceilings)) {
            *ceiling = frames.iter().copied().fold(1.0, lesser);
        }
    }

    /// Steps 2 to 4.
    fn write_gains(&mut self, gains: &mut [f32]) {
        for (played, gains) in chunks_mut(gains).iter_mut().enumerate() {
            self.hold_or_release(played);
            self.bounds[played] = self.bound(played + self.look_ahead_chunks());
            let start = self.gain;
            let end = self.averaged_gain(played);
            *gains =
                std::array::from_fn(|frame| start + (end - start) * (frame as f32 / CHUNK as f32));
            self.gain = end;
        }
    }

    /// The most that the gain can be for the chunk that has just come in. Later peaks can only
    /// lower it, but a release may raise it.
    #[inline(always)]
    fn bound(&self, newest: usize) -> f32 {
        let mut reduction = self.reductions[newest];
        if self.chunks_since_peak > self.hold_chunks - self.look_ahead_chunks() {
            reduction *= self.look_ahead_release_factor;
        }
        lesser(1.0 - reduction, self.ceilings[newest])
    }

    /// Step 2: decides the reduction for the chunk that comes in while chunk `played` goes out.
    #[inline(always)]
    fn hold_or_release(&mut self, played: usize) {
        let newest = played + self.look_ahead_chunks();
        let ceiling = self.ceilings[newest];
        let previous = self.reductions[newest - 1];

        let renews_hold = ceiling < 1.0 && ceiling <= (1.0 - previous) * RENEWAL_RATIO;
        self.chunks_since_peak = if renews_hold {
            0
        } else {
            self.chunks_since_peak.saturating_add(1)
        };

        self.reductions[newest] = if self.chunks_since_peak <= self.hold_chunks {
            // The hold outlasts the look-ahead, so `previous` covers every earlier chunk in it.
            previous.max(1.0 - ceiling)
        } else {
            self.released(previous, &self.ceilings[played..=newest])
        };
    }

    /// Lets a reduction decay for one chunk, toward what the chunks in the look-ahead still
    /// require.
    #[inline(always)]
    fn released(&self, reduction: f32, ceilings: &[f32]) -> f32 {
        let required = 1.0 - ceilings.iter().copied().fold(1.0, lesser);
        if reduction > NEGLIGIBLE_REDUCTION {
            let excess = (reduction - required).max(0.0);
            required + excess * self.release_factor
        } else {
            required
        }
    }

    /// Step 3: the gain at the end of chunk `played`.
    #[inline(always)]
    fn averaged_gain(&self, played: usize) -> f32 {
        let weighted = self.reductions[played + 1..].iter().zip(&self.window);
        let mean: f32 = weighted.map(|(reduction, weight)| reduction * weight).sum();
        // Rounding in the mean must not let a very loud chunk through, on either side of this
        // point.
        (1.0 - mean)
            .min(self.ceilings[played])
            .min(self.ceilings[played + 1])
            .max(0.0)
    }
}

/// A Hann window without its zero ends, whose weights add up to 1.
fn hann_window(length: usize) -> Vec<f32> {
    let period = (length + 1) as f32;
    let weight = |index: usize| 2.0 * (PI * index as f32 / period).sin().powi(2) / period;
    (1..=length).map(weight).collect()
}

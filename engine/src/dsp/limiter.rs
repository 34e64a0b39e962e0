//! One look-ahead limiter, linked over all outputs.
//!
//! All outputs get the same gain, because a difference between them would undo the cancellation.
//! The sound is delayed by the look-ahead, so the gain can come down before a peak is played. To
//! save time, the gain is worked out once for each chunk of eight samples:
//!
//! 1. The chunk's peak over all outputs gives its ceiling: the highest gain that keeps it under the
//!    threshold.
//! 2. The reduction, which is one minus the gain, rises at once to what the ceiling requires. It
//!    is held for a while after the last peak, and then released exponentially.
//! 3. The reduction is averaged over the look-ahead. That turns each step into a smooth ramp, which
//!    ends just as the chunk that caused it is played.
//! 4. Within a chunk, the gain moves in a straight line from one average to the next.

use std::f32::consts::PI;

use super::buffers::{Aligned, DelayLine};
use super::kernels::{self, CHUNK, chunks, chunks_mut};

/// -1 dBFS.
const THRESHOLD: f32 = 0.891_250_9;
const LOOK_AHEAD_SECONDS: f64 = 40.0 / 48000.0;
const MIN_LOOK_AHEAD_CHUNKS: usize = 3;
/// Longer than half a period of the deepest bass, whose waveform would otherwise be bent.
const HOLD_SECONDS: f64 = 0.03;
const RELEASE_SECONDS: f64 = 0.06;
/// A peak within this ratio of the one that is being held starts the hold anew.
const RENEWAL_RATIO: f32 = 1.01;
/// A release ends when the reduction is this small.
const NEGLIGIBLE_REDUCTION: f32 = 1e-6;

pub(super) struct Limiter {
    /// When this is turned off, a reduction that is under way is still released smoothly.
    pub enabled: bool,
    /// Nothing is being turned down, so a block under the threshold needs no work.
    is_idle: bool,
    envelope: Envelope,
    /// For each frame of a block: first its peak over the outputs, and then its gain.
    scratch: Aligned,
}

/// Works out the gain, chunk by chunk.
///
/// `ceilings` and `reductions` have an entry for each chunk of the look-ahead, and then one for
/// each chunk of the newest block. So while chunk `n` of a block is played, entry `n` is that
/// chunk's, and entry `n + look_ahead_chunks` is that of the chunk that has just come in.
struct Envelope {
    ceilings: Vec<f32>,
    /// As decided when each chunk came in, before averaging.
    reductions: Vec<f32>,
    /// The weights of the average, one for each chunk of the look-ahead.
    window: Vec<f32>,
    hold_chunks: usize,
    /// The part of a released reduction that is left after one chunk.
    release_factor: f32,
    chunks_since_peak: usize,
    /// The gain at the end of the last chunk played.
    gain: f32,
}

impl Limiter {
    pub(super) fn new(rate: f64, block_frames: usize) -> Self {
        Self {
            enabled: true,
            is_idle: true,
            envelope: Envelope::new(rate / CHUNK as f64, block_frames / CHUNK),
            scratch: Aligned::new(block_frames),
        }
    }

    /// In frames.
    #[inline]
    pub(super) fn look_ahead(&self) -> usize {
        self.envelope.look_ahead_chunks() * CHUNK
    }

    pub(super) fn clear(&mut self) {
        self.envelope.clear();
        self.is_idle = true;
    }

    /// Looks at each line's newest block, and turns down the block that starts a look-ahead
    /// earlier.
    pub(super) fn run(&mut self, lines: &mut [DelayLine]) {
        let is_quiet = |line: &DelayLine| kernels::peak(line.delayed(0)) <= THRESHOLD;
        if self.is_idle && (!self.enabled || lines.iter().all(is_quiet)) {
            return;
        }

        // With no peak counted as less than the threshold, no ceiling is above 1.
        self.scratch.fill(THRESHOLD);
        if self.enabled {
            for line in lines.iter() {
                kernels::raise_peaks(&mut self.scratch, line.delayed(0));
            }
        }
        self.envelope.take_peaks(&self.scratch);
        self.envelope.write_gains(&mut self.scratch);
        self.is_idle = self.envelope.is_released();

        let look_ahead = self.look_ahead();
        let block_frames = self.scratch.len();
        for line in lines {
            let played = &mut line.with_past(look_ahead)[..block_frames];
            kernels::multiply(played, &self.scratch);
        }
    }
}

impl Envelope {
    fn new(chunks_per_second: f64, block_chunks: usize) -> Self {
        let look_ahead_chunks = (LOOK_AHEAD_SECONDS * chunks_per_second).round() as usize;
        let look_ahead_chunks = look_ahead_chunks.max(MIN_LOOK_AHEAD_CHUNKS);
        Self {
            ceilings: vec![1.0; look_ahead_chunks + block_chunks],
            reductions: vec![0.0; look_ahead_chunks + block_chunks],
            window: hann_window(look_ahead_chunks),
            hold_chunks: (HOLD_SECONDS * chunks_per_second) as usize,
            release_factor: (-1.0 / (RELEASE_SECONDS * chunks_per_second)).exp() as f32,
            chunks_since_peak: 0,
            gain: 1.0,
        }
    }

    #[inline]
    fn look_ahead_chunks(&self) -> usize {
        self.window.len()
    }

    fn clear(&mut self) {
        self.ceilings.fill(1.0);
        self.reductions.fill(0.0);
        self.chunks_since_peak = 0;
        self.gain = 1.0;
    }

    /// Whether nothing is turned down now, and nothing in the look-ahead will be.
    fn is_released(&self) -> bool {
        let block_chunks = self.reductions.len() - self.look_ahead_chunks();
        let pending = &self.reductions[block_chunks..];
        self.gain == 1.0 && pending.iter().all(|&reduction| reduction == 0.0)
    }

    /// Step 1: moves on by one block, given the peak of each of its frames.
    fn take_peaks(&mut self, peaks: &[f32]) {
        let block_chunks = peaks.len() / CHUNK;
        self.ceilings.copy_within(block_chunks.., 0);
        self.reductions.copy_within(block_chunks.., 0);

        let first_new = self.look_ahead_chunks();
        for (ceiling, peaks) in self.ceilings[first_new..].iter_mut().zip(chunks(peaks)) {
            let peak = peaks.iter().copied().fold(0.0, greater);
            *ceiling = THRESHOLD / peak;
        }
    }

    /// Steps 2 to 4: writes the gain of each frame of the block to be played.
    fn write_gains(&mut self, gains: &mut [f32]) {
        for (played, gains) in chunks_mut(gains).iter_mut().enumerate() {
            self.hold_or_release(played);
            let start = self.gain;
            let end = self.averaged_gain(played);
            *gains =
                std::array::from_fn(|frame| start + (end - start) * (frame as f32 / CHUNK as f32));
            self.gain = end;
        }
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

/// Faster than `f32::max`, which must also handle NaN.
#[inline(always)]
fn greater(a: f32, b: f32) -> f32 {
    if b > a { b } else { a }
}

/// Faster than `f32::min`, for the same reason.
#[inline(always)]
fn lesser(a: f32, b: f32) -> f32 {
    if b < a { b } else { a }
}

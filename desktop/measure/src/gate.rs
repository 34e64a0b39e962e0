//! The time window that keeps the direct sound and shuts out the room.
//!
//! It opens just before the first sound arrives, and fades out before the first reflection should.
//! All paths get the same window, which keeps the delays between them.

use std::f64::consts::FRAC_PI_2;

use crate::stereo::{self, Paths};
use crate::timing::{BLOCK_SECONDS, EXCERPT_REACH_SECONDS, frames};

/// The gate starts this long before the onset, and is fully open after half of it.
pub(super) const LEAD_SECONDS: f64 = 0.001;
/// The part of the window, at its end, over which the gate closes.
const FADE_OUT_FRACTION: f64 = 0.4;
/// The part of the peak at which sound counts as having arrived.
const ONSET_THRESHOLD: f64 = 0.25;

pub(super) struct Gate {
    /// Where the gate starts in an excerpt.
    start_frame: usize,
    weights: Vec<f64>,
}

impl Gate {
    /// A gate for these excerpts, which is shut `window_seconds` after their onset.
    pub(super) fn new(excerpts: &Paths<Vec<f64>>, window_seconds: f64, rate: f64) -> Self {
        let length = frames(LEAD_SECONDS + window_seconds, rate);
        let weights = (0..length)
            .map(|frame| weight(frame as f64 / rate, window_seconds))
            .collect();
        Self {
            start_frame: onset_frame(excerpts, rate) - frames(LEAD_SECONDS, rate),
            weights,
        }
    }

    pub(super) fn direct_sound(&self, excerpt: &[f64]) -> Vec<f64> {
        self.weighted(&excerpt[self.start_frame..])
    }

    /// The same window on the very start of the excerpt, long before any sound arrives.
    pub(super) fn noise(&self, excerpt: &[f64]) -> Vec<f64> {
        self.weighted(excerpt)
    }

    /// The same window shortly before the sound arrives, where nothing can be that was played.
    pub(super) fn ahead(&self, excerpt: &[f64], lead_frames: usize) -> Vec<f64> {
        let end = self.start_frame - lead_frames;
        self.weighted(&excerpt[end.saturating_sub(self.weights.len())..end])
    }

    fn weighted(&self, samples: &[f64]) -> Vec<f64> {
        let pairs = samples.iter().zip(&self.weights);
        pairs.map(|(sample, weight)| sample * weight).collect()
    }
}

/// The first frame at which any path is loud. The loudest block is in the middle of an excerpt,
/// but it may hold a reflection or the farther speaker, so the search starts well ahead of it.
fn onset_frame(excerpts: &Paths<Vec<f64>>, rate: f64) -> usize {
    let threshold = ONSET_THRESHOLD * stereo::peak(excerpts);
    let earliest = frames(EXCERPT_REACH_SECONDS / 2.0, rate);
    let latest = frames(EXCERPT_REACH_SECONDS + 2.0 * BLOCK_SECONDS, rate);
    for frame in earliest..latest {
        let mut paths = excerpts.iter().flatten();
        if paths.any(|path| path[frame].abs() >= threshold) {
            return frame;
        }
    }
    latest
}

/// The gate's gain at `seconds` from its start. It is flat, with a raised cosine at each end.
fn weight(seconds: f64, window_seconds: f64) -> f64 {
    let opening = 2.0 * seconds / LEAD_SECONDS;
    let seconds_left = LEAD_SECONDS + window_seconds - seconds;
    let closing = seconds_left / (FADE_OUT_FRACTION * window_seconds);
    (FRAC_PI_2 * opening.min(closing).min(1.0)).sin().powi(2)
}

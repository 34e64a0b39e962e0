//! One look-ahead limiter, linked over all outputs.
//!
//! It works on chunks of eight samples. The gain that a chunk needs is held over the look-ahead and then averaged over
//! it, so the gain has come down smoothly by the time the chunk is played.

use std::f32::consts::PI;

use super::buffers::{Aligned, History};
use super::kernels::{self, eights, eights_mut};

/// -1 dBFS.
const THRESHOLD: f32 = 0.891_250_9;
const CHUNK: usize = 8;
const LOOK_AHEAD_SECONDS: f64 = 40.0 / 48000.0;
const LEAST_CHUNKS: usize = 3;
/// Longer than half a period of the deepest bass, whose waveform would otherwise be bent.
const HOLD_SECONDS: f64 = 0.03;
const RELEASE_SECONDS: f64 = 0.06;
/// A peak this near the last one renews the hold.
const AS_LOUD: f32 = 1.01;
/// A reduction this small has ended.
const RELEASED: f32 = 1e-6;

pub(super) struct Limiter {
    pub enabled: bool,
    /// For averaging over the look-ahead, a weight for each chunk.
    weights: Vec<f32>,
    hold_chunks: usize,
    release: f32,
    /// For the chunks in the look-ahead and in this block: the gain each needs, and the reduction decided then.
    needs: Vec<f32>,
    reductions: Vec<f32>,
    held_for: usize,
    gain: f32,
    idle: bool,
    /// Each sample's peak over the channels, and later its gain.
    scratch: Aligned,
}

impl Limiter {
    pub(super) fn new(rate: f64, block: usize) -> Self {
        let chunk_rate = rate / CHUNK as f64;
        let chunks = ((LOOK_AHEAD_SECONDS * chunk_rate).round() as usize).max(LEAST_CHUNKS);
        let hann = |chunk: usize| {
            2.0 * (PI * chunk as f32 / (chunks + 1) as f32).sin().powi(2) / (chunks + 1) as f32
        };
        Self {
            enabled: true,
            weights: (1..=chunks).map(hann).collect(),
            hold_chunks: (HOLD_SECONDS * chunk_rate) as usize,
            release: (-1.0 / (RELEASE_SECONDS * chunk_rate)).exp() as f32,
            needs: vec![1.0; chunks + block / CHUNK],
            reductions: vec![0.0; chunks + block / CHUNK],
            held_for: 0,
            gain: 1.0,
            idle: true,
            scratch: Aligned::new(block),
        }
    }

    #[inline]
    pub(super) fn look_ahead(&self) -> usize {
        self.weights.len() * CHUNK
    }

    pub(super) fn clear(&mut self) {
        self.needs.fill(1.0);
        self.reductions.fill(0.0);
        (self.held_for, self.gain, self.idle) = (0, 1.0, true);
    }

    /// Looks at each line's newest block, and turns down the samples `look_ahead` before it.
    pub(super) fn run(&mut self, lines: &mut [History]) {
        if self.idle
            && (!self.enabled
                || lines
                    .iter()
                    .all(|line| kernels::peak(line.delayed(0)) <= THRESHOLD))
        {
            return;
        }
        self.scratch.fill(THRESHOLD);
        lines
            .iter()
            .filter(|_| self.enabled)
            .for_each(|line| kernels::raise_peaks(&mut self.scratch, line.delayed(0)));
        self.decide();
        let (look_ahead, block) = (self.look_ahead(), self.scratch.len());
        lines.iter_mut().for_each(|line| {
            kernels::multiply(&mut line.since(look_ahead)[..block], &self.scratch)
        });
    }

    /// Turns the peaks in `scratch` into gains.
    fn decide(&mut self) {
        let (ahead, chunks) = (self.weights.len(), self.scratch.len() / CHUNK);
        self.needs.copy_within(chunks.., 0);
        self.reductions.copy_within(chunks.., 0);
        for (need, peaks) in self.needs[ahead..].iter_mut().zip(eights(&self.scratch)) {
            *need = THRESHOLD
                / peaks
                    .iter()
                    .fold(0.0, |most, &peak| if peak > most { peak } else { most });
        }
        for (chunk, gains) in eights_mut(&mut self.scratch).iter_mut().enumerate() {
            // A new need outlasts the look-ahead by being held, so the newest is the only one to look at.
            let (need, last) = (
                self.needs[chunk + ahead],
                self.reductions[chunk + ahead - 1],
            );
            self.held_for = if need < 1.0 && need <= (1.0 - last) * AS_LOUD {
                0
            } else {
                self.held_for.saturating_add(1)
            };
            let mut reduction = last.max(1.0 - need);
            if self.held_for > self.hold_chunks {
                let needed = 1.0
                    - self.needs[chunk..=chunk + ahead]
                        .iter()
                        .fold(1.0, |least, &need| if need < least { need } else { least });
                reduction = needed
                    + if last > RELEASED {
                        (last - needed).max(0.0) * self.release
                    } else {
                        0.0
                    };
            }
            self.reductions[chunk + ahead] = reduction;
            let mean: f32 = self.reductions[chunk + 1..]
                .iter()
                .zip(&self.weights)
                .map(|(reduction, weight)| reduction * weight)
                .sum();
            // Rounding must not let a very loud chunk through.
            let gain = (1.0 - mean)
                .min(self.needs[chunk])
                .min(self.needs[chunk + 1])
                .max(0.0);
            let (from, step) = (std::mem::replace(&mut self.gain, gain), 1.0 / CHUNK as f32);
            *gains = std::array::from_fn(|at| from + (gain - from) * (at as f32 * step));
        }
        self.idle = self.gain == 1.0
            && self.reductions[chunks..]
                .iter()
                .all(|&reduction| reduction == 0.0);
    }
}

//! Simple loops over a block of samples, whose length is a multiple of [`RUN`].
//!
//! `with_kernels!` compiles its body once for each kind of vector unit, and chooses among them at
//! run time. Any function that the body calls must be `#[inline(always)]` to be compiled in that way
//! too. A block is so short that the choice costs as much as a loop, so one body holds many loops.

use std::ops::Range;
use std::slice::ChunksExactMut;

use fearless_simd::prelude::*;
use fearless_simd::{f32x8, f32x16};

/// The frames in a block at 44.1 and 48 kHz. Its code is compiled apart, with every loop unrolled.
pub(super) const USUAL_FRAMES: usize = 128;

/// 300 dB under full scale. Anything smaller could make subnormal numbers, which are slow.
const MIN_AMPLITUDE: f32 = 1e-15;
/// 120 dB over full scale. Anything larger could overflow.
const MAX_AMPLITUDE: f32 = 1e6;

/// The numbers in one vector.
pub(super) const CHUNK: usize = 8;
/// One vector's worth of numbers, in memory.
pub(super) type Chunk = [f32; CHUNK];

/// The samples that the loops here take at a time. They fill the widest vector of any processor.
pub(super) const RUN: usize = 16;

/// The loops, for one vector unit and one length of block. They take the start of a longer slice.
#[derive(Clone, Copy)]
pub(super) struct Kernels<S: Simd> {
    pub simd: S,
    pub frames: usize,
}

/// Runs `$body` with the [`Kernels`] for blocks of `$frames`, on `$unit` or else on the best one.
macro_rules! with_kernels {
    ($frames:expr, $kernels:ident => $body:expr) => {
        with_kernels!(fearless_simd::Level::new(), $frames, $kernels => $body)
    };
    ($unit:expr, $frames:expr, $kernels:ident => $body:expr) => {{
        use $crate::dsp::kernels::{Kernels, USUAL_FRAMES};
        match $frames {
            USUAL_FRAMES => fearless_simd::dispatch!($unit, simd => {
                let $kernels = Kernels { simd, frames: USUAL_FRAMES };
                $body
            }),
            frames => fearless_simd::dispatch!($unit, simd => {
                let $kernels = Kernels { simd, frames };
                $body
            }),
        }
    }};
}
pub(super) use with_kernels;

/// One channel's part in a weighted sum.
#[derive(Clone, Copy)]
pub(super) struct MixTerm {
    pub channel: usize,
    pub gain: f32,
}

#[inline(always)]
pub(super) fn load<S: Simd>(simd: S, chunk: &Chunk) -> f32x8<S> {
    f32x8::load_array_ref(simd, chunk)
}

#[inline(always)]
pub(super) fn chunks(samples: &[f32]) -> &[Chunk] {
    let (chunks, _) = samples.as_chunks();
    chunks
}

#[inline(always)]
pub(super) fn chunks_mut(samples: &mut [f32]) -> &mut [Chunk] {
    let (chunks, _) = samples.as_chunks_mut();
    chunks
}

/// One channel of a block that holds several.
#[inline(always)]
pub(super) fn channel(block: &[f32], index: usize, frames: usize) -> &[f32] {
    &block[index * frames..][..frames]
}

#[inline(always)]
pub(super) fn channel_mut(block: &mut [f32], index: usize, frames: usize) -> &mut [f32] {
    &mut block[index * frames..][..frames]
}

impl<S: Simd> Kernels<S> {
    #[inline(always)]
    fn load(self, samples: &[f32], run: usize) -> f32x16<S> {
        f32x16::from_slice(self.simd, &samples[..self.frames][run * RUN..][..RUN])
    }

    #[inline(always)]
    fn store(self, values: f32x16<S>, samples: &mut [f32], run: usize) {
        values.store_slice(&mut samples[..self.frames][run * RUN..][..RUN]);
    }

    #[inline(always)]
    fn runs(self) -> Range<usize> {
        0..self.frames / RUN
    }

    /// Each whole block in `samples`.
    #[inline(always)]
    pub(super) fn blocks(self, samples: &mut [f32]) -> ChunksExactMut<'_, f32> {
        samples.chunks_exact_mut(self.frames)
    }

    /// Silences samples that are not finite or all but zero, and bounds the rest.
    #[inline(always)]
    pub(super) fn sanitize(self, samples: &mut [f32]) {
        let silence = f32x16::splat(self.simd, 0.0);
        for run in self.runs() {
            let value = self.load(samples, run);
            let is_sound = value.abs().simd_ge(MIN_AMPLITUDE) & value.abs().simd_le(f32::MAX);
            let bounded = value.max(-MAX_AMPLITUDE).min(MAX_AMPLITUDE);
            self.store(is_sound.select(bounded, silence), samples, run);
        }
    }

    /// `target = 0`.
    #[inline(always)]
    pub(super) fn clear(self, target: &mut [f32]) {
        target[..self.frames].fill(0.0);
    }

    /// `target = gain * source`.
    #[inline(always)]
    pub(super) fn scale(self, target: &mut [f32], source: &[f32], gain: f32) {
        for run in self.runs() {
            self.store(self.load(source, run) * gain, target, run);
        }
    }

    /// `target += gain * source`.
    #[inline(always)]
    pub(super) fn add_scaled(self, target: &mut [f32], source: &[f32], gain: f32) {
        for run in self.runs() {
            let sum = self.load(source, run).mul_add(gain, self.load(target, run));
            self.store(sum, target, run);
        }
    }

    /// `samples *= gains`, sample by sample.
    #[inline(always)]
    pub(super) fn multiply(self, samples: &mut [f32], gains: &[f32]) {
        for run in self.runs() {
            let product = self.load(samples, run) * self.load(gains, run);
            self.store(product, samples, run);
        }
    }

    /// Sets `target` to a weighted sum of some of the channels in `block`.
    #[inline(always)]
    pub(super) fn mix(self, target: &mut [f32], block: &[f32], terms: &[MixTerm]) {
        let source = |term: MixTerm| channel(block, term.channel, self.frames);
        match *terms {
            [] => self.clear(target),
            [only] => self.scale(target, source(only), only.gain),
            // Most sums have two terms, so those take a single pass.
            [first, second, ref rest @ ..] => {
                let (a, b) = (source(first), source(second));
                for run in self.runs() {
                    let sum = self.load(a, run) * first.gain + self.load(b, run) * second.gain;
                    self.store(sum, target, run);
                }
                for &term in rest {
                    self.add_scaled(target, source(term), term.gain);
                }
            }
        }
    }

    /// `side = (left - right) / 2`.
    #[inline(always)]
    pub(super) fn side_of(self, side: &mut [f32], left: &[f32], right: &[f32]) {
        for run in self.runs() {
            let half_difference = (self.load(left, run) - self.load(right, run)) * 0.5;
            self.store(half_difference, side, run);
        }
    }

    /// The largest magnitude.
    #[inline(always)]
    pub(super) fn peak(self, samples: &[f32]) -> f32 {
        self.peaks(samples).reduce_max()
    }

    /// Whether the peak is over `limit`, which is quicker to tell than the peak.
    #[inline(always)]
    pub(super) fn exceeds(self, samples: &[f32], limit: f32) -> bool {
        self.peaks(samples).simd_gt(limit).any_true()
    }

    /// The largest magnitude in each lane.
    #[inline(always)]
    fn peaks(self, samples: &[f32]) -> f32x16<S> {
        let mut peaks = f32x16::splat(self.simd, 0.0);
        for run in self.runs() {
            peaks = peaks.max(self.load(samples, run).abs());
        }
        peaks
    }
}

/// Faster than `f32::max`, which must also handle NaN.
#[inline(always)]
pub(super) fn greater(a: f32, b: f32) -> f32 {
    if b > a { b } else { a }
}

/// Faster than `f32::min`, for the same reason.
#[inline(always)]
pub(super) fn lesser(a: f32, b: f32) -> f32 {
    if b < a { b } else { a }
}

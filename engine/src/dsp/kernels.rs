//! Simple loops over samples. The length of every slice is a multiple of [`RUN`].
//!
//! `dispatch!` compiles its body once for each kind of vector unit, and chooses among them at run
//! time. Any function that the body calls must be `#[inline(always)]` to be compiled in that way
//! too.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f32x8, f32x16};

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

#[inline(always)]
fn load_run<S: Simd>(simd: S, run: &[f32; RUN]) -> f32x16<S> {
    f32x16::load_array_ref(simd, run)
}

#[inline(always)]
fn runs(samples: &[f32]) -> &[[f32; RUN]] {
    let (runs, _) = samples.as_chunks();
    runs
}

#[inline(always)]
fn runs_mut(samples: &mut [f32]) -> &mut [[f32; RUN]] {
    let (runs, _) = samples.as_chunks_mut();
    runs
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

/// Silences samples that are not finite or all but zero, and bounds the rest.
pub(super) fn sanitize(samples: &mut [f32]) {
    dispatch!(Level::new(), simd => {
        for run in runs_mut(samples) {
            let value = load_run(simd, run);
            let is_sound = value.abs().simd_ge(MIN_AMPLITUDE) & value.abs().simd_le(f32::MAX);
            let bounded = value.max(-MAX_AMPLITUDE).min(MAX_AMPLITUDE);
            let silence = f32x16::splat(simd, 0.0);
            is_sound.select(bounded, silence).store_array(run);
        }
    });
}

/// `target = gain * source`.
pub(super) fn scale(target: &mut [f32], source: &[f32], gain: f32) {
    dispatch!(Level::new(), simd => {
        for (target, source) in runs_mut(target).iter_mut().zip(runs(source)) {
            let scaled = load_run(simd, source) * gain;
            scaled.store_array(target);
        }
    });
}

/// `target += gain * source`.
pub(super) fn add_scaled(target: &mut [f32], source: &[f32], gain: f32) {
    dispatch!(Level::new(), simd => {
        for (target, source) in runs_mut(target).iter_mut().zip(runs(source)) {
            let sum = load_run(simd, source).mul_add(gain, load_run(simd, target));
            sum.store_array(target);
        }
    });
}

/// `samples *= gains`, sample by sample.
pub(super) fn multiply(samples: &mut [f32], gains: &[f32]) {
    dispatch!(Level::new(), simd => {
        for (samples, gains) in runs_mut(samples).iter_mut().zip(runs(gains)) {
            let product = load_run(simd, samples) * load_run(simd, gains);
            product.store_array(samples);
        }
    });
}

/// Sets `target` to a weighted sum of some of the channels in `block`.
pub(super) fn mix(target: &mut [f32], block: &[f32], terms: &[MixTerm]) {
    let frames = target.len();
    let source = |term: MixTerm| channel(block, term.channel, frames);
    match *terms {
        [] => target.fill(0.0),
        [only] => scale(target, source(only), only.gain),
        // Most sums have two terms, so those take a single pass.
        [first, second, ref rest @ ..] => {
            let sources = runs(source(first)).iter().zip(runs(source(second)));
            dispatch!(Level::new(), simd => {
                for (target, (a, b)) in runs_mut(target).iter_mut().zip(sources) {
                    let sum = load_run(simd, a) * first.gain + load_run(simd, b) * second.gain;
                    sum.store_array(target);
                }
            });
            for &term in rest {
                add_scaled(target, source(term), term.gain);
            }
        }
    }
}

/// `side = (left - right) / 2`.
pub(super) fn side_of(side: &mut [f32], left: &[f32], right: &[f32]) {
    let pairs = runs(left).iter().zip(runs(right));
    dispatch!(Level::new(), simd => {
        for (side, (left, right)) in runs_mut(side).iter_mut().zip(pairs) {
            let half_difference = (load_run(simd, left) - load_run(simd, right)) * 0.5;
            half_difference.store_array(side);
        }
    });
}

/// The largest magnitude among the samples.
pub(super) fn peak(samples: &[f32]) -> f32 {
    dispatch!(Level::new(), simd => {
        let mut peaks = f32x16::splat(simd, 0.0);
        for run in runs(samples) {
            peaks = peaks.max(load_run(simd, run).abs());
        }
        peaks.reduce_max()
    })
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

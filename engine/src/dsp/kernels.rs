//! Simple loops, compiled for each kind of vector unit and chosen at run time. Lengths are multiples of 8.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f32x8};

/// 300 dB down. Anything smaller could make subnormal numbers, which are slow.
const QUIETEST: f32 = 1e-15;
/// 120 dB over full scale. Anything larger could overflow.
const LOUDEST: f32 = 1e6;

/// Eight samples.
pub(super) type Eight = [f32; 8];

#[inline(always)]
pub(super) fn load<S: Simd>(simd: S, samples: &Eight) -> f32x8<S> {
    f32x8::load_array_ref(simd, samples)
}

#[inline(always)]
pub(super) fn eights(samples: &[f32]) -> &[Eight] {
    samples.as_chunks().0
}

#[inline(always)]
pub(super) fn eights_mut(samples: &mut [f32]) -> &mut [Eight] {
    samples.as_chunks_mut().0
}

/// Silences what is not finite or all but zero, and bounds the rest.
pub(super) fn sanitize(samples: &mut [f32]) {
    dispatch!(Level::new(), simd => for eight in eights_mut(samples) {
        let value = load(simd, eight);
        let sound = value.abs().simd_ge(QUIETEST) & value.abs().simd_le(f32::MAX);
        sound.select(value.max(-LOUDEST).min(LOUDEST), f32x8::splat(simd, 0.0)).store_array(eight);
    });
}

pub(super) fn scale(target: &mut [f32], source: &[f32], gain: f32) {
    dispatch!(Level::new(), simd => for (target, source) in eights_mut(target).iter_mut().zip(eights(source)) {
        (load(simd, source) * gain).store_array(target);
    });
}

pub(super) fn add_scaled(target: &mut [f32], source: &[f32], gain: f32) {
    dispatch!(Level::new(), simd => for (target, source) in eights_mut(target).iter_mut().zip(eights(source)) {
        load(simd, source).mul_add(gain, load(simd, target)).store_array(target);
    });
}

/// A weighted sum of some of the channels in `planes`.
pub(super) fn mix(target: &mut [f32], planes: &[f32], terms: &[(usize, f32)]) {
    let frames = target.len();
    let plane = |channel: usize| &planes[channel * frames..][..frames];
    match *terms {
        [] => target.fill(0.0),
        [(only, gain)] => scale(target, plane(only), gain),
        [(a, a_gain), (b, b_gain), ref rest @ ..] => {
            let pairs = eights(plane(a)).iter().zip(eights(plane(b)));
            dispatch!(Level::new(), simd => for (target, (a, b)) in eights_mut(target).iter_mut().zip(pairs) {
                (load(simd, a) * a_gain + load(simd, b) * b_gain).store_array(target);
            });
            rest.iter()
                .for_each(|&(channel, gain)| add_scaled(target, plane(channel), gain));
        }
    }
}

/// Raises each of `peaks` to the size of the sample in its place.
pub(super) fn raise_peaks(peaks: &mut [f32], samples: &[f32]) {
    dispatch!(Level::new(), simd => for (peaks, samples) in eights_mut(peaks).iter_mut().zip(eights(samples)) {
        load(simd, samples).abs().max(load(simd, peaks)).store_array(peaks);
    });
}

pub(super) fn peak(samples: &[f32]) -> f32 {
    dispatch!(Level::new(), simd => {
        let mut peaks = f32x8::splat(simd, 0.0);
        for eight in eights(samples) {
            peaks = peaks.max(load(simd, eight).abs());
        }
        peaks.reduce_max()
    })
}

pub(super) fn multiply(samples: &mut [f32], gains: &[f32]) {
    dispatch!(Level::new(), simd => for (samples, gains) in eights_mut(samples).iter_mut().zip(eights(gains)) {
        (load(simd, samples) * load(simd, gains)).store_array(samples);
    });
}

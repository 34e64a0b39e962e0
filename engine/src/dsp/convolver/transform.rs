//! The right-angle transform (Crandall's weighted convolution).
//!
//! Sample `n` of `N` is turned by `n / N` of a right angle before a complex transform of size `N`. A product of two
//! such spectra is a convolution modulo `z^N - i`: turned back, its real part is the first half of the linear
//! convolution and its imaginary part the overlap. That saves the padding and the untangling pass of a real transform.

use std::collections::HashMap;
use std::f64::consts::FRAC_PI_2;
use std::sync::Arc;

use bytemuck::cast_slice_mut;
use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch};
use num_complex::Complex32;
use rustfft::{Fft, FftPlanner};

use super::spectra::{Spectra, pairs, pairs_mut};
use crate::dsp::buffers::Aligned;
use crate::dsp::kernels::{eights, eights_mut, load};

/// The transforms made so far, by size.
#[derive(Default)]
pub(in crate::dsp) struct Transforms(HashMap<usize, Arc<Transform>>);

pub(super) struct Transform {
    fft: Arc<dyn Fft<f32>>,
    /// Eight cosines, their eight sines, and so on.
    turns: Aligned,
}

/// Interleaved complex numbers.
pub(super) struct Workspace {
    before: Aligned,
    after: Aligned,
    scratch: Aligned,
}

impl Transforms {
    pub(super) fn of(&mut self, size: usize) -> Arc<Transform> {
        self.0
            .entry(size)
            .or_insert_with(|| Arc::new(Transform::new(size)))
            .clone()
    }
}

impl Transform {
    fn new(size: usize) -> Self {
        let mut turns = Aligned::new(2 * size);
        for sample in 0..size {
            let (sine, cosine) = (FRAC_PI_2 * sample as f64 / size as f64).sin_cos();
            let [cosines, sines] = &mut pairs_mut(&mut turns)[sample / 8];
            (cosines[sample % 8], sines[sample % 8]) = (cosine as f32, sine as f32);
        }
        Self {
            fft: FftPlanner::new().plan_fft_forward(size),
            turns,
        }
    }

    #[inline]
    pub(super) fn size(&self) -> usize {
        self.turns.len() / 2
    }

    pub(super) fn workspace(&self) -> Workspace {
        let [before, after, scratch] = [
            self.size(),
            self.size(),
            self.fft.get_outofplace_scratch_len(),
        ]
        .map(|length| Aligned::new(2 * length));
        Workspace {
            before,
            after,
            scratch,
        }
    }

    /// Stores the spectrum of `samples` at `index`.
    pub(super) fn forward(
        &self,
        samples: &[f32],
        work: &mut Workspace,
        spectra: &mut Spectra,
        index: usize,
    ) {
        dispatch!(Level::new(), simd => {
            for ((samples, [cosines, sines]), target) in eights(samples).iter().zip(pairs(&self.turns)).zip(pairs_mut(&mut work.before)) {
                let samples = load(simd, samples);
                let (low, high) = (samples * load(simd, cosines)).interleave(samples * load(simd, sines));
                *target = [low.to_array(), high.to_array()];
            }
            self.fft(work);
            for ([low, high], target) in pairs(&work.after).iter().zip(spectra.spectrum_mut(index)) {
                let (re, im) = load(simd, low).deinterleave(load(simd, high));
                *target = [re.to_array(), im.to_array()];
            }
        });
    }

    /// Adds the signal of `spectrum` and the last overlap to `samples`, and keeps the new overlap.
    pub(super) fn backward(
        &self,
        spectrum: &[f32],
        work: &mut Workspace,
        overlap: &mut [f32],
        samples: &mut [f32],
    ) {
        dispatch!(Level::new(), simd => {
            // With the parts swapped on both sides, the forward transform is the inverse one.
            for ([re, im], target) in pairs(spectrum).iter().zip(pairs_mut(&mut work.before)) {
                let (low, high) = load(simd, im).interleave(load(simd, re));
                *target = [low.to_array(), high.to_array()];
            }
            self.fft(work);
            let targets = eights_mut(samples).iter_mut().zip(eights_mut(overlap));
            for (([low, high], [cosines, sines]), (samples, overlap)) in pairs(&work.after).iter().zip(pairs(&self.turns)).zip(targets) {
                let (im, re) = load(simd, low).deinterleave(load(simd, high));
                let (cosines, sines) = (load(simd, cosines), load(simd, sines));
                re.mul_add(cosines, im.mul_add(sines, load(simd, samples) + load(simd, overlap))).store_array(samples);
                im.mul_sub(cosines, re * sines).store_array(overlap);
            }
        });
    }

    #[inline(always)]
    fn fft(
        &self,
        Workspace {
            before,
            after,
            scratch,
        }: &mut Workspace,
    ) {
        let complex = cast_slice_mut::<f32, Complex32>;
        self.fft
            .process_outofplace_with_scratch(complex(before), complex(after), complex(scratch));
    }
}

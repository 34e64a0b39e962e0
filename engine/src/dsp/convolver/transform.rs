//! The right-angle transform (Crandall's weighted convolution).
//!
//! Sample `n` of `N` is turned by `n / N` of a right angle before a complex Fourier transform of
//! size `N`. The product of two such spectra is a convolution modulo `z^N - i`. Transformed and
//! turned back, its real part is the first half of the linear convolution. Its imaginary part is
//! the second half, which overlaps the next partition. This saves both the zero padding and the
//! untangling pass that a real transform would need.

use std::collections::HashMap;
use std::f64::consts::FRAC_PI_2;
use std::sync::Arc;

use bytemuck::cast_slice_mut;
use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch};
use num_complex::Complex32;
use rustfft::{Fft, FftPlanner};

use super::spectra::{Pair, Spectra, pairs, pairs_mut};
use crate::dsp::buffers::Aligned;
use crate::dsp::kernels::{CHUNK, chunks, chunks_mut, load};

/// The transforms planned so far, which all stages share.
#[derive(Default)]
pub(in crate::dsp) struct Transforms {
    by_size: HashMap<usize, Arc<Transform>>,
}

pub(super) struct Transform {
    fft: Arc<dyn Fft<f32>>,
    /// The turn of each sample: eight cosines, their eight sines, and so on.
    twiddles: Aligned,
}

/// The FFT's memory. Unlike a spectrum, it has each real part next to its imaginary part.
pub(super) struct Workspace {
    input: Aligned,
    output: Aligned,
    scratch: Aligned,
}

impl Transforms {
    pub(super) fn of_size(&mut self, size: usize) -> Arc<Transform> {
        self.by_size
            .entry(size)
            .or_insert_with(|| Arc::new(Transform::new(size)))
            .clone()
    }
}

impl Transform {
    fn new(size: usize) -> Self {
        let mut twiddles = Aligned::new(2 * size);
        for sample in 0..size {
            let (sine, cosine) = (FRAC_PI_2 * sample as f64 / size as f64).sin_cos();
            let [cosines, sines] = &mut pairs_mut(&mut twiddles)[sample / CHUNK];
            cosines[sample % CHUNK] = cosine as f32;
            sines[sample % CHUNK] = sine as f32;
        }
        Self {
            fft: FftPlanner::new().plan_fft_forward(size),
            twiddles,
        }
    }

    /// The number of samples that it takes, which is also the number of bins that it gives.
    #[inline]
    pub(super) fn size(&self) -> usize {
        self.twiddles.len() / 2
    }

    pub(super) fn workspace(&self) -> Workspace {
        Workspace {
            input: Aligned::new(2 * self.size()),
            output: Aligned::new(2 * self.size()),
            scratch: Aligned::new(2 * self.fft.get_outofplace_scratch_len()),
        }
    }

    /// Stores the spectrum of `samples` in `spectra`, at `index`.
    pub(super) fn forward(
        &self,
        samples: &[f32],
        workspace: &mut Workspace,
        spectra: &mut Spectra,
        index: usize,
    ) {
        dispatch!(Level::new(), simd => {
            self.turn(simd, samples, &mut workspace.input);
            self.run_fft(workspace);
            deinterleave(simd, &workspace.output, spectra.spectrum_mut(index));
        });
    }

    /// Adds the signal of `spectrum` and the last `overlap` to `samples`, and keeps the new
    /// overlap.
    ///
    /// With the real and imaginary parts swapped before and after it, the forward FFT is the
    /// inverse one. So one plan serves both ways.
    pub(super) fn backward(
        &self,
        spectrum: &[f32],
        workspace: &mut Workspace,
        overlap: &mut [f32],
        samples: &mut [f32],
    ) {
        dispatch!(Level::new(), simd => {
            interleave_swapped(simd, spectrum, &mut workspace.input);
            self.run_fft(workspace);
            self.turn_back_and_add(simd, &workspace.output, overlap, samples);
        });
    }

    #[inline(always)]
    fn run_fft(&self, workspace: &mut Workspace) {
        let as_complex = cast_slice_mut::<f32, Complex32>;
        self.fft.process_outofplace_with_scratch(
            as_complex(&mut workspace.input),
            as_complex(&mut workspace.output),
            as_complex(&mut workspace.scratch),
        );
    }

    /// Turns each real sample by its angle, which makes it complex.
    #[inline(always)]
    fn turn<S: Simd>(&self, simd: S, samples: &[f32], fft_input: &mut [f32]) {
        let sources = chunks(samples).iter().zip(pairs(&self.twiddles));
        for ((samples, [cosines, sines]), target) in sources.zip(pairs_mut(fft_input)) {
            let samples = load(simd, samples);
            let re = samples * load(simd, cosines);
            let im = samples * load(simd, sines);
            let (low, high) = re.interleave(im);
            *target = [low.to_array(), high.to_array()];
        }
    }

    /// Undoes the swap and the turn. The real parts then go to `samples`, with the old overlap, and
    /// the imaginary parts are the new overlap.
    #[inline(always)]
    fn turn_back_and_add<S: Simd>(
        &self,
        simd: S,
        fft_output: &[f32],
        overlap: &mut [f32],
        samples: &mut [f32],
    ) {
        let sources = pairs(fft_output).iter().zip(pairs(&self.twiddles));
        let targets = chunks_mut(samples).iter_mut().zip(chunks_mut(overlap));
        for (([low, high], [cosines, sines]), (samples, overlap)) in sources.zip(targets) {
            let (im, re) = load(simd, low).deinterleave(load(simd, high));
            let cosines = load(simd, cosines);
            let sines = load(simd, sines);

            let mut sum = load(simd, samples) + load(simd, overlap);
            sum = im.mul_add(sines, sum);
            sum = re.mul_add(cosines, sum);
            sum.store_array(samples);
            im.mul_sub(cosines, re * sines).store_array(overlap);
        }
    }
}

/// From the FFT's layout to that of a spectrum.
#[inline(always)]
fn deinterleave<'a, S: Simd>(
    simd: S,
    fft_output: &[f32],
    spectrum: impl Iterator<Item = &'a mut Pair>,
) {
    for ([low, high], target) in pairs(fft_output).iter().zip(spectrum) {
        let (re, im) = load(simd, low).deinterleave(load(simd, high));
        *target = [re.to_array(), im.to_array()];
    }
}

/// From the layout of a spectrum to the FFT's, with the real and imaginary parts swapped.
#[inline(always)]
fn interleave_swapped<S: Simd>(simd: S, spectrum: &[f32], fft_input: &mut [f32]) {
    for ([re, im], target) in pairs(spectrum).iter().zip(pairs_mut(fft_input)) {
        let (low, high) = load(simd, im).interleave(load(simd, re));
        *target = [low.to_array(), high.to_array()];
    }
}

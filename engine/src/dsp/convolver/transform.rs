//! A fast Fourier transform made for convolution.
//!
//! `N` real samples are taken as a polynomial modulo `z^N - i` (Crandall's right-angle
//! convolution). In the product of two such polynomials, the real part is the first half of the
//! linear convolution. The imaginary part is the second half, which overlaps the next partition.
//!
//! The modulus is split into factors again and again, by `z^2n - r² = (z^n - r) (z^n + r)`. If the
//! halves of a polynomial are `low` and `high`, its remainders are `low ± r · high`. When all the
//! factors have degree one, the remainders are the spectrum.
//!
//! Its bins are in no useful order, but a product does not care. So this needs no zero padding, no
//! sorting and no change of layout, which with a general library cost more than the transform.

use std::collections::HashMap;
use std::f64::consts::{FRAC_PI_4, PI};
use std::sync::Arc;

use fearless_simd::prelude::*;
use fearless_simd::{Level as VectorUnit, dispatch};

use super::complex::{self, Complex};
use super::passes::Passes;
use super::spectra::Spectra;
use crate::dsp::buffers::Aligned;
use crate::dsp::kernels::{Kernels, with_kernels};

/// A larger transform takes too long for one buffer, so it can be done in steps.
const MAX_UNDIVIDED_SIZE: usize = 4096;
/// Its first two steps split the polynomial into this many remainders. Each has a step of its own.
const REMAINDERS: usize = 8;

/// The transforms planned so far, which all runners share.
pub(in crate::dsp) struct Transforms {
    unit: VectorUnit,
    by_size: HashMap<usize, Arc<Transform>>,
}

pub(super) struct Transform {
    unit: VectorUnit,
    size: usize,
    /// The `r` of each factor that is longer than a vector. Factor 1 is the whole modulus, and
    /// factor `k` splits into `2k` and `2k + 1`.
    roots: Vec<[f32; 2]>,
    /// For each two vectors, a vector of roots for each split within them.
    lane_roots: Aligned,
}

impl Default for Transforms {
    fn default() -> Self {
        Self::on(VectorUnit::new())
    }
}

impl Transforms {
    pub(super) fn on(unit: VectorUnit) -> Self {
        Self {
            unit,
            by_size: HashMap::new(),
        }
    }

    /// `size` is a power of two, and at least 32.
    pub(super) fn of_size(&mut self, size: usize) -> Arc<Transform> {
        self.by_size
            .entry(size)
            .or_insert_with(|| Arc::new(Transform::new(self.unit, size)))
            .clone()
    }
}

impl Transform {
    fn new(unit: VectorUnit, size: usize) -> Self {
        let lanes = complex::lanes(unit);
        let vectors = size / lanes;
        let splits = lanes.ilog2() as usize;
        let roots = all_roots(size);

        let mut lane_roots = Aligned::new(size * splits);
        for (index, vector) in lane_roots.chunks_exact_mut(2 * lanes).enumerate() {
            // Each interleaving doubles the factors that take turns in a vector's lanes.
            let factors = 2 << (index % splits);
            let first = (vectors / 2 + index / splits) * factors;
            for lane in 0..lanes {
                [vector[lane], vector[lanes + lane]] = roots[first + lane % factors];
            }
        }
        Self {
            unit,
            size,
            roots: roots[..vectors].to_vec(),
            lane_roots,
        }
    }

    /// The number of samples that it takes, which is also the number of bins that it gives.
    #[inline]
    pub(super) fn size(&self) -> usize {
        self.size
    }

    /// The vector unit that it runs on, which decides the layout of its spectra.
    #[inline]
    pub(super) fn unit(&self) -> VectorUnit {
        self.unit
    }

    /// How many steps [`Self::forward_step`] and [`Self::backward_step`] take.
    pub(super) fn steps(&self) -> usize {
        if self.size > MAX_UNDIVIDED_SIZE {
            2 + REMAINDERS
        } else {
            1
        }
    }

    /// Stores the spectrum of `samples` in `spectra`, at `index`. `scratch` holds one spectrum.
    pub(super) fn forward(
        &self,
        samples: &[f32],
        scratch: &mut [f32],
        spectra: &mut Spectra,
        index: usize,
    ) {
        with_kernels!(self.unit, self.size, kernels => {
            self.passes(kernels, scratch).forward(samples, spectra, index);
        });
    }

    /// Adds the signal of `spectrum` and the last `overlap` to `samples`, and keeps the new
    /// overlap. The signal comes out [`Self::size`] times too large, and `spectrum` is used up.
    pub(super) fn backward(&self, spectrum: &mut [f32], overlap: &mut [f32], samples: &mut [f32]) {
        with_kernels!(self.unit, self.size, kernels => {
            self.passes(kernels, spectrum).backward(overlap, samples);
        });
    }

    /// One step of [`Self::forward`].
    pub(super) fn forward_step(
        &self,
        step: usize,
        samples: &[f32],
        scratch: &mut [f32],
        spectra: &mut Spectra,
        index: usize,
    ) {
        if self.steps() == 1 {
            return self.forward(samples, scratch, spectra, index);
        }
        dispatch!(self.unit, simd => {
            let mut passes = self.passes(Kernels { simd, frames: self.size }, scratch);
            match step {
                0 => passes.split_samples(samples),
                1 => passes.split_in_four(2),
                _ => passes.remainder(step - 2, REMAINDERS).split_all(1, spectra, index),
            }
        });
    }

    /// One step of [`Self::backward`].
    pub(super) fn backward_step(
        &self,
        step: usize,
        spectrum: &mut [f32],
        overlap: &mut [f32],
        samples: &mut [f32],
    ) {
        if self.steps() == 1 {
            return self.backward(spectrum, overlap, samples);
        }
        dispatch!(self.unit, simd => {
            let mut passes = self.passes(Kernels { simd, frames: self.size }, spectrum);
            match step {
                0..REMAINDERS => passes.remainder(step, REMAINDERS).join_all(1),
                REMAINDERS => passes.join_four(2),
                _ => passes.join_samples(overlap, samples),
            }
        });
    }

    /// The kernels must be for its own unit and size. Every slice is cut to their length, so that
    /// the compiler knows it if it knows that.
    #[inline(always)]
    pub(super) fn passes<'a, S: Simd>(
        &'a self,
        kernels: Kernels<S>,
        values: &'a mut [f32],
    ) -> Passes<'a, S> {
        let Kernels { simd, frames: size } = kernels;
        let lanes = Complex::<S>::LANES;
        Passes {
            simd,
            factor: 1,
            first_vector: 0,
            roots: &self.roots[..size / lanes],
            lane_roots: &self.lane_roots[..size * lanes.ilog2() as usize],
            values: &mut values[..2 * size],
        }
    }
}

/// The root of each factor, down to those of degree two.
fn all_roots(size: usize) -> Vec<[f32; 2]> {
    let mut angles = vec![FRAC_PI_4; size];
    for factor in 2..size {
        let sign_angle = if factor % 2 == 0 { 0.0 } else { PI };
        angles[factor] = (angles[factor / 2] + sign_angle) / 2.0;
    }
    let root = |angle: &f64| [angle.cos() as f32, angle.sin() as f32];
    angles.iter().map(root).collect()
}

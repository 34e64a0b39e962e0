//! The vector code of the Fourier transform.
//!
//! While a remainder is longer than a vector, its halves are whole vectors, and all lanes share a
//! root. After that the splits are within vectors, with a root for each lane.

use std::f32::consts::FRAC_1_SQRT_2;

use fearless_simd::prelude::*;

use super::complex::Complex;
use super::spectra::Spectra;

/// The work on one polynomial: a whole transform's, or one of its remainders.
pub(super) struct Passes<'a, S: Simd> {
    pub simd: S,
    /// The number of its modulus.
    pub factor: usize,
    /// Where it starts in the whole spectrum.
    pub first_vector: usize,
    /// Those of the whole transform.
    pub roots: &'a [[f32; 2]],
    pub lane_roots: &'a [f32],
    /// Its remainders so far, one after another.
    pub values: &'a mut [f32],
}

impl<S: Simd> Passes<'_, S> {
    const LANES: usize = Complex::<S>::LANES;
    const SPLITS_IN_A_VECTOR: usize = Self::LANES.ilog2() as usize;

    #[inline(always)]
    pub(super) fn forward(mut self, samples: &[f32], spectra: &mut Spectra, index: usize) {
        self.split_samples(samples);
        self.split_all(2, spectra, index);
    }

    #[inline(always)]
    pub(super) fn backward(mut self, overlap: &mut [f32], samples: &mut [f32]) {
        self.join_all(2);
        self.join_samples(overlap, samples);
    }

    /// Remainder number `index`, while there are `factors` of them.
    #[inline(always)]
    pub(super) fn remainder(&mut self, index: usize, factors: usize) -> Passes<'_, S> {
        let vectors = self.vectors() / factors;
        let lane_roots = self.lane_roots.len() / factors;
        let floats = vectors * Complex::<S>::FLOATS;
        Passes {
            simd: self.simd,
            factor: self.factor * factors + index,
            first_vector: self.first_vector + index * vectors,
            roots: self.roots,
            lane_roots: &self.lane_roots[index * lane_roots..][..lane_roots],
            values: &mut self.values[index * floats..][..floats],
        }
    }

    /// Goes on from `factors` remainders to the spectrum, and stores that at `index`.
    #[inline(always)]
    pub(super) fn split_all(&mut self, mut factors: usize, spectra: &mut Spectra, index: usize) {
        if self.has_odd_split(factors) {
            self.split_in_two(factors);
            factors *= 2;
        }
        while factors < self.vectors() {
            self.split_in_four(factors);
            factors *= 4;
        }
        self.split_lanes(spectra, index);
    }

    /// Goes back from the spectrum to `last_factors` remainders.
    #[inline(always)]
    pub(super) fn join_all(&mut self, last_factors: usize) {
        self.join_lanes();
        let mut factors = self.vectors();
        while factors >= 4 * last_factors {
            factors /= 4;
            self.join_four(factors);
        }
        if self.has_odd_split(last_factors) {
            self.join_two(last_factors);
        }
    }

    #[inline(always)]
    fn vectors(&self) -> usize {
        self.values.len() / Complex::<S>::FLOATS
    }

    /// Whether one split is left over, when those from `factors` on are done two at a time.
    #[inline(always)]
    fn has_odd_split(&self, factors: usize) -> bool {
        (self.vectors() / factors).ilog2() % 2 == 1
    }

    #[inline(always)]
    fn root(&self, factor: usize) -> Complex<S> {
        Complex::splat(self.simd, self.roots[factor])
    }

    #[inline(always)]
    fn lane_root(&self, pair: usize, split: usize) -> Complex<S> {
        let index = pair * Self::SPLITS_IN_A_VECTOR + split;
        Complex::load(self.simd, self.lane_roots, index)
    }

    #[inline(always)]
    fn load(&self, first: usize, second: usize) -> [Complex<S>; 2] {
        [
            Complex::load(self.simd, self.values, first),
            Complex::load(self.simd, self.values, second),
        ]
    }

    #[inline(always)]
    fn store(&mut self, first: usize, second: usize, values: [Complex<S>; 2]) {
        values[0].store(self.values, first);
        values[1].store(self.values, second);
    }

    /// The first split, whose input is real and whose root is `√i`.
    #[inline(always)]
    pub(super) fn split_samples(&mut self, samples: &[f32]) {
        let half = self.vectors() / 2;
        let samples = &samples[..self.vectors() * Self::LANES];
        for vector in 0..half {
            let low = &samples[vector * Self::LANES..][..Self::LANES];
            let high = &samples[(half + vector) * Self::LANES..][..Self::LANES];
            let low = S::f32s::from_slice(self.simd, low);
            let turned = S::f32s::from_slice(self.simd, high) * FRAC_1_SQRT_2;
            let sum = Complex {
                re: low + turned,
                im: turned,
            };
            let difference = Complex {
                re: low - turned,
                im: -turned,
            };
            self.store(vector, half + vector, [sum, difference]);
        }
    }

    /// The last join. Its real parts go to `samples`, with the old overlap, and its imaginary parts
    /// are the new overlap.
    #[inline(always)]
    pub(super) fn join_samples(&self, overlap: &mut [f32], samples: &mut [f32]) {
        let half = self.vectors() / 2;
        let overlap = &mut overlap[..self.vectors() * Self::LANES];
        let samples = &mut samples[..self.vectors() * Self::LANES];
        let root = self.root(1);
        for vector in 0..half {
            let halves = join(self.load(vector, half + vector), root);
            for (index, value) in halves.iter().enumerate() {
                let start = (index * half + vector) * Self::LANES;
                let samples = &mut samples[start..][..Self::LANES];
                let overlap = &mut overlap[start..][..Self::LANES];
                let old = S::f32s::from_slice(self.simd, samples);
                let tail = S::f32s::from_slice(self.simd, overlap);
                (old + tail + value.re).store_slice(samples);
                value.im.store_slice(overlap);
            }
        }
    }

    /// Splits each of `factors` remainders.
    #[inline(always)]
    fn split_in_two(&mut self, factors: usize) {
        let half = self.vectors() / (2 * factors);
        for index in 0..factors {
            let root = self.root(self.factor * factors + index);
            for low in 2 * index * half..(2 * index + 1) * half {
                self.store(low, low + half, split(self.load(low, low + half), root));
            }
        }
    }

    #[inline(always)]
    fn join_two(&mut self, factors: usize) {
        let half = self.vectors() / (2 * factors);
        for index in 0..factors {
            let root = self.root(self.factor * factors + index);
            for low in 2 * index * half..(2 * index + 1) * half {
                self.store(low, low + half, join(self.load(low, low + half), root));
            }
        }
    }

    /// Two splits in one pass over the memory.
    #[inline(always)]
    pub(super) fn split_in_four(&mut self, factors: usize) {
        let quarter = self.vectors() / (4 * factors);
        for index in 0..factors {
            let factor = self.factor * factors + index;
            let root = self.root(factor);
            let next_roots = [self.root(2 * factor), self.root(2 * factor + 1)];
            for offset in 0..quarter {
                let [a, b, c, d] = quarters(4 * index * quarter + offset, quarter);
                let lows = split(self.load(a, c), root);
                let highs = split(self.load(b, d), root);
                self.store(a, b, split([lows[0], highs[0]], next_roots[0]));
                self.store(c, d, split([lows[1], highs[1]], next_roots[1]));
            }
        }
    }

    #[inline(always)]
    pub(super) fn join_four(&mut self, factors: usize) {
        let quarter = self.vectors() / (4 * factors);
        for index in 0..factors {
            let factor = self.factor * factors + index;
            let root = self.root(factor);
            let next_roots = [self.root(2 * factor), self.root(2 * factor + 1)];
            for offset in 0..quarter {
                let [a, b, c, d] = quarters(4 * index * quarter + offset, quarter);
                let first = join(self.load(a, b), next_roots[0]);
                let second = join(self.load(c, d), next_roots[1]);
                self.store(a, c, join([first[0], second[0]], root));
                self.store(b, d, join([first[1], second[1]], root));
            }
        }
    }

    /// The splits within vectors. Interleaving two vectors puts the low halves of their remainders
    /// in one, and the high halves in the other.
    #[inline(always)]
    fn split_lanes(&self, spectra: &mut Spectra, index: usize) {
        let stride = spectra.count();
        let spectrum = spectra.spectrum_mut::<S>(index);
        for pair in 0..self.vectors() / 2 {
            let mut values = self.load(2 * pair, 2 * pair + 1);
            for step in 0..Self::SPLITS_IN_A_VECTOR {
                values = split(values[0].interleave(values[1]), self.lane_root(pair, step));
            }
            let vector = self.first_vector + 2 * pair;
            values[0].store(spectrum, vector * stride);
            values[1].store(spectrum, (vector + 1) * stride);
        }
    }

    #[inline(always)]
    fn join_lanes(&mut self) {
        for pair in 0..self.vectors() / 2 {
            let mut values = self.load(2 * pair, 2 * pair + 1);
            for step in (0..Self::SPLITS_IN_A_VECTOR).rev() {
                let [low, high] = join(values, self.lane_root(pair, step));
                values = low.deinterleave(high);
            }
            self.store(2 * pair, 2 * pair + 1, values);
        }
    }
}

/// The same place in each quarter of a remainder.
#[inline(always)]
fn quarters(first: usize, quarter: usize) -> [usize; 4] {
    [
        first,
        first + quarter,
        first + 2 * quarter,
        first + 3 * quarter,
    ]
}

/// `low ± root · high`. The difference is twice `low` less the sum, which saves two operations.
#[inline(always)]
fn split<S: Simd>([low, high]: [Complex<S>; 2], root: Complex<S>) -> [Complex<S>; 2] {
    let sum = low.plus_product(root, high);
    let difference = Complex {
        re: low.re.mul_sub(2.0, sum.re),
        im: low.im.mul_sub(2.0, sum.im),
    };
    [sum, difference]
}

/// Undoes [`split`], but for a factor of two.
#[inline(always)]
fn join<S: Simd>([first, second]: [Complex<S>; 2], root: Complex<S>) -> [Complex<S>; 2] {
    let re = first.re - second.re;
    let im = first.im - second.im;
    let high = Complex {
        re: re.mul_add(root.re, im * root.im),
        im: im.mul_sub(root.re, re * root.im),
    };
    [first.plus(second), high]
}

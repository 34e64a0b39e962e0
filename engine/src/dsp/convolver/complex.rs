//! Complex numbers in the processor's widest vectors.
//!
//! In memory, a vector of real parts is followed by the vector of their imaginary parts. Products
//! then need no shuffling within a vector.

use fearless_simd::prelude::*;
use fearless_simd::{Level as VectorUnit, dispatch};

/// As many complex numbers as a vector has lanes.
#[derive(Clone, Copy)]
pub(super) struct Complex<S: Simd> {
    pub re: S::f32s,
    pub im: S::f32s,
}

/// The lanes in one vector of `unit`.
pub(super) fn lanes(unit: VectorUnit) -> usize {
    fn lanes_of<S: Simd>(_: S) -> usize {
        Complex::<S>::LANES
    }
    dispatch!(unit, simd => lanes_of(simd))
}

impl<S: Simd> Complex<S> {
    pub(super) const LANES: usize = S::f32s::LEN;
    /// The numbers that it takes in memory.
    pub(super) const FLOATS: usize = 2 * Self::LANES;

    #[inline(always)]
    pub(super) fn splat(simd: S, [re, im]: [f32; 2]) -> Self {
        Self {
            re: S::f32s::splat(simd, re),
            im: S::f32s::splat(simd, im),
        }
    }

    /// Vector number `index` of `values`.
    #[inline(always)]
    pub(super) fn load(simd: S, values: &[f32], index: usize) -> Self {
        let start = index * Self::FLOATS;
        let (re, im) = values[start..start + Self::FLOATS].split_at(Self::LANES);
        Self {
            re: S::f32s::from_slice(simd, re),
            im: S::f32s::from_slice(simd, im),
        }
    }

    #[inline(always)]
    pub(super) fn store(self, values: &mut [f32], index: usize) {
        let start = index * Self::FLOATS;
        let (re, im) = values[start..start + Self::FLOATS].split_at_mut(Self::LANES);
        self.re.store_slice(re);
        self.im.store_slice(im);
    }

    #[inline(always)]
    pub(super) fn plus(self, other: Self) -> Self {
        Self {
            re: self.re + other.re,
            im: self.im + other.im,
        }
    }

    /// `self + a · b`.
    #[inline(always)]
    pub(super) fn plus_product(self, a: Self, b: Self) -> Self {
        Self {
            re: (-a.im).mul_add(b.im, a.re.mul_add(b.re, self.re)),
            im: a.im.mul_add(b.re, a.re.mul_add(b.im, self.im)),
        }
    }

    /// Takes lanes from `self` and `other` in turn.
    #[inline(always)]
    pub(super) fn interleave(self, other: Self) -> [Self; 2] {
        let re = self.re.interleave(other.re);
        let im = self.im.interleave(other.im);
        [Self { re: re.0, im: im.0 }, Self { re: re.1, im: im.1 }]
    }

    /// Undoes [`Self::interleave`].
    #[inline(always)]
    pub(super) fn deinterleave(self, other: Self) -> [Self; 2] {
        let re = self.re.deinterleave(other.re);
        let im = self.im.deinterleave(other.im);
        [Self { re: re.0, im: im.0 }, Self { re: re.1, im: im.1 }]
    }
}

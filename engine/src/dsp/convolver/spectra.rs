//! Spectra laid out for the convolver's inner loop, and that loop.

use std::ops::Range;

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f32x8};

use crate::dsp::buffers::Aligned;
use crate::dsp::kernels::{Eight, eights, eights_mut, load};

/// The frequencies whose sums fit in the vector registers.
pub(super) const GROUP: usize = 32;
/// A group is stored as eight real parts, their eight imaginary parts, and so on.
const VECTORS: usize = 2 * GROUP / 8;
pub(super) type Group = [Eight; VECTORS];

/// A series of spectra. One group of every spectrum is stored together, so the inner loop reads straight through.
pub(super) struct Spectra {
    values: Aligned,
    count: usize,
}

impl Spectra {
    pub(super) fn new(size: usize, count: usize) -> Self {
        Self { values: Aligned::new(2 * size * count), count }
    }

    pub(super) fn count(&self) -> usize {
        self.count
    }

    /// The groups of one spectrum.
    #[inline(always)]
    pub(super) fn groups_mut(&mut self, index: usize) -> impl Iterator<Item = &mut Group> {
        eights_mut(&mut self.values).as_chunks_mut().0[index..].iter_mut().step_by(self.count)
    }

    /// One group of every spectrum.
    #[inline(always)]
    fn series(&self, group: usize) -> &[Group] {
        &eights(&self.values).as_chunks().0[group * self.count..][..self.count]
    }

    pub(super) fn clear(&mut self) {
        self.values.fill(0.0);
    }
}

/// Sets some groups of `sum` to the products of each history, from `newest` around, with its partitions.
pub(super) fn multiply<'a>(
    sum: &mut [f32],
    groups: Range<usize>,
    terms: impl Iterator<Item = (&'a Spectra, &'a Spectra)> + Clone,
    newest: usize,
) {
    dispatch!(Level::new(), simd => multiply_with(simd, eights_mut(sum).as_chunks_mut().0, groups, terms, newest));
}

#[inline(always)]
fn multiply_with<'a, S: Simd>(
    simd: S,
    sum: &mut [Group],
    groups: Range<usize>,
    terms: impl Iterator<Item = (&'a Spectra, &'a Spectra)> + Clone,
    newest: usize,
) {
    for group in groups {
        let mut sums = [f32x8::splat(simd, 0.0); VECTORS];
        for (history, partitions) in terms.clone() {
            let ((older, newer), partitions) = (history.series(group).split_at(newest), partitions.series(group));
            let (early, late) = partitions.split_at(newer.len().min(partitions.len()));
            accumulate(simd, &mut sums, newer, early);
            accumulate(simd, &mut sums, older, late);
        }
        for (sum, target) in sums.into_iter().zip(&mut sum[group]) {
            sum.store_array(target);
        }
    }
}

#[inline(always)]
fn accumulate<S: Simd>(simd: S, sums: &mut [f32x8<S>; VECTORS], signal: &[Group], filter: &[Group]) {
    for (signal, filter) in signal.iter().zip(filter) {
        for pair in 0..VECTORS / 2 {
            let (re, im) = (2 * pair, 2 * pair + 1);
            let (a, b) = (load(simd, &signal[re]), load(simd, &signal[im]));
            let (c, d) = (load(simd, &filter[re]), load(simd, &filter[im]));
            sums[re] = (-b).mul_add(d, a.mul_add(c, sums[re]));
            sums[im] = b.mul_add(c, a.mul_add(d, sums[im]));
        }
    }
}

#[cfg(test)]
mod tests {
    use rustfft::num_complex::Complex32;

    use super::*;

    fn value(values: &[f32], count: usize, spectrum: usize, bin: usize) -> Complex32 {
        let at = (bin / GROUP * count + spectrum) * 2 * GROUP + bin % GROUP / 8 * 16 + bin % 8;
        Complex32::new(values[at], values[at + 8])
    }

    #[test]
    fn every_vector_unit_matches_the_scalar_reference() {
        let mut random = fastrand::Rng::with_seed(4);
        let [history, partitions] = [7, 5].map(|count| {
            let mut spectra = Spectra::new(64, count);
            spectra.values.fill_with(|| random.f32() - 0.5);
            spectra
        });
        for (level, newest) in [(Level::new(), 0), (Level::new(), 4), (Level::baseline(), 6)] {
            let (mut sum, terms) = (vec![9.0; 128], std::iter::once((&history, &partitions)));
            dispatch!(level, simd => multiply_with(simd, eights_mut(&mut sum).as_chunks_mut().0, 0..2, terms, newest));
            for bin in 0..64 {
                let product =
                    |age| value(&history.values, 7, (newest + age) % 7, bin) * value(&partitions.values, 5, age, bin);
                assert!((value(&sum, 1, 0, bin) - (0..5).map(product).sum::<Complex32>()).norm() < 1e-6);
            }
        }
    }
}

//! Spectra laid out for the convolver's inner loop, and that loop.

use std::ops::Range;

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f32x8};

use crate::dsp::buffers::Aligned;
use crate::dsp::kernels::{Eight, eights, eights_mut, load};

/// Eight real parts, and their eight imaginary parts.
pub(super) type Pair = [Eight; 2];
/// The pairs of sums that fit in the vector registers: those of as many blocks, or of a group of frequencies.
pub(super) const AHEAD: usize = 4;
pub(super) const GROUP: usize = 8 * AHEAD;

#[inline(always)]
pub(super) fn pairs(values: &[f32]) -> &[Pair] {
    eights(values).as_chunks().0
}

#[inline(always)]
pub(super) fn pairs_mut(values: &mut [f32]) -> &mut [Pair] {
    eights_mut(values).as_chunks_mut().0
}

/// A series of spectra. Eight frequencies of every spectrum are stored together, so a sum reads straight through.
pub(super) struct Spectra {
    values: Aligned,
    count: usize,
}

impl Spectra {
    pub(super) fn new(size: usize, count: usize) -> Self {
        Self {
            values: Aligned::new(2 * size * count),
            count,
        }
    }

    pub(super) fn count(&self) -> usize {
        self.count
    }

    #[inline(always)]
    pub(super) fn spectrum_mut(&mut self, index: usize) -> impl Iterator<Item = &mut Pair> {
        pairs_mut(&mut self.values)[index..]
            .iter_mut()
            .step_by(self.count)
    }

    /// One pair of every spectrum.
    #[inline(always)]
    fn series(&self, pair: usize) -> &[Pair] {
        &pairs(&self.values)[pair * self.count..][..self.count]
    }

    pub(super) fn clear(&mut self) {
        self.values.fill(0.0);
    }
}

/// An input's history, and the partitions of a response to it.
pub(super) type Term<'a> = (&'a Spectra, &'a Spectra);

/// Adds to some groups of `sum` the products of the `ages` newest spectra of each history with its partitions.
pub(super) fn multiply<'a>(
    sum: &mut [f32],
    groups: Range<usize>,
    terms: impl Iterator<Item = Term<'a>> + Clone,
    newest: usize,
    ages: usize,
) {
    let targets = &mut pairs_mut(sum).as_chunks_mut::<AHEAD>().0[groups.clone()];
    dispatch!(Level::new(), simd => for (group, targets) in groups.zip(targets) {
        let mut sums = [[f32x8::splat(simd, 0.0); 2]; AHEAD];
        for (history, partitions) in terms.clone() {
            let (mut signals, mut filters) = ([&[][..]; AHEAD], [&[][..]; AHEAD]);
            for at in 0..AHEAD {
                (signals[at], filters[at]) = (history.series(AHEAD * group + at), partitions.series(AHEAD * group + at));
            }
            let mut index = newest;
            for age in 0..ages.min(partitions.count) {
                for ((sum, signals), filters) in sums.iter_mut().zip(signals).zip(filters) {
                    accumulate(simd, sum, &signals[index], &filters[age]);
                }
                index = if index + 1 == history.count { 0 } else { index + 1 };
            }
        }
        for (sum, target) in sums.as_flattened().iter().zip(targets.as_flattened_mut()) {
            (*sum + load(simd, target)).store_array(target);
        }
    });
}

/// Sets `AHEAD` sums, one after another: all that the histories so far give to this block and to each of the next.
///
/// The products are the same as block by block, but each spectrum comes from memory once for all of them, and memory
/// is what limits the speed. The partitions must end in `AHEAD - 1` silent ones.
pub(super) fn multiply_ahead<'a>(
    sums: &mut [f32],
    terms: impl Iterator<Item = Term<'a>> + Clone,
    newest: usize,
) {
    let targets = pairs_mut(sums);
    let count = targets.len() / AHEAD;
    dispatch!(Level::new(), simd => for pair in 0..count {
        let mut sums = [[f32x8::splat(simd, 0.0); 2]; AHEAD];
        for (history, partitions) in terms.clone() {
            let (signals, mut index) = (history.series(pair), newest);
            for filters in partitions.series(pair).windows(AHEAD) {
                (0..AHEAD).for_each(|block| accumulate(simd, &mut sums[block], &signals[index], &filters[block]));
                index = if index + 1 == signals.len() { 0 } else { index + 1 };
            }
        }
        for (block, [re, im]) in sums.into_iter().enumerate() {
            targets[block * count + pair] = [re.to_array(), im.to_array()];
        }
    });
}

/// Adds eight complex products.
#[inline(always)]
fn accumulate<S: Simd>(simd: S, [re, im]: &mut [f32x8<S>; 2], signal: &Pair, filter: &Pair) {
    let (a, b, c, d) = (
        load(simd, &signal[0]),
        load(simd, &signal[1]),
        load(simd, &filter[0]),
        load(simd, &filter[1]),
    );
    *re = (-b).mul_add(d, a.mul_add(c, *re));
    *im = b.mul_add(c, a.mul_add(d, *im));
}

#[cfg(test)]
mod tests {
    use rustfft::num_complex::Complex32;

    use super::*;

    fn value(values: &[f32], count: usize, spectrum: usize, bin: usize) -> Complex32 {
        let at = (bin / 8 * count + spectrum) * 16 + bin % 8;
        Complex32::new(values[at], values[at + 8])
    }

    #[test]
    fn the_vector_kernels_match_the_scalar_reference() {
        let mut random = fastrand::Rng::with_seed(4);
        let [history, partitions] = [7, 8].map(|count| {
            let mut spectra = Spectra::new(64, count);
            spectra.values.fill_with(|| random.f32() - 0.5);
            spectra
        });
        for newest in 0..7 {
            let (mut sum, mut sums, terms) = (
                vec![0.0; 128],
                vec![9.0; AHEAD * 128],
                std::iter::once((&history, &partitions)),
            );
            multiply(&mut sum, 0..2, terms.clone(), newest, 5);
            multiply_ahead(&mut sums, terms, newest);
            for (found, later) in sums.chunks(128).zip(0..).chain([(sum.as_slice(), 0)]) {
                for bin in 0..64 {
                    let product = |age| {
                        value(&history.values, 7, (newest + age) % 7, bin)
                            * value(&partitions.values, 8, age + later, bin)
                    };
                    assert!(
                        (value(found, 1, 0, bin) - (0..5).map(product).sum::<Complex32>()).norm()
                            < 1e-6
                    );
                }
            }
        }
    }
}

//! Spectra laid out for the convolver's inner loop, and that loop.
//!
//! A spectrum is stored as pairs of chunks: the real parts of eight frequency bins, and then their
//! imaginary parts. Complex products then need no shuffling within a vector.

use std::ops::Range;

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f32x8};

use crate::dsp::buffers::Aligned;
use crate::dsp::kernels::{CHUNK, Chunk, chunks, chunks_mut, load};

/// How many complex vectors can be summed at once without leaving the registers.
pub(super) const BATCH: usize = 4;
/// The bins in that many vectors, which make one group.
pub(super) const GROUP_BINS: usize = BATCH * CHUNK;

/// Two chunks, which hold eight complex numbers.
pub(super) type Pair = [Chunk; 2];
/// A running sum of eight complex numbers: the real parts, and the imaginary parts.
type Accumulator<S> = [f32x8<S>; 2];

#[inline(always)]
pub(super) fn pairs(values: &[f32]) -> &[Pair] {
    let (pairs, _) = chunks(values).as_chunks();
    pairs
}

#[inline(always)]
pub(super) fn pairs_mut(values: &mut [f32]) -> &mut [Pair] {
    let (pairs, _) = chunks_mut(values).as_chunks_mut();
    pairs
}

/// A series of spectra. The first pairs of all of them are stored together, then the second pairs,
/// and so on, so that a sum over the series reads straight through memory.
pub(super) struct Spectra {
    values: Aligned,
    count: usize,
}

/// One path's part in an output: its input's history, and the partitions of its response.
#[derive(Clone, Copy)]
pub(super) struct Term<'a> {
    pub history: &'a Spectra,
    pub partitions: &'a Spectra,
}

impl Spectra {
    pub(super) fn new(bins: usize, count: usize) -> Self {
        Self {
            values: Aligned::new(2 * bins * count),
            count,
        }
    }

    pub(super) fn count(&self) -> usize {
        self.count
    }

    /// Every pair of one spectrum.
    #[inline(always)]
    pub(super) fn spectrum_mut(&mut self, index: usize) -> impl Iterator<Item = &mut Pair> {
        let from_first = &mut pairs_mut(&mut self.values)[index..];
        from_first.iter_mut().step_by(self.count)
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

/// Multiplies the `count` newest spectra of each history by the first partitions of its response,
/// and adds the products to `sum`. Only the bins in `groups` are done.
pub(super) fn add_products<'a>(
    sum: &mut [f32],
    groups: Range<usize>,
    terms: impl Iterator<Item = Term<'a>> + Clone,
    newest: usize,
    count: usize,
) {
    let (all_groups, _) = pairs_mut(sum).as_chunks_mut::<BATCH>();
    let targets = &mut all_groups[groups.clone()];
    dispatch!(Level::new(), simd => {
        for (group, target) in groups.zip(targets) {
            let sums = sum_group(simd, terms.clone(), group, newest, count);
            for (sum, target) in sums.as_flattened().iter().zip(target.as_flattened_mut()) {
                (*sum + load(simd, target)).store_array(target);
            }
        }
    });
}

/// The sum of the products, for each pair of one group.
#[inline(always)]
fn sum_group<'a, S: Simd>(
    simd: S,
    terms: impl Iterator<Item = Term<'a>>,
    group: usize,
    newest: usize,
    count: usize,
) -> [Accumulator<S>; BATCH] {
    let mut sums = [[f32x8::splat(simd, 0.0); 2]; BATCH];
    for term in terms {
        let mut signals: [&[Pair]; BATCH] = [&[]; BATCH];
        let mut filters: [&[Pair]; BATCH] = [&[]; BATCH];
        for pair in 0..BATCH {
            signals[pair] = term.history.series(BATCH * group + pair);
            filters[pair] = term.partitions.series(BATCH * group + pair);
        }
        let mut index = newest;
        for age in 0..count.min(term.partitions.count) {
            for ((sum, signals), filters) in sums.iter_mut().zip(signals).zip(filters) {
                accumulate(simd, sum, &signals[index], &filters[age]);
            }
            index = next_in_ring(index, term.history.count);
        }
    }
    sums
}

/// Sets `sums` to [`BATCH`] spectra, one after another: all that the histories so far give to this
/// block, and to each of the next.
///
/// The products are the same as block by block. But each spectrum comes from memory once for the
/// whole batch, and memory is what limits the speed. The partitions must end in `BATCH - 1` silent
/// ones.
pub(super) fn sum_batch<'a>(
    sums: &mut [f32],
    terms: impl Iterator<Item = Term<'a>> + Clone,
    newest: usize,
) {
    let targets = pairs_mut(sums);
    let pairs_per_spectrum = targets.len() / BATCH;
    dispatch!(Level::new(), simd => {
        for pair in 0..pairs_per_spectrum {
            let sums = sum_pair_for_batch(simd, terms.clone(), pair, newest);
            for (block, [re, im]) in sums.into_iter().enumerate() {
                targets[block * pairs_per_spectrum + pair] = [re.to_array(), im.to_array()];
            }
        }
    });
}

/// The sum of the products at one pair, for each block of a batch.
#[inline(always)]
fn sum_pair_for_batch<'a, S: Simd>(
    simd: S,
    terms: impl Iterator<Item = Term<'a>>,
    pair: usize,
    newest: usize,
) -> [Accumulator<S>; BATCH] {
    let mut sums = [[f32x8::splat(simd, 0.0); 2]; BATCH];
    for term in terms {
        let signals = term.history.series(pair);
        let mut index = newest;
        // With each block that passes, an input spectrum meets the next partition.
        for filters in term.partitions.series(pair).windows(BATCH) {
            for block in 0..BATCH {
                accumulate(simd, &mut sums[block], &signals[index], &filters[block]);
            }
            index = next_in_ring(index, signals.len());
        }
    }
    sums
}

#[inline(always)]
fn next_in_ring(index: usize, length: usize) -> usize {
    if index + 1 == length { 0 } else { index + 1 }
}

/// `sum += signal * filter`, for eight complex numbers.
#[inline(always)]
fn accumulate<S: Simd>(simd: S, sum: &mut Accumulator<S>, signal: &Pair, filter: &Pair) {
    let [sum_re, sum_im] = sum;
    let signal_re = load(simd, &signal[0]);
    let signal_im = load(simd, &signal[1]);
    let filter_re = load(simd, &filter[0]);
    let filter_im = load(simd, &filter[1]);
    *sum_re = signal_re.mul_add(filter_re, *sum_re);
    *sum_re = (-signal_im).mul_add(filter_im, *sum_re);
    *sum_im = signal_re.mul_add(filter_im, *sum_im);
    *sum_im = signal_im.mul_add(filter_re, *sum_im);
}

#[cfg(test)]
mod tests {
    use rustfft::num_complex::Complex32;

    use super::*;

    const BINS: usize = 64;
    const HISTORY: usize = 7;
    /// The products in each sum. The response has `BATCH - 1` more partitions than this.
    const PRODUCTS: usize = 5;

    fn random_spectra(random: &mut fastrand::Rng, count: usize) -> Spectra {
        let mut spectra = Spectra::new(BINS, count);
        spectra.values.fill_with(|| random.f32() - 0.5);
        spectra
    }

    /// One bin of one spectrum, in a series of `count`.
    fn bin_of(values: &[f32], count: usize, spectrum: usize, bin: usize) -> Complex32 {
        let real = (bin / 8 * count + spectrum) * 16 + bin % 8;
        Complex32::new(values[real], values[real + 8])
    }

    /// Checks the spectrum `found` for the block that is `blocks_ahead` of the present one.
    fn assert_is_sum(found: &[f32], term: Term, newest: usize, blocks_ahead: usize) {
        let history = term.history;
        let partitions = term.partitions;
        for bin in 0..BINS {
            let mut expected = Complex32::ZERO;
            for age in 0..PRODUCTS {
                let signal = bin_of(&history.values, HISTORY, (newest + age) % HISTORY, bin);
                let filter = bin_of(
                    &partitions.values,
                    partitions.count,
                    age + blocks_ahead,
                    bin,
                );
                expected += signal * filter;
            }
            assert!((bin_of(found, 1, 0, bin) - expected).norm() < 1e-6);
        }
    }

    #[test]
    fn the_vector_kernels_match_the_scalar_reference() {
        let mut random = fastrand::Rng::with_seed(4);
        let term = Term {
            history: &random_spectra(&mut random, HISTORY),
            partitions: &random_spectra(&mut random, PRODUCTS + BATCH - 1),
        };
        for newest in 0..HISTORY {
            let mut sum = vec![0.0; 2 * BINS];
            let all_groups = 0..BINS / GROUP_BINS;
            add_products(&mut sum, all_groups, [term].into_iter(), newest, PRODUCTS);
            assert_is_sum(&sum, term, newest, 0);

            // A batch must overwrite what was there.
            let mut batch = vec![9.0; BATCH * 2 * BINS];
            sum_batch(&mut batch, [term].into_iter(), newest);
            for (blocks_ahead, sum) in batch.chunks(2 * BINS).enumerate() {
                assert_is_sum(sum, term, newest, blocks_ahead);
            }
        }
    }
}

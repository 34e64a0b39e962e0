//! Spectra laid out for the convolver's inner loop, and that loop.

use std::ops::Range;

use fearless_simd::prelude::*;

use super::complex::Complex;
use crate::dsp::buffers::Aligned;
use crate::dsp::kernels::Kernels;

/// How many partitions of the output are summed at once. More would not fit in the registers.
pub(super) const BATCH: usize = 4;

/// A series of spectra. The first vectors of all of them are stored together, then the second
/// vectors, and so on, so that a sum over the series reads straight through memory.
pub(super) struct Spectra {
    values: Aligned,
    count: usize,
}

/// One path's part in an output: its input's history, and the partitions of its response.
#[derive(Clone, Copy)]
pub(super) struct Term<'a> {
    pub history: &'a Spectra,
    /// Where the newest spectrum is in the history. Older ones follow it, and wrap around.
    pub newest: usize,
    pub partitions: &'a Spectra,
}

/// The memory of a series, where a row is one vector of every spectrum.
struct Rows<'a> {
    values: &'a [f32],
    length: usize,
}

impl Rows<'_> {
    #[inline(always)]
    fn row(&self, vector: usize) -> &[f32] {
        &self.values[vector * self.length..][..self.length]
    }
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

    /// The memory in which vector `n` of one spectrum is at `n` times [`Self::count`].
    #[inline(always)]
    pub(super) fn spectrum_mut<S: Simd>(&mut self, index: usize) -> &mut [f32] {
        &mut self.values[index * Complex::<S>::FLOATS..]
    }

    #[inline(always)]
    fn rows<S: Simd>(&self) -> Rows<'_> {
        Rows {
            values: &self.values,
            length: self.count * Complex::<S>::FLOATS,
        }
    }

    pub(super) fn clear(&mut self) {
        self.values.fill(0.0);
    }
}

impl Term<'_> {
    /// Adds this term's part to spectrum `slot` of `sums`. That is a ring of [`BATCH`] spectra, for
    /// this partition of the output and the next ones. Only `bins` are done, which must start and
    /// end at multiples of 32.
    ///
    /// `phase` counts through a batch. At 0, all that the history so far gives to the whole ring is
    /// added. After that, only the products of the input that has come since are missing. The
    /// products are the same as one partition at a time. But each spectrum comes from memory only
    /// once for a batch, and memory is what limits the speed.
    #[inline(always)]
    pub(super) fn add_to<S: Simd>(
        &self,
        kernels: Kernels<S>,
        sums: &mut [f32],
        slot: usize,
        bins: Range<usize>,
        phase: usize,
    ) {
        if phase == 0 {
            self.add_batch(kernels.simd, sums, slot, bins);
        } else {
            let sum = sum_in(sums, slot, kernels.frames);
            self.add_newest(kernels.simd, sum, bins, phase);
        }
    }

    /// Multiplies the `count` newest spectra by the first partitions.
    #[inline(always)]
    fn add_newest<S: Simd>(&self, simd: S, sum: &mut [f32], bins: Range<usize>, count: usize) {
        let lanes = Complex::<S>::LANES;
        let history = self.history.rows::<S>();
        let partitions = self.partitions.rows::<S>();
        // Two vectors at a time, so that neither sum waits for its last product.
        for pair in bins.start / (2 * lanes)..bins.end / (2 * lanes) {
            let vectors = [2 * pair, 2 * pair + 1];
            let signals = [history.row(vectors[0]), history.row(vectors[1])];
            let filters = [partitions.row(vectors[0]), partitions.row(vectors[1])];
            let mut sums = [
                Complex::load(simd, sum, vectors[0]),
                Complex::load(simd, sum, vectors[1]),
            ];
            let mut index = self.newest;
            for age in 0..count {
                for side in 0..2 {
                    let signal = Complex::load(simd, signals[side], index);
                    let filter = Complex::load(simd, filters[side], age);
                    sums[side] = sums[side].plus_product(signal, filter);
                }
                index = next_in_ring(index, self.history.count);
            }
            sums[0].store(sum, vectors[0]);
            sums[1].store(sum, vectors[1]);
        }
    }

    /// The partitions must end in `BATCH - 1` silent ones.
    #[inline(always)]
    fn add_batch<S: Simd>(&self, simd: S, targets: &mut [f32], slot: usize, bins: Range<usize>) {
        let lanes = Complex::<S>::LANES;
        let floats = Complex::<S>::FLOATS;
        let vectors = targets.len() / (BATCH * floats);
        let history = self.history.rows::<S>();
        let partitions = self.partitions.rows::<S>();
        let starts: [usize; BATCH] = std::array::from_fn(|ahead| (slot + ahead) % BATCH * vectors);
        for vector in bins.start / lanes..bins.end / lanes {
            let signals = history.row(vector);
            let mut filters = partitions.row(vector);
            let mut sums = [Complex::splat(simd, [0.0; 2]); BATCH];
            for (ahead, sum) in sums.iter_mut().enumerate() {
                *sum = Complex::load(simd, targets, starts[ahead] + vector);
            }
            let mut index = self.newest;
            // With each partition that passes, an input spectrum meets the response's next.
            while filters.len() >= BATCH * floats {
                let signal = Complex::load(simd, signals, index);
                for (ahead, sum) in sums.iter_mut().enumerate() {
                    *sum = sum.plus_product(signal, Complex::load(simd, filters, ahead));
                }
                filters = &filters[floats..];
                index = next_in_ring(index, self.history.count);
            }
            for (ahead, sum) in sums.iter().enumerate() {
                sum.store(targets, starts[ahead] + vector);
            }
        }
    }
}

/// One spectrum of a ring of [`BATCH`], each of which has so many `bins`.
#[inline(always)]
pub(super) fn sum_in(sums: &mut [f32], slot: usize, bins: usize) -> &mut [f32] {
    &mut sums[slot * 2 * bins..][..2 * bins]
}

#[inline(always)]
fn next_in_ring(index: usize, length: usize) -> usize {
    if index + 1 == length { 0 } else { index + 1 }
}

//! The convolver's transforms by themselves, which the benchmarks compare its whole cost with.

use std::hint::black_box;

use super::spectra::Spectra;
use super::{Transforms, partition_scheme};
use crate::dsp::buffers::{Aligned, block_frames_at};

/// Returns a function that does the transforms of one response of `taps`, for some frames.
pub fn transforms_alone(rate: u32, taps: usize) -> impl FnMut(usize) {
    let mut runs = Vec::new();
    for (size, _) in partition_scheme(taps, block_frames_at(rate)) {
        let transform = Transforms::default().of_size(size);
        let mut samples = Aligned::new(size);
        let mut overlap = Aligned::new(size);
        let mut scratch = Aligned::new(2 * size);
        let mut spectra = Spectra::new(size, 1);
        runs.push(move |frames: usize| {
            for _ in 0..frames / size {
                transform.forward(&samples, &mut scratch, black_box(&mut spectra), 0);
                transform.backward(&mut scratch, &mut overlap, &mut samples);
            }
        });
    }
    move |frames| {
        for run in &mut runs {
            run(frames);
        }
    }
}

//! Partitioned overlap-add convolution, for any sparse matrix of paths.
//!
//! Each response is cut into pieces, the partitions. A piece is convolved with the input by
//! multiplying their spectra, and the results are added up. Short partitions answer sooner, and
//! long ones cost less. So the start of a response is cut into partitions of one block, which add
//! no latency, and later parts use partitions that grow eightfold. Each size is run by one
//! [`Level`].

mod benchmark;
mod complex;
mod level;
mod passes;
mod schedule;
mod spectra;
mod transform;

use std::ops::Range;

pub use self::benchmark::transforms_alone;
use self::level::Level;
pub(super) use self::level::Path;
pub(super) use self::transform::Transforms;

/// The ratio between the partition sizes of one level and the next.
const GROWTH: usize = 8;
/// Up to this many partitions of one size cost less than the transforms of another level would.
const MAX_PARTITIONS: usize = 32;
/// A larger transform would not fit in the time of one block.
const MAX_PARTITION_SIZE: usize = 1 << 16;

pub(super) struct Convolver {
    levels: Vec<Level>,
}

impl Convolver {
    pub(super) fn new(paths: &[Path], block_frames: usize, transforms: &mut Transforms) -> Self {
        let length = paths.iter().map(|path| path.taps.len()).max().unwrap_or(0);
        let mut levels = Vec::new();
        for (size, taps) in partition_scheme(length, block_frames) {
            let parts: Vec<Path> = paths
                .iter()
                .filter_map(|path| path.part(taps.clone()))
                .collect();
            levels.push(Level::new(&parts, transforms.of_size(size), block_frames));
        }
        Self { levels }
    }

    /// Convolves one block of `inputs`, and adds the result to `outputs`.
    pub(super) fn run(&mut self, inputs: &[f32], outputs: &mut [f32]) {
        for level in &mut self.levels {
            level.run(inputs, outputs);
        }
    }

    /// Does the part of the next block's work that is due once `frames` of its frames have come in.
    /// The output is the same whether or not this is called.
    pub(super) fn work_ahead(&mut self, frames: usize) {
        for level in self.levels.iter_mut().skip(1) {
            level.work_ahead(frames);
        }
    }

    /// The work for one block, counted in products of two complex numbers.
    pub(super) fn block_cost(&self) -> usize {
        self.levels.iter().map(Level::block_cost).sum()
    }

    pub(super) fn clear(&mut self) {
        for level in &mut self.levels {
            level.clear();
        }
    }
}

/// Each level's partition size, and the taps that it covers.
fn partition_scheme(length: usize, block_frames: usize) -> Vec<(usize, Range<usize>)> {
    let mut scheme = Vec::new();
    let mut size = block_frames;
    let mut start = 0;
    while start < length {
        let next_size = size * GROWTH;
        let is_last = length <= MAX_PARTITIONS * size || next_size > MAX_PARTITION_SIZE;
        // The next level takes the time of one partition to gather its input, and of another to
        // work on it. So it can only take over two of its partitions into the response.
        let end = if is_last { length } else { 2 * next_size };
        scheme.push((size, start..end));
        size = next_size;
        start = end;
    }
    scheme
}

#[cfg(test)]
mod tests {
    use fearless_simd::{Level as VectorUnit, Simd};

    use super::*;

    const INPUTS: usize = 2;
    const OUTPUTS: usize = 3;
    /// The input and output of each path.
    const ROUTES: [(usize, usize); 4] = [(0, 0), (0, 2), (1, 0), (1, 1)];
    /// Direct convolution is slow, so only one sample in this many is checked.
    const CHECK_EVERY: usize = 29;

    fn noise(random: &mut fastrand::Rng, length: usize) -> Vec<f32> {
        (0..length).map(|_| random.f32() - 0.5).collect()
    }

    /// Every vector unit of this processor, since each has a layout of its own.
    fn vector_units() -> Vec<VectorUnit> {
        let best = VectorUnit::new();
        let mut units = vec![best, VectorUnit::baseline()];
        #[cfg(target_arch = "x86_64")]
        units.extend(best.as_avx2().map(Simd::level));
        units
    }

    /// One output sample, by the definition of convolution. This is the scalar reference.
    fn convolve_directly(paths: &[Path], inputs: &[Vec<f32>], output: usize, frame: usize) -> f64 {
        let mut sum = 0.0;
        for path in paths.iter().filter(|path| path.to == output) {
            let newest_first = inputs[path.from][..=frame].iter().rev();
            for (&tap, &sample) in path.taps.iter().zip(newest_first) {
                sum += f64::from(tap) * f64::from(sample);
            }
        }
        sum
    }

    /// The power of the convolver's error over that of the right output, in dB.
    fn error_db(
        unit: VectorUnit,
        paths: &[Path],
        inputs: &[Vec<f32>; INPUTS],
        block_frames: usize,
    ) -> f64 {
        let mut convolver = Convolver::new(paths, block_frames, &mut Transforms::on(unit));
        // What was heard before a clear must leave no trace.
        let loud = vec![1.0; INPUTS * block_frames];
        for _ in 0..77 {
            convolver.run(&loud, &mut vec![0.0; OUTPUTS * block_frames]);
        }
        convolver.clear();

        let mut error_power = 0.0;
        let mut signal_power = 0.0;
        for block in 0..inputs[0].len() / block_frames {
            let start = block * block_frames;
            let channels = inputs
                .each_ref()
                .map(|input| &input[start..][..block_frames]);
            let mut outputs = vec![0.0; OUTPUTS * block_frames];
            convolver.work_ahead(block * CHECK_EVERY % block_frames);
            convolver.run(&channels.concat(), &mut outputs);

            for index in (block % CHECK_EVERY..outputs.len()).step_by(CHECK_EVERY) {
                let output = index / block_frames;
                let frame = start + index % block_frames;
                let expected = convolve_directly(paths, inputs, output, frame);
                error_power += (f64::from(outputs[index]) - expected).powi(2);
                signal_power += expected * expected;
            }
        }
        10.0 * (error_power / signal_power).log10()
    }

    #[test]
    fn matches_direct_convolution() {
        let mut random = fastrand::Rng::with_seed(2);
        let cases: [(usize, [usize; 4]); 4] = [
            (32, [2, 33, 1024, 500]),
            (128, [2048; 4]),
            (32, [1025, 9000, 512, 4097]),
            (64, [70000, 3, 1, 8193]),
        ];
        for (block_frames, lengths) in cases {
            let longest = lengths.iter().max().unwrap();
            let frames = (longest + 6000).next_multiple_of(block_frames);
            let responses = lengths.map(|length| noise(&mut random, length));
            let inputs = [noise(&mut random, frames), noise(&mut random, frames)];
            let mut paths = Vec::new();
            for ((from, to), taps) in ROUTES.into_iter().zip(&responses) {
                paths.push(Path { from, to, taps });
            }

            for unit in vector_units() {
                let error_db = error_db(unit, &paths, &inputs, block_frames);
                assert!(error_db < -120.0, "{unit:?}, {lengths:?}: {error_db}");
            }
        }
    }
}

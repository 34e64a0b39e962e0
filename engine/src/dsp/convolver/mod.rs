//! Partitioned overlap-add convolution, for any sparse matrix of paths.
//!
//! The start of a response is cut into partitions of one block, so it adds no latency. Later parts use partitions that
//! grow eightfold, each size with its own [`Level`].

mod level;
mod spectra;
mod transform;

use self::level::Level;
pub(super) use self::transform::Transforms;

const GROWTH: usize = 8;
/// Up to this many partitions of one size cost less than the transforms of another size would.
const MOST_PARTITIONS: usize = 32;
/// A larger transform would not fit in the time of one block.
const LARGEST: usize = 1 << 16;

/// An input, an output, and the taps between them.
pub(super) type Path<'a> = (usize, usize, &'a [f32]);

pub(super) struct Convolver(Vec<Level>);

impl Convolver {
    pub(super) fn new(paths: &[Path], block: usize, transforms: &mut Transforms) -> Self {
        let length = paths.iter().map(|path| path.2.len()).max().unwrap_or(0);
        let (mut levels, mut size, mut start) = (Vec::new(), block, 0);
        while start < length {
            // A level takes one partition's time to gather its input and another to work, so it starts two late.
            let last = length <= MOST_PARTITIONS * size || size * GROWTH > LARGEST;
            let end = if last { length } else { 2 * GROWTH * size };
            let reaching = paths.iter().filter(|path| path.2.len() > start);
            let parts: Vec<Path> = reaching
                .map(|&(from, to, taps)| (from, to, &taps[start..end.min(taps.len())]))
                .collect();
            levels.push(Level::new(&parts, transforms.of(size), block));
            (size, start) = (size * GROWTH, end);
        }
        Self(levels)
    }

    /// Adds one block to `outputs`. Both hold their channels one after another.
    pub(super) fn run(&mut self, inputs: &[f32], outputs: &mut [f32]) {
        self.0
            .iter_mut()
            .for_each(|level| level.run(inputs, outputs));
    }

    pub(super) fn clear(&mut self) {
        self.0.iter_mut().for_each(Level::clear);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn matches_direct_convolution() {
        let mut random = fastrand::Rng::with_seed(2);
        let mut noise =
            |length: usize| -> Vec<f32> { (0..length).map(|_| random.f32() - 0.5).collect() };
        for (block, lengths) in [
            (32, [2, 33, 1024, 500]),
            (128, [2048; 4]),
            (32, [1025, 9000, 512, 4097]),
            (64, [70000, 3, 1, 8193]),
        ] {
            let frames = (lengths.iter().max().unwrap() + 6000usize).next_multiple_of(block);
            let (responses, inputs) = (lengths.map(&mut noise), [noise(frames), noise(frames)]);
            let paths: Vec<Path> = [(0, 0), (0, 2), (1, 0), (1, 1)]
                .iter()
                .zip(&responses)
                .map(|(ends, taps)| (ends.0, ends.1, &taps[..]))
                .collect();
            let mut convolver = Convolver::new(&paths, block, &mut Transforms::default());
            // What was heard before a clear must leave no trace.
            (0..77).for_each(|_| convolver.run(&vec![1.0; 2 * block], &mut vec![0.0; 3 * block]));
            convolver.clear();

            let (mut error, mut power) = (0.0, 0.0);
            for start in (0..frames).step_by(block) {
                let mut outputs = vec![0.0; 3 * block];
                convolver.run(
                    &inputs
                        .each_ref()
                        .map(|input| &input[start..start + block])
                        .concat(),
                    &mut outputs,
                );
                for (at, &output) in outputs
                    .iter()
                    .enumerate()
                    .skip(start / block % 29)
                    .step_by(29)
                {
                    let direct = |&(from, _, taps): &Path| -> f64 {
                        taps.iter()
                            .zip(inputs[from][..=start + at % block].iter().rev())
                            .map(|(&a, &b)| f64::from(a) * f64::from(b))
                            .sum()
                    };
                    let expected: f64 = paths
                        .iter()
                        .filter(|path| path.1 == at / block)
                        .map(direct)
                        .sum();
                    (error, power) = (
                        error + (f64::from(output) - expected).powi(2),
                        power + expected * expected,
                    );
                }
            }
            assert!(
                10.0 * (error / power).log10() < -120.0,
                "{lengths:?}: {}",
                10.0 * (error / power).log10()
            );
        }
    }
}

//! Averaging over a part of an octave, which trades one head's detail for what many heads share.

use crate::geometry::Point;
use crate::grid::{Grid, Spectrum};
use crate::matrix::{Column, Complex, divide, from_rows, phase_of, row};

fn smooth(spectrum: impl Iterator<Item = Complex>, octaves: f64) -> Spectrum {
    let mut sums = vec![Complex::ZERO];
    spectrum.for_each(|value| sums.push(sums[sums.len() - 1] + value));
    let (bins, reach) = (sums.len() - 1, (octaves / 2.0).exp2());
    let mean = |bin: usize| {
        let (first, end) = (
            (bin as f64 / reach + 0.5) as usize,
            ((bin as f64 * reach + 1.5) as usize).min(bins),
        );
        (sums[end] - sums[first]) / (end - first) as f64
    };
    (0..bins).map(mean).collect()
}

/// Smooths the near ear, keeping its power, and the far ear's ratio to it, which is all that cancellation depends on.
pub(super) fn smooth_ears(ears: &Column, source: Point, octaves: f64) -> Column {
    let (near, far) = if source.y >= 0.0 { (0, 1) } else { (1, 0) };
    let power = smooth(
        ears.iter().map(|pair| pair[near].norm_sqr().into()),
        octaves,
    );
    let phase = smooth(ears.iter().map(|pair| pair[near]), octaves);
    let ratio = smooth(
        ears.iter().map(|pair| divide(pair[far], pair[near])),
        octaves,
    );
    let mut smoothed = ears.clone();
    for (bin, pair) in smoothed.iter_mut().enumerate() {
        pair[near] = phase_of(phase[bin]) * power[bin].re.max(0.0).sqrt();
        pair[far] = pair[near] * ratio[bin];
    }
    smoothed
}

/// Takes each ear's delay out for `work`, since averaging a turning phase would cancel it, and puts it back.
pub(super) fn without_delays(
    ears: Column,
    grid: &Grid,
    work: impl FnOnce(&Column) -> Column,
) -> Column {
    let lags = [0, 1].map(|ear| grid.lag(&row(&ears, ear), &vec![Complex::ONE; ears.len()]));
    let shifted = |ears: &Column, sign: f64| {
        let [left, right] = [0, 1].map(|ear| grid.delayed(&row(ears, ear), sign * lags[ear]));
        from_rows(&left, &right)
    };
    shifted(&work(&shifted(&ears, -1.0)), 1.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_octave_reaches_half_an_octave_each_way() {
        let smoothed = smooth(
            (0..2000).map(|bin| Complex::from(f64::from(bin == 1000))),
            1.0,
        );
        let reached: Vec<usize> = (0..2000).filter(|&bin| smoothed[bin].re > 0.0).collect();
        assert_eq!((reached[0], reached[reached.len() - 1]), (707, 1414));
    }
}

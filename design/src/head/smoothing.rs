//! Fractional-octave smoothing, which trades one head's detail for what many heads share.

use crate::geometry::Point;
use crate::grid::{Grid, Spectrum};
use crate::matrix::{Column, Complex, LEFT, Pair, RIGHT, divide, from_rows, phase_of, row};

/// Smooths two ears' responses that have next to no delay in them.
///
/// The near ear's power and phase are averaged apart, so that it keeps its level. The far ear is
/// averaged as its ratio to the near ear, since that ratio is all that cancellation depends on.
pub(super) fn smooth_ears(ears: &[Pair], source: Point, octaves: f64) -> Column {
    let source_is_left = source.y >= 0.0;
    let near = if source_is_left { LEFT } else { RIGHT };
    let far = if source_is_left { RIGHT } else { LEFT };

    let near_values = ears.iter().map(|pair| pair[near]);
    let near_powers = ears.iter().map(|pair| pair[near].norm_sqr().into());
    let ratios = ears.iter().map(|pair| divide(pair[far], pair[near]));
    let mean_value = moving_average(near_values, octaves);
    let mean_power = moving_average(near_powers, octaves);
    let mean_ratio = moving_average(ratios, octaves);

    let mut smoothed = vec![Pair::zeros(); ears.len()];
    for (bin, pair) in smoothed.iter_mut().enumerate() {
        let magnitude = mean_power[bin].re.max(0.0).sqrt();
        pair[near] = phase_of(mean_value[bin]) * magnitude;
        pair[far] = pair[near] * mean_ratio[bin];
    }
    smoothed
}

/// Smooths two ears' responses that may each be delayed. A delay turns the phase, and an average
/// over a turning phase cancels itself. So the delays are taken out first, and put back after.
pub(super) fn smooth_delayed_ears(
    ears: &[Pair],
    source: Point,
    grid: &Grid,
    octaves: f64,
) -> Column {
    let impulse = vec![Complex::ONE; ears.len()];
    let left_delay = grid.lag(&row(ears, LEFT), &impulse);
    let right_delay = grid.lag(&row(ears, RIGHT), &impulse);
    let undelayed = delay_ears(ears, grid, -left_delay, -right_delay);
    let smoothed = smooth_ears(&undelayed, source, octaves);
    delay_ears(&smoothed, grid, left_delay, right_delay)
}

fn delay_ears(ears: &[Pair], grid: &Grid, left_seconds: f64, right_seconds: f64) -> Column {
    let left = grid.delayed(&row(ears, LEFT), left_seconds);
    let right = grid.delayed(&row(ears, RIGHT), right_seconds);
    from_rows(&left, &right)
}

/// Replaces each bin by the mean of a band around it, `octaves` wide.
pub(super) fn moving_average(spectrum: impl Iterator<Item = Complex>, octaves: f64) -> Spectrum {
    // With the sum below each bin at hand, the sum of any band takes one subtraction.
    let mut sum = Complex::ZERO;
    let mut sum_below = vec![sum];
    for value in spectrum {
        sum += value;
        sum_below.push(sum);
    }

    let bins = sum_below.len() - 1;
    let edge_ratio = (octaves / 2.0).exp2();
    let band_mean = |center: usize| {
        // Both edges are rounded to the nearest bin. `end` is one past the upper edge.
        let start = (center as f64 / edge_ratio + 0.5) as usize;
        let end = ((center as f64 * edge_ratio + 1.5) as usize).min(bins);
        (sum_below[end] - sum_below[start]) / (end - start) as f64
    };
    (0..bins).map(band_mean).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_octave_reaches_half_an_octave_each_way() {
        let mut tone = vec![Complex::ZERO; 2000];
        tone[1000] = Complex::ONE;
        let smoothed = moving_average(tone.into_iter(), 1.0);
        assert_eq!(smoothed.iter().position(|bin| bin.re > 0.0), Some(707));
        assert_eq!(smoothed.iter().rposition(|bin| bin.re > 0.0), Some(1414));
    }
}

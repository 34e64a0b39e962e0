//! Small numerical helpers.

use std::f64::consts::PI;
use std::ops::Range;

/// The amplitude ratio of a level in decibels.
pub(crate) fn amplitude(decibels: f64) -> f64 {
    10f64.powf(decibels / 20.0)
}

/// The level of a power ratio in decibels. Silence is -300 dB, so that levels can be subtracted.
pub(crate) fn power_db(power: f64) -> f64 {
    10.0 * (power + 1e-30).log10()
}

/// A fade shaped as half a cosine. It is 0 up to position 0, and 1 from position 1 on.
pub(crate) fn smooth_step(position: f64) -> f64 {
    match position {
        ..=0.0 => 0.0,
        1.0.. => 1.0,
        _ => 0.5 - 0.5 * (PI * position).cos(),
    }
}

/// Rises smoothly from 0 to 1 as `value` crosses the fade, on a logarithmic axis.
pub(crate) fn logarithmic_rise(value: f64, fade: Range<f64>) -> f64 {
    if value <= fade.start {
        0.0
    } else if value >= fade.end {
        1.0
    } else {
        smooth_step((value / fade.start).ln() / (fade.end / fade.start).ln())
    }
}

/// Finds the value nearest `bad` that still `fits`, by halving the interval `halvings` times.
///
/// `good` is taken to fit and `bad` not to. Either may be the larger.
pub(crate) fn bisect(
    mut good: f64,
    mut bad: f64,
    halvings: usize,
    fits: impl Fn(f64) -> bool,
) -> f64 {
    for _ in 0..halvings {
        let middle = (good + bad) / 2.0;
        if fits(middle) {
            good = middle;
        } else {
            bad = middle;
        }
    }
    good
}

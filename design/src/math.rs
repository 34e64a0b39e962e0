//! Small numerical helpers.

/// The amplitude ratio of a level in decibels.
pub(crate) fn amplitude(decibels: f64) -> f64 {
    10f64.powf(decibels / 20.0)
}

/// Half a cosine from 0 to 1, flat on either side.
pub(crate) fn smooth_step(position: f64) -> f64 {
    match position {
        ..=0.0 => 0.0,
        1.0.. => 1.0,
        _ => 0.5 - 0.5 * (std::f64::consts::PI * position).cos(),
    }
}

/// The value nearest `bad` that `fits`, after halving the way from `good` some number of times.
pub(crate) fn bisect(good: f64, bad: f64, halvings: usize, fits: impl Fn(f64) -> bool) -> f64 {
    let halve = |(good, bad): (f64, f64), _| {
        let middle = (good + bad) / 2.0;
        if fits(middle) {
            (middle, bad)
        } else {
            (good, middle)
        }
    };
    (0..halvings).fold((good, bad), halve).0
}

//! Third-octave bands.

/// Where a centered sound's tone and level are judged.
pub(crate) const CENTER_HZ: (f64, f64) = (100.0, 10000.0);

pub(crate) fn decibels(power: f64) -> f64 {
    10.0 * (power + 1e-30).log10()
}

/// The center and mean power of each band that the powers reach. They are `step_hz` apart, from 0 Hz.
pub(crate) fn third_octaves(
    powers: &[f64],
    step_hz: f64,
    (low, high): (f64, f64),
) -> Vec<(f64, f64)> {
    let centers = (0..)
        .map(|band| low * (f64::from(band) / 3.0).exp2())
        .take_while(|&hz| hz <= high * 1.000001);
    let band = |hz: f64| {
        let [first, end] =
            [-1.0f64, 1.0].map(|side| (hz * (side / 6.0).exp2() / step_hz).ceil() as usize);
        let inside = powers
            .get(first..end.min(powers.len()))
            .filter(|inside| !inside.is_empty())?;
        Some((hz, inside.iter().sum::<f64>() / inside.len() as f64))
    };
    centers.filter_map(band).collect()
}

/// The median amplitude over the bands that count; none if there are none, or they are silent.
pub(crate) fn median_center_gain(
    powers: &[f64],
    step_hz: f64,
    counts: impl Fn(f64) -> bool,
) -> Option<f64> {
    let bands = third_octaves(powers, step_hz, CENTER_HZ).into_iter();
    let mut levels: Vec<f64> = bands
        .filter(|band| counts(band.0))
        .map(|band| band.1.sqrt())
        .collect();
    levels.sort_by(f64::total_cmp);
    let median = (levels.get(levels.len() / 2)? * levels[(levels.len() - 1) / 2]).sqrt();
    (median > 1e-30).then_some(median)
}

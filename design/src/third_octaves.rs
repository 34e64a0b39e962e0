//! Third-octave bands, in which tone, level and separation are judged.

use std::ops::RangeInclusive;

/// The bands over which a centered sound's tone and level are judged.
pub(crate) const CENTER_BANDS_HZ: RangeInclusive<f64> = 100.0..=10000.0;

/// One band of a power spectrum.
pub(crate) struct ThirdOctave {
    /// The center frequency.
    pub hz: f64,
    /// The mean power of the bins in the band.
    pub power: f64,
}

/// Averages a power spectrum, whose bins are `step_hz` apart from 0 Hz, in third octaves.
///
/// The first band is centered on the start of the range. Bands that hold no bin are left out.
pub(crate) fn third_octaves(
    powers: &[f64],
    step_hz: f64,
    centers_hz: RangeInclusive<f64>,
) -> Vec<ThirdOctave> {
    // Rounding must not drop a band that is centered on the end of the range.
    let highest_hz = centers_hz.end() * 1.000001;
    let mut bands = Vec::new();
    for index in 0.. {
        let hz = centers_hz.start() * (f64::from(index) / 3.0).exp2();
        if hz > highest_hz {
            break;
        }
        if let Some(power) = mean_power(powers, step_hz, hz) {
            bands.push(ThirdOctave { hz, power });
        }
    }
    bands
}

/// The mean of the bins within a sixth of an octave of `center_hz`, if there are any.
fn mean_power(powers: &[f64], step_hz: f64, center_hz: f64) -> Option<f64> {
    let bin_at = |octaves: f64| (center_hz * octaves.exp2() / step_hz).ceil() as usize;
    let first = bin_at(-1.0 / 6.0);
    let end = bin_at(1.0 / 6.0).min(powers.len());
    if first >= end {
        return None;
    }
    let sum: f64 = powers[first..end].iter().sum();
    Some(sum / (end - first) as f64)
}

/// The median amplitude of a centered sound's third octaves, given its power spectrum.
///
/// A band counts if `includes` accepts its center frequency. There is no median if no band
/// counts, or if those that do are silent.
pub(crate) fn median_center_gain(
    powers: &[f64],
    step_hz: f64,
    includes: impl Fn(f64) -> bool,
) -> Option<f64> {
    let mut gains: Vec<f64> = third_octaves(powers, step_hz, CENTER_BANDS_HZ)
        .iter()
        .filter(|band| includes(band.hz))
        .map(|band| band.power.sqrt())
        .collect();
    if gains.is_empty() {
        return None;
    }
    gains.sort_by(f64::total_cmp);
    // An even count has two middle values. Their geometric mean is their mean in dB.
    let upper = gains[gains.len() / 2];
    let lower = gains[(gains.len() - 1) / 2];
    let median = (upper * lower).sqrt();
    (median > 1e-30).then_some(median)
}

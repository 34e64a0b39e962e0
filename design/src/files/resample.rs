//! An impulse response at another sample rate, with the same frequency response.
//!
//! A resampler for streams keeps the size of the samples, which would change a filter's gain by
//! the ratio of the rates. So the response is transformed whole, and its spectrum is transformed
//! back at the new rate. Both transforms span the same time, so their bins are the same
//! frequencies.

use crate::grid::Transform;
use crate::math::smooth_step;

/// Samples at the lower rate for which the band edge rings, both before and after the response.
const RINGING_SAMPLES: usize = 64;
/// The fraction of the common band, at its top, over which the response fades out.
const FADE_FRACTION: f64 = 0.07;

/// Converts responses of one length from one rate to another.
pub(crate) struct Resampler {
    /// None if the rates are equal.
    transforms: Option<Transforms>,
    /// Samples put ahead of the result to hold the ringing.
    pub lead: usize,
    /// Samples in the result, the lead included.
    pub length: usize,
}

/// Two transforms that span the same time.
struct Transforms {
    at_old_rate: Transform,
    at_new_rate: Transform,
}

impl Transforms {
    /// Transforms with room for `length` samples at the new rate.
    fn new(from: usize, to: usize, length: usize) -> Self {
        // A period is the shortest time that is a whole number of samples at both rates.
        let periods_per_second = greatest_common_divisor(from, to);
        let old_period = from / periods_per_second;
        let new_period = to / periods_per_second;
        // Two periods or more make both sizes even.
        let periods = length.div_ceil(new_period).max(2).next_power_of_two();
        Self {
            at_old_rate: Transform::new(old_period * periods),
            at_new_rate: Transform::new(new_period * periods),
        }
    }
}

impl Resampler {
    /// For responses of `frames` samples, from the rate `from` to the rate `to`.
    pub(crate) fn new(frames: usize, from: u32, to: u32) -> Self {
        let (lead, length) = Self::extent(frames, from, to);
        let transforms = (from != to).then(|| Transforms::new(from as usize, to as usize, length));
        Self {
            transforms,
            lead,
            length,
        }
    }

    /// The lead and the length that the result would have, for checking before memory is taken.
    pub(crate) fn extent(frames: usize, from: u32, to: u32) -> (usize, usize) {
        let lead = if from == to {
            0
        } else {
            (RINGING_SAMPLES * to as usize).div_ceil(from.min(to) as usize)
        };
        let new_frames = (frames * to as usize).div_ceil(from as usize);
        (lead, lead + new_frames + lead)
    }

    /// The taps at the new rate, later by [`Self::lead`].
    pub(crate) fn apply(&self, taps: &[f32]) -> Vec<f32> {
        let Some(Transforms {
            at_old_rate,
            at_new_rate,
        }) = &self.transforms
        else {
            return taps.to_vec();
        };
        let mut spectrum = at_old_rate.spectrum(taps.iter().map(|&tap| tap.into()).collect());
        let lower_nyquist_bin = (at_old_rate.size().min(at_new_rate.size()) / 2) as f64;
        for (bin, value) in spectrum.iter_mut().enumerate() {
            let below_nyquist = 1.0 - bin as f64 / lower_nyquist_bin;
            *value *= smooth_step(below_nyquist / FADE_FRACTION);
        }

        let mut signal = at_new_rate.signal(spectrum);
        // What rings before the first tap has wrapped around to the end.
        signal.rotate_right(self.lead);
        signal[..self.length]
            .iter()
            .map(|&tap| tap as f32)
            .collect()
    }
}

fn greatest_common_divisor(a: usize, b: usize) -> usize {
    if b == 0 {
        a
    } else {
        greatest_common_divisor(b, a % b)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::grid::Grid;

    #[test]
    fn a_tap_keeps_its_gain_and_time() {
        let grid = Grid::new(32000.0, 64);
        for (from, to) in [(44100, 48000), (96000, 44100), (48000, 192000)] {
            let resampler = Resampler::new(4, from, to);
            let taps = resampler.apply(&[0.0, 0.0, 0.0, 0.5]);
            let taps: Vec<f64> = taps.into_iter().map(f64::from).collect();
            let response = grid.response(&taps, to.into());

            let seconds = 3.0 / f64::from(from) + resampler.lead as f64 / f64::from(to);
            for (value, delay) in response.into_iter().zip(grid.delay(seconds)) {
                let error = (value - 0.5 * delay).norm();
                assert!(error < 1e-3, "{from} to {to}: {value}");
            }
        }
    }
}

//! An impulse response at another rate, with the same frequency response.

use crate::grid::Transform;
use crate::math::smooth_step;

/// Samples at the lower rate for which the band edge rings, before and after.
const RINGING: usize = 64;
/// The part of the common band over which the response fades out.
const EDGE: f64 = 0.07;

/// By one long transform. A stream resampler would keep the samples' size, and so change the gain.
pub(crate) struct Resampler {
    /// None if the rates are equal.
    transforms: Option<(Transform, Transform)>,
    /// Samples put ahead of the result to hold the ringing.
    pub lead: usize,
    pub length: usize,
}

impl Resampler {
    pub(crate) fn new(frames: usize, from: u32, to: u32) -> Self {
        let (lead, length) = Self::extent(frames, from, to);
        let mut divisor = (from as usize, to as usize);
        while divisor.1 != 0 {
            divisor = (divisor.1, divisor.0 % divisor.1);
        }
        let (down, up) = (from as usize / divisor.0, to as usize / divisor.0);
        let periods = length.div_ceil(up).max(2).next_power_of_two();
        let transforms =
            (from != to).then(|| (Transform::new(down * periods), Transform::new(up * periods)));
        Self {
            transforms,
            lead,
            length,
        }
    }

    /// The lead and the length of the result.
    pub(crate) fn extent(frames: usize, from: u32, to: u32) -> (usize, usize) {
        let lead = if from == to {
            0
        } else {
            (RINGING * to as usize).div_ceil(from.min(to) as usize)
        };
        (
            lead,
            2 * lead + (frames * to as usize).div_ceil(from as usize),
        )
    }

    pub(crate) fn apply(&self, taps: &[f32]) -> Vec<f32> {
        let Some((from, to)) = &self.transforms else {
            return taps.to_vec();
        };
        let mut spectrum = from.spectrum(taps.iter().map(|&tap| tap.into()).collect());
        let edge = (from.size().min(to.size()) / 2) as f64;
        for (bin, value) in spectrum.iter_mut().enumerate() {
            *value *= smooth_step((1.0 - bin as f64 / edge) / EDGE);
        }
        let mut signal = to.signal(spectrum);
        signal.rotate_right(self.lead);
        signal[..self.length]
            .iter()
            .map(|&tap| tap as f32)
            .collect()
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
            let taps: Vec<f64> = resampler
                .apply(&[0.0, 0.0, 0.0, 0.5])
                .into_iter()
                .map(f64::from)
                .collect();
            let expected =
                grid.delay(3.0 / f64::from(from) + resampler.lead as f64 / f64::from(to));
            for (value, expected) in grid.response(&taps, to.into()).into_iter().zip(expected) {
                assert!(
                    (value - 0.5 * expected).norm() < 1e-3,
                    "{from} to {to}: {value}"
                );
            }
        }
    }
}

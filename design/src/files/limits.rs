//! The most that a file may hold.

use std::ops::RangeInclusive;

use super::cause::{Cause, reject};

pub(super) const MAX_FILE_BYTES: u64 = 1 << 30;
/// The most samples that a file may hold once decoded, over all its channels or directions.
pub(crate) const MAX_SAMPLES: usize = 1 << 27;
/// The most channels in an audio file.
pub(super) const MAX_CHANNELS: usize = 64;
/// The most directions that a head may be measured from.
pub(super) const MAX_DIRECTIONS: usize = 1 << 20;
/// The most taps in one of a head's responses.
pub(super) const MAX_TAPS: usize = 1 << 20;

const RATES_HZ: RangeInclusive<f64> = 4000.0..=768_000.0;
/// Far above any real sample, and low enough that no sum of samples overflows.
const MAX_MAGNITUDE: f32 = 1e10;

pub(super) fn check_rate(rate: f64) -> Result<(), Cause> {
    if !RATES_HZ.contains(&rate) {
        reject!(
            "its sample rate is {rate} Hz, not from {} to {}",
            RATES_HZ.start(),
            RATES_HZ.end()
        );
    }
    Ok(())
}

/// To be called before room is made for that many samples.
pub(super) fn check_sample_count(samples: u64) -> Result<(), Cause> {
    if samples > MAX_SAMPLES as u64 {
        reject!("it holds {samples} samples, over the limit of {MAX_SAMPLES}");
    }
    Ok(())
}

pub(super) fn check_sample_values(samples: &[f32]) -> Result<(), Cause> {
    for sample in samples {
        if !sample.is_finite() {
            reject!("it holds a sample that is not finite ({sample})");
        }
        if sample.abs() > MAX_MAGNITUDE {
            reject!("it holds a sample of {sample:e}, which is not sound");
        }
    }
    Ok(())
}

//! How loud a filter makes music, so that a change cannot blast.
//!
//! The music is pink noise from 50 Hz to 10 kHz, with the side 6 dB under the mid, as in most
//! mixes. Its level is the power of all the speakers together, with no limiter.

use xtc_design::{Complex, Designer, Error, Settings, Stream, Transform};
use xtc_engine::Impulses;

/// A change that raises the level by more than this is much louder.
pub const MUCH_LOUDER_DB: f64 = 6.5;
/// Such a change is spread out at this rate.
pub const RISE_DB_PER_SECOND: f64 = 3.0;
/// The level with no filter at all.
pub const PLAIN_DB: f64 = 0.0;

const BAND_HZ: std::ops::Range<f64> = 50.0..10_000.0;
/// The part of each channel's power that all channels have in common.
const COMMON_PART: f64 = 0.6;
const MIN_FFT_SIZE: usize = 1 << 14;

/// The level of music through these settings, over its plain level.
pub fn level_db(
    designer: &mut Designer,
    settings: &Settings,
    stream: &Stream,
) -> Result<f64, Error> {
    let plan = designer.plan(settings, stream)?;
    Ok(level_of(&Impulses::of_plan(plan, stream)))
}

/// Whether two sets of settings differ in nothing but `gain`, so that no design is needed to
/// compare their levels.
pub fn differ_only_in_gain(first: &Settings, second: &Settings) -> bool {
    let mut first = first.clone();
    first.gain = second.gain;
    first == *second
}

fn level_of(impulses: &Impulses) -> f64 {
    let inputs = impulses.taps.len();
    let fft_size = impulses.taps[0][0]
        .len()
        .next_power_of_two()
        .max(MIN_FFT_SIZE);
    let transform = Transform::new(fft_size);
    let mut powers = vec![0.0; transform.bins()];
    for output in 0..impulses.outputs.len() {
        let mut sum = vec![Complex::ZERO; transform.bins()];
        for paths in &impulses.taps {
            for (bin, gain) in transform.spectrum_of(&paths[output]).iter().enumerate() {
                powers[bin] += (1.0 - COMMON_PART) * gain.norm_sqr();
                sum[bin] += gain;
            }
        }
        for (power, gain) in powers.iter_mut().zip(sum) {
            *power += COMMON_PART * gain.norm_sqr();
        }
    }

    let bin_hz = f64::from(impulses.rate) / fft_size as f64;
    let mut filtered = 0.0;
    let mut plain = 0.0;
    for (bin, power) in powers.into_iter().enumerate() {
        let hz = bin as f64 * bin_hz;
        if BAND_HZ.contains(&hz) {
            filtered += power / hz;
            plain += inputs as f64 / hz;
        }
    }
    // A filter that plays nothing still needs a number.
    10.0 * (filtered / plain).max(1e-10).log10()
}

//! How long a designed filter is, and how much of it is modeling delay.
//!
//! An ideal canceller starts to respond before its input arrives. Delaying the whole filter makes
//! room for that part of the response, and this is the modeling delay.

use crate::error::{Error, refuse};
use crate::method::{Algorithm, DefaultDelay};
use crate::settings::Settings;

const USUAL_SECONDS: f64 = 2048.0 / 48000.0;
/// The most that the `taps` setting allows.
const MAX_TAPS: usize = 1 << 18;
/// With the engine's block and the limiter's look-ahead, this makes a latency of 6 ms.
const SHORT_DELAY_SECONDS: f64 = 112.0 / 48000.0;
const LEAST_SHORT_DELAY_SAMPLES: usize = 32;

/// The time that a filter's taps cover.
#[derive(Clone, Copy)]
pub(crate) struct FilterLength {
    pub taps: usize,
    /// How many of the taps come before time zero.
    pub modeling_delay: usize,
}

impl FilterLength {
    /// The length of a designed filter, as the settings give or derive it.
    pub(crate) fn of(settings: &Settings, rate: u32) -> Result<Self, Error> {
        Ok(Self {
            taps: taps(settings, rate),
            modeling_delay: modeling_delay(settings, rate)?,
        })
    }

    /// How many of the taps come from time zero on.
    pub(super) fn causal_taps(self) -> usize {
        self.taps - self.modeling_delay
    }

    /// The size of the transform to design with. It leaves room for what the taps cannot hold, and
    /// a short filter is still designed at the usual resolution.
    pub(crate) fn transform_size(self, rate: u32) -> usize {
        (2 * self.taps.max(usual_taps(rate))).next_power_of_two()
    }

    /// Whether a quick design may drop the second half of the taps. When the delay is short, that
    /// half only refines the bass. A length that the user gave is kept.
    pub(super) fn may_be_halved(self, settings: &Settings) -> bool {
        settings.taps == 0 && self.modeling_delay < self.taps / 8
    }
}

/// The filter's length, as the settings give or derive it.
pub(super) fn taps(settings: &Settings, rate: u32) -> usize {
    if settings.taps != 0 {
        return settings.taps as usize;
    }
    // If only a long delay is given, the filter grows to hold it.
    let given_delay = settings.modeling_delay.max(0) as usize;
    let taps_for_delay = (2 * given_delay).next_power_of_two();
    usual_taps(rate).max(taps_for_delay).min(MAX_TAPS)
}

/// The modeling delay in samples, as the settings give it or the method chooses it.
pub(super) fn modeling_delay(settings: &Settings, rate: u32) -> Result<usize, Error> {
    let taps = taps(settings, rate);
    let delay = if settings.modeling_delay >= 0 {
        settings.modeling_delay as usize
    } else {
        match Algorithm::of(settings.method).default_delay {
            DefaultDelay::Short => short_delay(rate).min(taps / 4),
            DefaultDelay::Fraction(fraction) => (fraction * taps as f64) as usize,
        }
    };
    if delay >= taps {
        refuse!("modeling-delay ({delay}) must be less than taps ({taps})");
    }
    Ok(delay)
}

/// The power of two that lasts nearest the usual time.
fn usual_taps(rate: u32) -> usize {
    let samples = USUAL_SECONDS * f64::from(rate);
    samples.log2().round().exp2() as usize
}

fn short_delay(rate: u32) -> usize {
    let samples = (SHORT_DELAY_SECONDS * f64::from(rate)).round() as usize;
    samples.max(LEAST_SHORT_DELAY_SAMPLES)
}

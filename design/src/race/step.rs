//! The recursion of Glasgal and Miller, "True-to-life sound reproduction using RACE" (2006),
//! Appendix A.
//!
//! Each output is inverted, attenuated, delayed and added to the other output, where it cancels its
//! own crosstalk. That cancellation has crosstalk too, which the next step cancels, and so on. With
//! one step written as `G = g · z^-d`, the loop comes apart in mid and side:
//!
//! ```text
//! mid:  (1 + center · G) / (1 + G)
//! side: (1 + center · G) / (1 - G)
//! ```
//!
//! The paper has `center = 0`. The numerator is the same for both, so it costs no separation, and
//! at `center = 1` it leaves a centered sound untouched.

use std::f64::consts::TAU;
use std::ops::Range;

use super::crossovers::Crossovers;
use super::fractional_delay::FractionalDelay;
use crate::geometry::SOUND_SPEED;
use crate::math::{amplitude, bisect};
use crate::matrix::Complex;
use crate::plan::{Recursion, Section};
use crate::settings::Settings;

/// The head's shadow is this times the sine of the speaker's angle. That is a fit to measured heads
/// at small angles.
const HEAD_SHADOW_DB: f64 = 11.4;
const MIN_ATTENUATION_DB: f64 = 0.5;
const MAX_ATTENUATION_DB: f64 = 20.0;
/// A derived attenuation is raised until the boost is no more than this.
const MAX_DERIVED_BOOST_DB: f64 = 15.8;
const BISECTIONS: usize = 12;
/// A shorter delay would put the all-pass filter's pole on the unit circle.
const MIN_DELAY_SAMPLES: f64 = 0.01;

/// The boost is measured from this frequency up, on a logarithmic axis.
const LOWEST_HZ: f64 = 20.0;
const POINTS_PER_OCTAVE: f64 = 60.0;
/// A centered sound's level is its median over these frequencies.
const CENTER_HZ: Range<f64> = 90.0..9000.0;

/// One of the two signals that a pair of speakers' recursion comes apart into.
#[derive(Clone, Copy)]
pub(super) enum Signal {
    Mid,
    Side,
}

impl Signal {
    /// The sign with which this signal is fed back to itself.
    fn feedback_sign(self) -> f64 {
        match self {
            Self::Mid => -1.0,
            Self::Side => 1.0,
        }
    }

    /// The gain of its echoes. With `s` the feedback's sign, the signal's response above is
    /// `1 + depth · sG / (1 - sG)`.
    fn depth(self, center: f64) -> f64 {
        1.0 + self.feedback_sign() * center
    }
}

/// One step of the recursion. It imitates the cross path, relative to the direct path.
#[derive(Clone, Copy)]
pub(crate) struct Step {
    /// `d`, which need not be whole.
    pub delay_samples: f64,
    /// `g`, as a positive loss.
    pub attenuation_db: f64,
}

impl Step {
    /// The step for a pair of speakers, as the settings give it or as the geometry derives it.
    pub(crate) fn new(settings: &Settings, span_degrees: f64, rate: f64) -> Self {
        // One ear is this many meters nearer a speaker than the center of the head is, and the
        // other ear is as much farther.
        let ear_offset = settings.head_radius * (span_degrees / 2.0).to_radians().sin();
        let delay_seconds = if settings.delay > 0.0 {
            settings.delay * 1e-6
        } else {
            2.0 * ear_offset / SOUND_SPEED
        };
        let delay_samples = (delay_seconds * rate).max(MIN_DELAY_SAMPLES);
        let attenuation_db = if settings.attenuation == 0.0 {
            let meter = BoostMeter::new(settings, delay_samples, rate);
            meter.least_attenuation_db(cross_path_loss_db(settings, ear_offset))
        } else {
            settings.attenuation
        };
        Self {
            delay_samples,
            attenuation_db,
        }
    }

    /// The recursion on the part of a signal that `band` passes, or none if `center` undoes it.
    pub(super) fn recursion(
        self,
        signal: Signal,
        center: f64,
        band: Vec<Section>,
    ) -> Option<Recursion> {
        let depth = signal.depth(center);
        if depth <= 0.0 {
            return None;
        }
        let delay = FractionalDelay::new(self.delay_samples);
        Some(Recursion {
            band,
            depth,
            gain: signal.feedback_sign() * amplitude(-self.attenuation_db),
            whole_delay: delay.whole_samples,
            all_pass: delay.all_pass,
        })
    }
}

/// How much weaker the cross path is than the direct path, from the head's shadow and the distance.
fn cross_path_loss_db(settings: &Settings, ear_offset: f64) -> f64 {
    let shadow_db = HEAD_SHADOW_DB * ear_offset / settings.head_radius;
    let distance_ratio = (settings.distance + ear_offset) / (settings.distance - ear_offset);
    let spreading_db = 20.0 * distance_ratio.log10();
    (shadow_db + spreading_db).clamp(MIN_ATTENUATION_DB, MAX_ATTENUATION_DB)
}

/// Tells the boost of a recursion with a given delay, for any attenuation.
struct BoostMeter {
    points: Vec<ResponsePoint>,
    center: f64,
}

/// What does not depend on the attenuation, at one frequency.
struct ResponsePoint {
    hz: f64,
    /// How much of the signal the crossovers send into the recursion.
    band_gain: f64,
    /// `z^-d`.
    delay: Complex,
}

impl BoostMeter {
    fn new(settings: &Settings, delay_samples: f64, rate: f64) -> Self {
        let crossovers = Crossovers::new(settings, rate);
        let delay = FractionalDelay::new(delay_samples);
        let frequencies = (0..)
            .map(|index| LOWEST_HZ * (f64::from(index) / POINTS_PER_OCTAVE).exp2())
            .take_while(|&hz| hz < rate / 2.0);
        let mut points = Vec::new();
        for hz in frequencies {
            let omega = TAU * hz / rate;
            points.push(ResponsePoint {
                hz,
                band_gain: crossovers.band_gain(omega),
                delay: delay.response(omega),
            });
        }
        Self {
            points,
            center: settings.center,
        }
    }

    /// The least attenuation, from `wanted_db` up, that keeps the boost within bounds.
    fn least_attenuation_db(&self, wanted_db: f64) -> f64 {
        let fits = |attenuation_db| self.boost_db(attenuation_db) <= MAX_DERIVED_BOOST_DB;
        if fits(wanted_db) {
            wanted_db
        } else {
            bisect(MAX_ATTENUATION_DB, wanted_db, BISECTIONS, fits)
        }
    }

    /// The highest level of the mid or the side, over the median level of the mid.
    fn boost_db(&self, attenuation_db: f64) -> f64 {
        let step_gain = amplitude(-attenuation_db);
        let mut peak_power: f64 = 0.0;
        let mut center_powers = Vec::new();
        for point in &self.points {
            let mid_power = self.power(Signal::Mid, point, step_gain);
            let side_power = self.power(Signal::Side, point, step_gain);
            peak_power = peak_power.max(mid_power).max(side_power);
            if CENTER_HZ.contains(&point.hz) {
                center_powers.push(mid_power);
            }
        }
        center_powers.sort_by(f64::total_cmp);
        let median_power = center_powers[center_powers.len() / 2];
        10.0 * (peak_power / median_power).log10()
    }

    /// The power gain of a signal together with its echoes.
    fn power(&self, signal: Signal, point: &ResponsePoint, step_gain: f64) -> f64 {
        let step = point.delay * signal.feedback_sign() * step_gain;
        let echoes = point.band_gain * signal.depth(self.center) * step / (1.0 - step);
        (1.0 + echoes).norm_sqr()
    }
}

//! The sound that is played: Farina's exponential sweep (AES 108th Convention, 2000),
//!
//! ```text
//! s(t) = sin(2π f1 L (exp(t / L) - 1)),  with L = T / ln(f2 / f1),
//! ```
//!
//! which rises from f1 to f2 in T seconds. It comes from the left speaker, then the right, and then
//! the left again. The repeat shows how the recorder's clock runs against the player's.
//!
//! Recordings outlive releases, so nothing of [`Sweeps::FULL`] may change.

use std::f64::consts::{FRAC_PI_2, TAU};

use crate::stereo::{LEFT, RIGHT};

pub(super) const START_HZ: f64 = 40.0;
const END_HZ: f64 = 21000.0;
/// The part of a sweep over which it fades in.
const FADE_IN_FRACTION: f64 = 0.1;
const FADE_OUT_SECONDS: f64 = 0.02;
/// The silence before the first sweep.
pub(super) const LEAD_SECONDS: f64 = 0.5;
/// The speaker that plays each sweep.
const SPEAKER_ORDER: [usize; 3] = [LEFT, RIGHT, LEFT];

/// The three sweeps of a take.
#[derive(Clone, Copy)]
pub struct Sweeps {
    /// The length of one.
    pub(super) seconds: f64,
    /// From the start of one to the start of the next.
    pub(super) period_seconds: f64,
}

impl Sweeps {
    /// Those of `--sweep`.
    pub const FULL: Self = Self {
        seconds: 3.0,
        period_seconds: 4.0,
    };
    /// For a guided measurement, whose many takes must not tire the listener.
    pub(super) const SHORT: Self = Self {
        seconds: 1.4,
        period_seconds: 1.9,
    };

    /// Shows whether a microphone hears the speakers at all.
    pub(super) const PROBE: Self = Self {
        seconds: 0.3,
        period_seconds: 0.35,
    };

    /// When each sweep starts, counted from the first.
    pub(super) fn start_seconds(self) -> [f64; 3] {
        [0.0, self.period_seconds, self.repeat_seconds()]
    }

    /// From the start of the left speaker's first sweep to the start of its repeat.
    pub(super) fn repeat_seconds(self) -> f64 {
        2.0 * self.period_seconds
    }

    /// From the start of the first sweep to the end of the last.
    pub(super) fn all_seconds(self) -> f64 {
        self.repeat_seconds() + self.seconds
    }

    /// When a sweep reaches a frequency.
    pub(super) fn seconds_at(self, hz: f64) -> f64 {
        self.rise_seconds() * (hz / START_HZ).ln()
    }

    /// L in the equation: the time in which the frequency grows by a factor of e.
    fn rise_seconds(self) -> f64 {
        self.seconds / (END_HZ / START_HZ).ln()
    }

    /// One sweep's value at `seconds` from its start, which is 0 before and after it. For a
    /// recorder whose `rate` is too low to take all of it, the sweep ends at half that rate.
    pub(super) fn value_at(self, seconds: f64, rate: f64) -> f64 {
        if !(0.0..self.seconds).contains(&seconds) {
            return 0.0;
        }
        let end_seconds = self.seconds.min(self.seconds_at(rate / 2.0));
        let fade_in = seconds / (FADE_IN_FRACTION * self.seconds);
        let fade_out = (end_seconds - seconds) / FADE_OUT_SECONDS;
        let envelope = (FRAC_PI_2 * fade_in.min(fade_out).clamp(0.0, 1.0))
            .sin()
            .powi(2);
        let rise_seconds = self.rise_seconds();
        let phase = TAU * START_HZ * rise_seconds * (seconds / rise_seconds).exp_m1();
        envelope * phase.sin()
    }

    /// What the left and the right speaker play, with peaks at `level_dbfs`.
    pub fn program(self, rate: u32, level_dbfs: f64) -> [Vec<f32>; 2] {
        let rate = f64::from(rate);
        let amplitude = 10f64.powf(level_dbfs / 20.0);
        let all_seconds = LEAD_SECONDS + self.period_seconds * SPEAKER_ORDER.len() as f64;
        let frames = (all_seconds * rate) as usize;
        let mut channels = [vec![0.0; frames], vec![0.0; frames]];
        for (turn, speaker) in SPEAKER_ORDER.into_iter().enumerate() {
            for (frame, sample) in channels[speaker].iter_mut().enumerate() {
                let seconds =
                    frame as f64 / rate - LEAD_SECONDS - self.period_seconds * turn as f64;
                *sample += (amplitude * self.value_at(seconds, rate)) as f32;
            }
        }
        channels
    }
}

//! The sound that is played: Farina's exponential sweep (AES 108th Convention, 2000),
//!
//! ```text
//! s(t) = sin(2π f1 L (exp(t / L) - 1)),  with L = T / ln(f2 / f1),
//! ```
//!
//! which rises from f1 to f2 in T seconds. It comes from the left speaker, then the right, and then
//! the left again. The repeat shows how the recorder's clock runs against the player's.
//!
//! Recordings outlive releases, so none of this may change.

use std::f64::consts::{FRAC_PI_2, TAU};

use super::stereo::{LEFT, RIGHT};

const START_HZ: f64 = 40.0;
const END_HZ: f64 = 21000.0;
const SWEEP_SECONDS: f64 = 3.0;
const FADE_IN_SECONDS: f64 = 0.3;
const FADE_OUT_SECONDS: f64 = 0.02;
/// The silence before the first sweep.
const LEAD_SECONDS: f64 = 0.5;
/// The speaker that plays each sweep.
const SPEAKER_ORDER: [usize; 3] = [LEFT, RIGHT, LEFT];

/// From the start of one sweep to the start of the next.
pub(super) const PERIOD_SECONDS: f64 = 4.0;
/// From the start of the left speaker's first sweep to the start of its repeat.
pub(super) const REPEAT_SECONDS: f64 = 2.0 * PERIOD_SECONDS;
/// From the start of the first sweep to the end of the last.
pub(super) const ALL_SWEEPS_SECONDS: f64 = REPEAT_SECONDS + SWEEP_SECONDS;
/// All that is played, with the silence before and after.
pub(super) const PROGRAM_SECONDS: f64 = LEAD_SECONDS + PERIOD_SECONDS * SPEAKER_ORDER.len() as f64;

/// One sweep's value at `seconds` from its start, which is 0 before and after it. For a recorder
/// whose `rate` is too low to take all of it, the sweep ends at half that rate.
pub(super) fn value_at(seconds: f64, rate: f64) -> f64 {
    // L in the equation: the time in which the frequency grows by a factor of e.
    let rise_seconds = SWEEP_SECONDS / (END_HZ / START_HZ).ln();
    let nyquist_seconds = rise_seconds * (rate / 2.0 / START_HZ).ln();
    let end_seconds = SWEEP_SECONDS.min(nyquist_seconds);
    if !(0.0..end_seconds).contains(&seconds) {
        return 0.0;
    }
    let fade_in = seconds / FADE_IN_SECONDS;
    let fade_out = (end_seconds - seconds) / FADE_OUT_SECONDS;
    let envelope = (FRAC_PI_2 * fade_in.min(fade_out).min(1.0)).sin().powi(2);
    let phase = TAU * START_HZ * rise_seconds * (seconds / rise_seconds).exp_m1();
    envelope * phase.sin()
}

/// What the left and the right speaker play, with peaks at `level_dbfs`.
pub(crate) fn program(rate: u32, level_dbfs: f64) -> [Vec<f32>; 2] {
    let rate = f64::from(rate);
    let amplitude = 10f64.powf(level_dbfs / 20.0);
    let frames = (PROGRAM_SECONDS * rate) as usize;
    let mut channels = [vec![0.0; frames], vec![0.0; frames]];
    for (turn, speaker) in SPEAKER_ORDER.into_iter().enumerate() {
        for (frame, sample) in channels[speaker].iter_mut().enumerate() {
            let seconds = frame as f64 / rate - LEAD_SECONDS - PERIOD_SECONDS * turn as f64;
            *sample += (amplitude * value_at(seconds, rate)) as f32;
        }
    }
    channels
}

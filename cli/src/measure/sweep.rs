//! Farina's exponential sweep: from the left speaker, the right, and the left again.
//!
//! The repeat shows how the recorder's clock runs against the player's. Without it, 50 parts per million would shift
//! the right speaker by more than the whole delay between the ears. Recordings outlive releases, so none of this may
//! change.

use std::f64::consts::{FRAC_PI_2, TAU};

const FROM_HZ: f64 = 40.0;
const TO_HZ: f64 = 21000.0;
pub(super) const SECONDS: f64 = 3.0;
/// From the start of one sweep to the next.
pub(super) const PERIOD: f64 = 4.0;
const LEAD: f64 = 0.5;
const FADE_IN: f64 = 0.3;
const FADE_OUT: f64 = 0.02;
pub(super) const SPEAKERS: [usize; 3] = [0, 1, 0];
pub(super) const PROGRAM_SECONDS: f64 = LEAD + PERIOD * SPEAKERS.len() as f64;

/// The sweep at a time from its start, as a recorder at `rate` would take it.
pub(super) fn at(seconds: f64, rate: f64) -> f64 {
    let rise = SECONDS / (TO_HZ / FROM_HZ).ln();
    let end = SECONDS.min(rise * (rate / 2.0 / FROM_HZ).ln());
    if !(0.0..end).contains(&seconds) {
        return 0.0;
    }
    let fade = (seconds / FADE_IN).min((end - seconds) / FADE_OUT).min(1.0);
    (FRAC_PI_2 * fade).sin().powi(2) * (TAU * FROM_HZ * rise * (seconds / rise).exp_m1()).sin()
}

pub(super) fn program(rate: u32, level_db: f64) -> [Vec<f32>; 2] {
    let (rate, level) = (f64::from(rate), 10f64.powf(level_db / 20.0));
    [0, 1].map(|speaker| {
        let sample = |frame: usize| {
            let turns = (0..SPEAKERS.len()).filter(|&turn| SPEAKERS[turn] == speaker);
            (level
                * turns
                    .map(|turn| at(frame as f64 / rate - LEAD - PERIOD * turn as f64, rate))
                    .sum::<f64>()) as f32
        };
        (0..(PROGRAM_SECONDS * rate) as usize).map(sample).collect()
    })
}

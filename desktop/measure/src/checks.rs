//! Names what went wrong in a measurement, in words that tell the listener what to mend.
//!
//! One fault often brings on the signs of others: a dead microphone is also noisy. So the checks
//! run from the most basic cause to the least, and the first that fails is reported.

use anyhow::{Result, bail, ensure};

use crate::correlation::{TINY, align, energy};
use crate::processing::TELEPHONE;
use crate::responses::{Responses, decibels};
use crate::stereo::{LEFT, RIGHT, SIDE_NAMES};
use crate::sweep::Sweeps;

/// The longest recording of one take.
pub const MAX_RECORDING_SECONDS: f64 = 120.0;
const MIN_RATE_HZ: u32 = 16000;
/// With less, the noise would limit the separation.
const MIN_SIGNAL_TO_NOISE_DB: f64 = 35.0;
/// A path that stands less than this above the noise holds nothing else.
const ONLY_NOISE_DB: f64 = 6.0;
/// A microphone or a speaker that is this far under the other counts as dead.
const DEAD_DB: f64 = 20.0;
const MIN_REPEAT_SIMILARITY: f64 = 0.9;
/// The two speakers' interaural delays differ by more than this, even at the narrowest span.
const MIN_DELAY_DIFFERENCE_SECONDS: f64 = 8e-6;

/// Checks that a recording could hold a measurement, and returns its two ears.
pub(super) fn check_recording(
    sweeps: Sweeps,
    channels: &[Vec<f32>],
    rate: u32,
) -> Result<[&[f32]; 2]> {
    let [left, right] = channels else {
        bail!(
            "it has {} channel(s), not one for each ear; with one microphone, see --microphones 1 and --take",
            channels.len()
        )
    };
    check_length(sweeps, left.len(), rate)?;
    check_level(left, SIDE_NAMES[LEFT])?;
    check_level(right, SIDE_NAMES[RIGHT])?;
    Ok([left, right])
}

pub(super) fn check_length(sweeps: Sweeps, frames: usize, rate: u32) -> Result<()> {
    ensure!(
        rate >= MIN_RATE_HZ,
        "its rate is {rate} Hz, under the {MIN_RATE_HZ} Hz that a head needs; {TELEPHONE}"
    );
    let seconds = frames as f64 / f64::from(rate);
    let needed = sweeps.all_seconds();
    ensure!(
        seconds >= needed,
        "it is too short: {seconds:.1} s, and the sweeps take {needed:.1} s"
    );
    ensure!(
        seconds <= MAX_RECORDING_SECONDS,
        "it is {seconds:.0} s long, over the limit of {MAX_RECORDING_SECONDS} s"
    );
    Ok(())
}

pub(super) fn check_level(samples: &[f32], side_name: &str) -> Result<()> {
    let magnitudes = samples.iter().map(|sample| sample.abs());
    let peak = magnitudes.clone().fold(0.0, f32::max);
    ensure!(
        peak > 0.0,
        "the {side_name} microphone is dead or muted: its channel is silent"
    );

    let samples_at_peak = magnitudes.filter(|&size| size >= 0.9999 * peak).count();
    let flat_at_full_scale = (0.98..1.001).contains(&peak) && samples_at_peak >= 4;
    // A recording that was turned down after it clipped has its flat tops at a lower level.
    let often_flat = samples_at_peak > samples.len() / 50;
    ensure!(
        !flat_at_full_scale && !often_flat,
        "the {side_name} channel is clipping: lower the recording gain or --level"
    );
    Ok(())
}

/// Checks that the responses are those of two speakers at the two ears of a head that kept still.
pub(super) fn check_responses(responses: &Responses, rate: u32) -> Result<()> {
    for (side, other_side) in [(LEFT, RIGHT), (RIGHT, LEFT)] {
        check_microphone(responses, side, other_side)?;
        check_speaker(responses, side, other_side)?;
    }
    check_noise(responses)?;
    ensure!(
        responses.repeat_similarity() >= MIN_REPEAT_SIMILARITY,
        "the first and the last sweep differ: the head moved, or the sound dropped out"
    );
    check_sides(responses, rate)
}

fn check_microphone(responses: &Responses, ear: usize, other_ear: usize) -> Result<()> {
    let energy_at = |ear| responses.energy(LEFT, ear) + responses.energy(RIGHT, ear);
    let weaker_by_db = decibels(energy_at(other_ear) / energy_at(ear));

    // An unplugged input may hiss as loudly as the other ear hears the sweeps.
    let from_left_db = responses.path_signal_to_noise_db(LEFT, ear);
    let from_right_db = responses.path_signal_to_noise_db(RIGHT, ear);
    let other_ear_db = responses.path_signal_to_noise_db(other_ear, other_ear);
    let only_hisses =
        from_left_db.max(from_right_db) < ONLY_NOISE_DB && other_ear_db > DEAD_DB + ONLY_NOISE_DB;

    ensure!(
        weaker_by_db < DEAD_DB && !only_hisses,
        "the {} microphone is dead or unplugged: it hardly hears the sweeps",
        SIDE_NAMES[ear]
    );
    Ok(())
}

pub(super) fn check_speaker(
    responses: &Responses,
    speaker: usize,
    other_speaker: usize,
) -> Result<()> {
    let energy_from = |speaker: usize| energy(&responses.paths[speaker].concat()) + TINY;
    let weaker_by_db = decibels(energy_from(other_speaker) / energy_from(speaker));
    ensure!(
        weaker_by_db < DEAD_DB,
        "the {} speaker is silent, or its sweep is missing, or the sweeps went to earphones",
        SIDE_NAMES[speaker]
    );
    Ok(())
}

fn check_noise(responses: &Responses) -> Result<()> {
    let signal_to_noise_db = responses.signal_to_noise_db();
    ensure!(
        signal_to_noise_db >= MIN_SIGNAL_TO_NOISE_DB,
        "there is too much noise: the sweeps stand {:.0} dB above it, \
         and need {MIN_SIGNAL_TO_NOISE_DB}. Quiet the room or raise --level",
        signal_to_noise_db.max(0.0)
    );
    Ok(())
}

/// However the head is turned, the right ear lags the left by more for the left speaker than for
/// the right one. Mono makes the two lags equal, and swapped channels reverse their order.
fn check_sides(responses: &Responses, rate: u32) -> Result<()> {
    // No head delays a sound by more than a millisecond.
    let max_lag_samples = rate as usize / 1000;
    let interaural_lag = |speaker: usize| {
        let ears = &responses.paths[speaker];
        align(&ears[RIGHT], &ears[LEFT], max_lag_samples).lag_samples
    };
    let difference_seconds = (interaural_lag(LEFT) - interaural_lag(RIGHT)) / f64::from(rate);
    ensure!(
        difference_seconds.abs() > MIN_DELAY_DIFFERENCE_SECONDS,
        "the ears do not tell the speakers apart: the playback or the recording is mono"
    );
    ensure!(
        difference_seconds > 0.0,
        "the microphones are swapped, or the speakers are: \
         the left speaker reaches the second channel first"
    );
    Ok(())
}

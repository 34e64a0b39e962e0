//! Names what went wrong in a measurement, in words that tell the listener what to mend.
//!
//! One fault often brings on the signs of others: a dead microphone is also noisy. So the checks
//! run from the most basic cause to the least, and the first that fails is reported.

use anyhow::{Result, bail, ensure};

use crate::arrivals::Arrivals;
use crate::correlation::{TINY, energy};
use crate::processing::TELEPHONE;
use crate::responses::{Responses, decibels};
use crate::stereo::{LEFT, RIGHT, SIDE_NAMES};
use crate::sweep::Sweeps;
use crate::timing::frames;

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
/// Paths that are this much like each other's negative come from speakers of opposite polarity.
const REVERSED_LIKENESS: f64 = -0.5;
/// A knock is over within this time, and the sweep beside it stays under this part of its peak.
const KNOCK_SECONDS: f64 = 0.15;
const BESIDE_KNOCK: f32 = 0.6;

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
    check_sound(left, SIDE_NAMES[LEFT])?;
    check_sound(right, SIDE_NAMES[RIGHT])?;
    Ok([left, right])
}

pub(super) fn check_length(sweeps: Sweeps, length: usize, rate: u32) -> Result<()> {
    ensure!(
        rate >= MIN_RATE_HZ,
        "its rate is {rate} Hz, under the {MIN_RATE_HZ} Hz that a head needs; {TELEPHONE}"
    );
    let seconds = length as f64 / f64::from(rate);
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

pub(super) fn check_sound(samples: &[f32], side_name: &str) -> Result<()> {
    ensure!(
        samples.iter().any(|&sample| sample != samples[0]),
        "the {side_name} microphone is dead or muted: its channel is silent"
    );
    Ok(())
}

/// Only the sweeps count. A bump before them, or in a pause, does no harm.
pub(super) fn check_clipping(
    sweeps: Sweeps,
    recording: &[f32],
    rate: u32,
    arrival_frame: usize,
    side_name: &str,
) -> Result<()> {
    let rate = f64::from(rate);
    let mut magnitudes = Vec::new();
    for start_seconds in sweeps.start_seconds() {
        let from_start = recording
            .iter()
            .skip(arrival_frame + frames(start_seconds, rate));
        magnitudes.extend(
            from_start
                .take(frames(sweeps.seconds, rate))
                .map(|it| it.abs()),
        );
    }
    let peak_of = |part: &[f32]| part.iter().copied().fold(0.0, f32::max);
    let peak = peak_of(&magnitudes);
    let at_peak = (0..magnitudes.len()).filter(|&frame| magnitudes[frame] >= 0.9999 * peak);
    let at_peak: Vec<usize> = at_peak.collect();

    let flat_at_full_scale = (0.98..1.001).contains(&peak) && at_peak.len() >= 4;
    // A recording that was turned down after it clipped has its flat tops at a lower level.
    let often_flat = peak > 0.0 && at_peak.len() > magnitudes.len() / 50;
    if !flat_at_full_scale && !often_flat {
        return Ok(());
    }
    let reach = frames(KNOCK_SECONDS, rate);
    let before = &magnitudes[..at_peak[0].saturating_sub(reach)];
    let after = magnitudes.get(at_peak[0] + reach..).unwrap_or_default();
    ensure!(
        peak_of(before).max(peak_of(after)) > BESIDE_KNOCK * peak,
        "there is a loud bump in the middle of a sweep: do not touch the microphone or its cable"
    );
    bail!("the {side_name} channel is clipping: lower the recording gain or --level")
}

/// A filter would cancel with such speakers, but they cancel each other's bass.
pub(super) fn check_polarity(responses: &Responses, rate: u32) -> Result<()> {
    let mut microphones = 0..responses.paths[LEFT].len();
    let likeness_at = |microphone| Arrivals::of(&responses.paths_to(microphone), rate).likeness;
    ensure!(
        microphones.any(|microphone| likeness_at(microphone) > REVERSED_LIKENESS),
        "one speaker is wired in reverse, so the two have opposite polarity. Exchange the + and - \
         wires at one of them"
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

/// However the head is turned, the right speaker lags the left by more at the left ear than at the
/// right one. Mono makes the two lags equal, and swapped channels reverse their order.
fn check_sides(responses: &Responses, rate: u32) -> Result<()> {
    let lag_at = |ear: usize| Arrivals::of(&responses.paths_to(ear), rate).lag_seconds;
    let difference_seconds = lag_at(LEFT) - lag_at(RIGHT);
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

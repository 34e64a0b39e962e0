//! What goes wrong in a measurement, by name.

use anyhow::{Result, bail, ensure};

use super::deconvolve::{Responses, energy, lag};
use super::sweep::{PERIOD, SECONDS};

const SIDES: [&str; 2] = ["left", "right"];
const LONGEST_SECONDS: f64 = 120.0;
const LEAST_RATE: u32 = 16000;
/// dB. With less, the noise would limit the separation.
const LEAST_ABOVE_NOISE: f64 = 35.0;
/// dB under the other, at which a microphone or a speaker counts as dead.
const DEAD: f64 = 20.0;
/// Seconds. The narrowest span gives more than this between the two speakers' interaural delays.
const LEAST_DIFFERENCE: f64 = 8e-6;
const LEAST_LIKENESS: f64 = 0.9;

/// The two ears of a recording that could hold a measurement.
pub(super) fn recording(channels: &[Vec<f32>], rate: u32) -> Result<[&[f32]; 2]> {
    let [left, right] = channels else {
        bail!("it has {} channel(s), not one for each ear", channels.len())
    };
    let (seconds, shortest) = (left.len() as f64 / f64::from(rate), 2.0 * PERIOD + SECONDS);
    ensure!(
        rate >= LEAST_RATE,
        "its rate is {rate} Hz, under the {LEAST_RATE} Hz that a head needs"
    );
    ensure!(
        seconds >= shortest,
        "it is too short: {seconds:.1} s, and the sweeps take {shortest} s"
    );
    ensure!(
        seconds <= LONGEST_SECONDS,
        "it is {seconds:.0} s long, over the limit of {LONGEST_SECONDS} s"
    );
    for (ear, side) in [left, right].into_iter().zip(SIDES) {
        let peak = ear
            .iter()
            .fold(0.0, |peak: f32, sample| peak.max(sample.abs()));
        ensure!(
            peak > 0.0,
            "the {side} microphone is dead: its channel is silent"
        );
        // A flat top at full scale, or a long one at any level, if the gain was lowered afterwards.
        let at_peak = ear
            .iter()
            .filter(|sample| sample.abs() >= 0.9999 * peak)
            .count();
        let clipped = (0.98..1.001).contains(&peak) && at_peak >= 4 || at_peak > ear.len() / 50;
        ensure!(
            !clipped,
            "the {side} channel is clipping: lower the recording gain or --level"
        );
    }
    Ok([left, right])
}

/// Returns the dB by which the weakest path stands above the noise.
pub(super) fn responses(responses: &Responses, rate: u32) -> Result<f64> {
    let decibels = |ratio: f64| 10.0 * ratio.log10();
    let energies = responses.paths.each_ref().map(|path| energy(path) + 1e-300);
    let clearances: [f64; 4] =
        std::array::from_fn(|path| decibels(energies[path] / (responses.noise[path] + 1e-300)));
    for (side, other) in [(0, 1), (1, 0)] {
        let ears = (energies[other] + energies[2 + other]) / (energies[side] + energies[2 + side]);
        let only_noise =
            clearances[side].max(clearances[2 + side]) < 6.0 && clearances[3 * other] > DEAD + 6.0;
        ensure!(
            decibels(ears) < DEAD && !only_noise,
            "the {} microphone is dead or unplugged: it hardly hears the sweeps",
            SIDES[side]
        );
        let speakers = (energies[2 * other] + energies[2 * other + 1])
            / (energies[2 * side] + energies[2 * side + 1]);
        ensure!(
            decibels(speakers) < DEAD,
            "the {} speaker is silent, or its sweep is missing",
            SIDES[side]
        );
    }
    let clearance = clearances[0].min(clearances[3]);
    ensure!(
        clearance >= LEAST_ABOVE_NOISE,
        "there is too much noise: the sweeps stand {:.0} dB above it, and need {LEAST_ABOVE_NOISE}. Quiet the room or raise --level",
        clearance.max(0.0)
    );
    ensure!(
        responses.likeness >= LEAST_LIKENESS,
        "the first and the last sweep differ: the head moved, or the sound dropped out"
    );

    // The left speaker reaches the right ear late, and the right speaker early, however the head is turned.
    let [left, right] = [0, 2].map(|path| {
        lag(
            &responses.paths[path + 1],
            &responses.paths[path],
            rate as usize / 1000,
        )
        .0
    });
    let difference = (left - right) / f64::from(rate);
    ensure!(
        difference.abs() > LEAST_DIFFERENCE,
        "the ears do not tell the speakers apart: the playback or the recording is mono"
    );
    ensure!(
        difference > 0.0,
        "the microphones are swapped, or the speakers are: the left speaker reaches the second channel first"
    );
    Ok(clearance.min(120.0))
}

//! Finds the sound that a recorder or a player has lost, as far as one take can show it.
//!
//! Samples that are lost in a pause look like a clock that drifts, but they also put the right
//! speaker's sweep out of time by half as much. A small loss shows only beside other takes.

use std::ops::Range;

use anyhow::{Result, ensure};
use xtc_design::{Complex, Transform};

use crate::arrivals::Arrivals;
use crate::correlation::TINY;
use crate::responses::Responses;
use crate::sweep::Sweeps;
use crate::timing::frames;

pub(super) const REMEDY: &str = "Close other programs, and record it again";
/// A head does not delay one speaker by as much against the other.
const SURE_DRIFT_SECONDS: f64 = 0.0008;
/// Any microphone hears the sweeps here.
const HEARD_HZ: Range<f64> = 300.0..3000.0;
/// A longer silence is that of a speaker.
const GAP_SECONDS: Range<f64> = 0.001..0.3;
const OCTAVES_FROM_HZ: [f64; 5] = [250.0, 500.0, 1000.0, 2000.0, 4000.0];
/// A head would have to jump by 5 cm in the middle of a sweep.
const MIN_JUMP_SECONDS: f64 = 150e-6;
const ALIKE: f64 = 0.8;

/// The words for a recording that is longer than the sweeps took, or shorter if this is negative.
pub(super) fn words(excess_seconds: f64) -> String {
    let fate = if excess_seconds < 0.0 {
        "missing"
    } else {
        "added"
    };
    let milliseconds = 1e3 * excess_seconds.abs();
    format!("the recording has a dropout, with about {milliseconds:.1} ms {fate}. {REMEDY}")
}

pub(super) fn check(
    sweeps: Sweeps,
    recording: &[f32],
    rate: u32,
    responses: &Responses,
) -> Result<()> {
    let drift_seconds = responses.drift_seconds;
    let lag_seconds = Arrivals::of(&responses.paths_to(0), rate).lag_seconds;
    let is_out_of_time = lag_seconds.abs() > 0.6 * drift_seconds.abs();
    ensure!(
        drift_seconds.abs() < SURE_DRIFT_SECONDS
            || !is_out_of_time
            || responses.repeat_similarity() < ALIKE,
        words(2.0 * drift_seconds)
    );
    let rate = f64::from(rate);
    ensure!(
        !has_gap(sweeps, recording, rate, responses.arrival_frame) && !has_jump(responses, rate),
        "the recording has a dropout in the middle of a sweep. {REMEDY}"
    );
    Ok(())
}

/// Whether silence stands in for a part of a sweep.
fn has_gap(sweeps: Sweeps, recording: &[f32], rate: f64, arrival_frame: usize) -> bool {
    let seconds = sweeps.seconds_at(HEARD_HZ.start)..sweeps.seconds_at(HEARD_HZ.end);
    for start_seconds in sweeps.start_seconds() {
        let frame_at = |seconds: f64| arrival_frame + frames(start_seconds + seconds, rate);
        let part = recording.get(frame_at(seconds.start)..frame_at(seconds.end));
        let mut runs = part.unwrap_or_default().chunk_by(|a, b| a == b);
        if runs.any(|run| run[0] == 0.0 && GAP_SECONDS.contains(&(run.len() as f64 / rate))) {
            return true;
        }
    }
    false
}

/// Whether the left speaker's two sweeps are in step in one octave, and out of step in another.
fn has_jump(responses: &Responses, rate: f64) -> bool {
    let [first, repeat] = &responses.whole_repeats;
    let size = (2 * first.len()).next_power_of_two();
    let transform = Transform::new(size);
    let [first, repeat] = [first, repeat].map(|it| transform.spectrum_of(it));
    let bin_at = |hz: f64| (hz / rate * size as f64) as usize;

    let mut lags = Vec::new();
    for low_hz in OCTAVES_FROM_HZ {
        let octave = bin_at(low_hz)..bin_at(2.0 * low_hz);
        let mut products = vec![Complex::ZERO; transform.bins()];
        for bin in octave.clone() {
            products[bin] = repeat[bin] * first[bin].conj();
        }
        let correlation = transform.signal(products);
        let energy_of = |bins: &[Complex]| {
            let powers = bins[octave.clone()].iter().map(Complex::norm_sqr);
            powers.sum::<f64>() / size as f64
        };
        let perfect_match = 2.0 * (energy_of(&first) * energy_of(&repeat)).sqrt() + TINY;
        let peak = (0..size).max_by(|&a, &b| correlation[a].total_cmp(&correlation[b]));
        if let Some(peak) = peak.filter(|&peak| correlation[peak] > ALIKE * perfect_match) {
            // The correlation is circular.
            lags.push(((peak + size / 2) % size) as f64 / rate);
        }
    }
    lags.windows(2)
        .any(|pair| (pair[1] - pair[0]).abs() > MIN_JUMP_SECONDS)
}

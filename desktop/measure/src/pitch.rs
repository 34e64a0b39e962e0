//! Follows the sweeps through a recording by their pitch alone.
//!
//! Deconvolution needs them whole, and at their own speed. This does not, so it can tell what
//! became of them when they are not where they belong.

use std::f64::consts::PI;

use anyhow::{Result, bail, ensure};
use xtc_design::Transform;

use crate::dropouts;
use crate::statistics::median;
use crate::sweep::Sweeps;
use crate::timing::frames;

const FRAME_SECONDS: f64 = 0.02;
const HOP_SECONDS: f64 = 0.005;
/// The pitch is looked for between these, and timed at each sixth of an octave well inside them.
const LOWEST_HZ: f64 = 400.0;
const HIGHEST_HZ: f64 = 5000.0;
const LOWEST_TIMED_HZ: f64 = 700.0;
const TIMED_PITCHES: i32 = 15;
/// A sweep passes a pitch if it rises through it for this many hops.
const RISING_HOPS: usize = 12;
/// No crystal is off by as much over a take.
const MAX_DRIFT_SECONDS: f64 = 0.004;
/// A room's echoes blur the time of one speaker's sweep against the other's by less than this.
const BLUR_SECONDS: f64 = 0.03;
const USUAL_RATES: [u32; 7] = [16000, 22050, 24000, 32000, 44100, 48000, 96000];

/// Fails if the sweeps can be followed, and some are missing or out of time.
pub(super) fn check_spacing(sweeps: Sweeps, recording: &[f32], rate: u32) -> Result<()> {
    if f64::from(rate) < HIGHEST_HZ {
        return Ok(());
    }
    let pitches = pitches(recording, rate.into());
    let timed_hz = (0..TIMED_PITCHES).map(|step| LOWEST_TIMED_HZ * (f64::from(step) / 6.0).exp2());
    let passes: Vec<Vec<f64>> = timed_hz.map(|hz| passing_times(&pitches, hz)).collect();
    let with_count = |count: usize| {
        let found: Vec<&Vec<f64>> = passes.iter().filter(|it| it.len() == count).collect();
        (2 * found.len() > passes.len()).then_some(found)
    };
    let typical = |found: &[&Vec<f64>], from: usize, to: usize| {
        median(found.iter().map(|times| times[to] - times[from]))
    };

    // A recording that is too short for them has been told so.
    let has_room = recording.len() >= frames(sweeps.all_seconds(), rate.into());
    ensure!(
        !has_room || with_count(1).is_none(),
        "it holds only one of the three sweeps: the left speaker is silent, or it is cut off"
    );
    if let Some(found) = with_count(2).filter(|_| has_room) {
        ensure!(
            typical(&found, 0, 1) > 1.5 * sweeps.period_seconds,
            "it does not hold all three sweeps: start the recording sooner, and stop it later"
        );
    }
    let Some(found) = with_count(3) else {
        return Ok(());
    };
    let excess_seconds = typical(&found, 0, 2) - sweeps.repeat_seconds();
    let uneven_seconds = typical(&found, 0, 1) - typical(&found, 1, 2);
    if excess_seconds.abs() > BLUR_SECONDS && uneven_seconds.abs() < excess_seconds.abs() / 2.0 {
        bail!(wrong_speed(
            1.0 + excess_seconds / sweeps.repeat_seconds(),
            rate
        ));
    }
    ensure!(
        excess_seconds.abs() < MAX_DRIFT_SECONDS,
        dropouts::words(excess_seconds)
    );
    ensure!(
        uneven_seconds.abs() < 2.0 * BLUR_SECONDS,
        "the right speaker's sweep is {:.0} ms out of time: the recording has dropouts, or one \
         speaker plays late, as a wireless one may",
        500.0 * uneven_seconds.abs()
    );
    Ok(())
}

/// `stretch` is the sweeps' length in the recording over their true one.
fn wrong_speed(stretch: f64, rate: u32) -> String {
    let pace = if stretch > 1.0 { "slow" } else { "fast" };
    let true_rate = stretch * f64::from(rate);
    let is_near = |usual: &u32| (f64::from(*usual) / true_rate - 1.0).abs() < 0.003;
    let true_rate = USUAL_RATES.into_iter().find(is_near);
    let example = true_rate.map(|it| format!(", as when {it} Hz is labeled {rate} Hz"));
    format!(
        "the sweeps are {:.1}% too {pace}: the sample rate of the recording is wrong{}. Otherwise \
         they were played at the wrong speed",
        100.0 * (stretch - 1.0).abs(),
        example.unwrap_or_default()
    )
}

/// The strongest frequency at each hop.
fn pitches(recording: &[f32], rate: f64) -> Vec<f64> {
    let length = frames(FRAME_SECONDS, rate);
    let transform = Transform::new((2 * length).next_power_of_two());
    let step_hz = rate / transform.size() as f64;
    let hann = |index: usize| (PI * index as f64 / length as f64).sin().powi(2);
    let window: Vec<f64> = (0..length).map(hann).collect();

    let mut pitches = Vec::new();
    for hop in 0.. {
        let start = frames(f64::from(hop) * HOP_SECONDS, rate);
        let Some(frame) = recording.get(start..start + length) else {
            break;
        };
        let pairs = frame.iter().zip(&window);
        let windowed = pairs.map(|(&it, weight)| f64::from(it) * weight);
        let bins = transform.spectrum(windowed.collect());
        let band = (LOWEST_HZ / step_hz) as usize..bins.len().min((HIGHEST_HZ / step_hz) as usize);
        let strongest = band.max_by(|&a, &b| bins[a].norm_sqr().total_cmp(&bins[b].norm_sqr()));
        pitches.push(strongest.unwrap_or(0) as f64 * step_hz);
    }
    pitches
}

/// The seconds at which a rising tone passes a pitch.
fn passing_times(pitches: &[f64], hz: f64) -> Vec<f64> {
    let mut times: Vec<f64> = Vec::new();
    for (hop, around) in pitches.windows(RISING_HOPS).enumerate() {
        let before = around[RISING_HOPS / 2 - 1];
        let after = around[RISING_HOPS / 2];
        let stays_near = around.iter().all(|pitch| (pitch / hz).log2().abs() < 0.5);
        let rises = around[RISING_HOPS - 1] > 1.02 * around[0];
        if !(before < hz && hz <= after && stays_near && rises) {
            continue;
        }
        let seconds = (hop as f64 + (hz - before) / (after - before)) * HOP_SECONDS;
        // An echo may take the pitch back and forth.
        if times.last().is_none_or(|last| seconds > last + 0.3) {
            times.push(seconds);
        }
    }
    times
}

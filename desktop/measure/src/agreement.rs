//! Checks the takes against each other, and against what any head would give.
//!
//! One take cannot tell its head from its speakers, since one of those may be nearer or louder.
//! That drops out of the difference between the two ears, and between the turns of one ear. A
//! dropout or a step to the side changes a take's lag and not its levels. A wrong ear changes both.

use anyhow::{Result, bail, ensure};
use xtc_design::{Settings, TAKE_RATE};

use crate::arrivals::Arrivals;
use crate::dropouts::{self, REMEDY};
use crate::statistics::{mean, median};
use crate::stereo::{LEFT, RIGHT};
use crate::take::Take;

const SOUND_SPEED: f64 = 343.0;
/// No head's lags are as far from the built-in head's, or from its own at another turn.
const STRAY_SECONDS: f64 = 200e-6;
/// Hardly any head's are.
const DOUBTFUL_SECONDS: f64 = 90e-6;
/// Two drifts that differ by a lag to within this have it from a dropout.
const SAME_SECONDS: f64 = 40e-6;
/// Nobody who tries to keep still is this far to the side.
const REACH_METERS: f64 = 0.2;
/// Speakers whose sounds are this far apart in time are worth a word. It is 9 cm.
const UNEVEN_SECONDS: f64 = 250e-6;
/// Few recorders' clocks drift by more from one sweep to the next.
const USUAL_DRIFT_SECONDS: f64 = 440e-6;

/// A take, beside what the built-in head would have heard in its place.
pub(super) struct Compared<'a> {
    pub take: &'a Take,
    heard: Arrivals,
    pub expected: Arrivals,
}

/// The left and the right ear's take at one turn.
pub(super) type Pair<'a> = [Compared<'a>; 2];

impl<'a> Compared<'a> {
    pub(super) fn new(take: &'a Take, settings: &Settings) -> Self {
        let built_in = take.for_design().built_in_paths(settings);
        Self {
            take,
            heard: Arrivals::of(&take.paths, take.rate),
            expected: Arrivals::of(&built_in, TAKE_RATE),
        }
    }

    /// By how much the right speaker is later than expected.
    pub(super) fn offset_seconds(&self) -> f64 {
        self.heard.lag_seconds - self.expected.lag_seconds
    }
}

/// The step to the side that delays one speaker by this much against the other.
pub(super) fn sideways_meters(seconds: f64, settings: &Settings) -> f64 {
    let half_span = (settings.effective_span() / 2.0).to_radians();
    seconds.abs() * SOUND_SPEED / (2.0 * half_span.sin())
}

/// Returns the warnings, if the takes can make a head.
pub(super) fn check(pairs: &[Pair], settings: &Settings) -> Result<Vec<String>> {
    // Two microphones hear the same sweeps, so each of their takes has been judged already.
    let mut apart: Vec<&Pair> = pairs.iter().filter(|it| !it[LEFT].take.is_paired).collect();
    for pair in &apart {
        check_sides(pair)?;
    }
    for ear in [LEFT, RIGHT] {
        let takes: Vec<&Compared> = pairs.iter().map(|pair| &pair[ear]).collect();
        if let Some((take, cause)) = stray(&takes, settings) {
            bail!("in {}, {cause}", take.name());
        }
    }
    // Among several turns, one pair may well be off by chance. The middle one speaks for all.
    apart.sort_by(|a, b| mismatch_seconds(a).total_cmp(&mismatch_seconds(b)));
    if apart.len() > 2 {
        apart = vec![apart[apart.len() / 2]];
    }
    let mut warnings = Vec::new();
    for pair in apart {
        warnings.extend(check_lags(pair, settings)?);
    }
    warnings.extend(check_distances(pairs)?);
    Ok(warnings)
}

/// Of one ear's takes, one that is too far from the others to be mended, and why.
pub(super) fn stray<'a>(
    takes: &[&Compared<'a>],
    settings: &Settings,
) -> Option<(&'a Take, String)> {
    let usual = median(takes.iter().map(|it| it.offset_seconds()));
    let miss = |it: &Compared| (it.offset_seconds() - usual).abs();
    let strays = takes.iter().filter(|it| miss(it) > STRAY_SECONDS);
    let worst = strays.max_by(|a, b| {
        a.offset_seconds()
            .abs()
            .total_cmp(&b.offset_seconds().abs())
    })?;

    let others = || takes.iter().filter(|it| it.take.turn != worst.take.turn);
    let seconds = worst.offset_seconds() - median(others().map(|it| it.offset_seconds()));
    let drift = worst.take.drift_seconds - median(others().map(|it| it.take.drift_seconds));
    let meters = sideways_meters(seconds, settings);
    let moved = format!("the head was {:.0} cm to the side", 100.0 * meters);
    let cause = if (drift / seconds).abs() < 0.2 {
        format!("{moved} of where it was in the others. Turn only your head")
    } else if ((drift / seconds).abs() - 1.0).abs() < 0.2 {
        dropouts::words(2.0 * drift)
    } else if meters > REACH_METERS {
        format!("the recording has a dropout. {REMEDY}")
    } else {
        format!("the recording has a dropout, or {moved}")
    };
    Some((worst.take, cause))
}

/// Each ear hears the speaker on its own side first, and loudest.
pub(super) fn check_sides(pair: &Pair) -> Result<()> {
    let lag = share_of_expected(pair, |it| it.lag_seconds);
    let level = share_of_expected(pair, |it| it.loss_db);
    let turn = pair[LEFT].take.turn_in_words();
    ensure!(
        lag > -0.25 || level > -0.25,
        "at {turn}, left and right are swapped: either the ears' takes are, or the speakers"
    );
    ensure!(
        lag > 0.25 || level > 0.25,
        "at {turn}, the ears do not tell the speakers apart: the microphone was at the same ear \
         twice, or the sweeps were played in mono or through earphones"
    );
    Ok(())
}

/// The ears' lags must fit the span. If the levels fit it and the lags do not, a take is at fault.
fn check_lags(pair: &Pair, settings: &Settings) -> Result<Option<String>> {
    let mismatch = mismatch_seconds(pair).abs();
    let lag = share_of_expected(pair, |it| it.lag_seconds);
    let level = share_of_expected(pair, |it| it.loss_db);
    let [left, right] = pair;
    let drift = (left.take.drift_seconds - right.take.drift_seconds).abs();
    let suspect = if left.offset_seconds().abs() > right.offset_seconds().abs() {
        left.take.name()
    } else {
        right.take.name()
    };
    let centimeters = 100.0 * sideways_meters(mismatch, settings);
    let other_causes = format!(
        "the head was {centimeters:.0} cm farther to the side for one ear than for the other, or \
         the span is not {:.0} degrees",
        settings.effective_span()
    );

    let dropout = format!("a recording has a dropout, most likely {suspect}");
    ensure!(
        mismatch < DOUBTFUL_SECONDS || (drift - mismatch).abs() > SAME_SECONDS,
        "{dropout}. {REMEDY}"
    );
    let is_too_late = mismatch > STRAY_SECONDS && lag > 1.0 && level < 0.65 * lag;
    ensure!(
        lag > 0.25 && !is_too_late,
        "{dropout}. Otherwise {other_causes}"
    );
    let is_doubtful = mismatch > DOUBTFUL_SECONDS && (lag - 1.0).abs() > 0.25;
    Ok(is_doubtful.then(|| {
        format!("the two ears' takes fit badly: a recording has a dropout, or {other_causes}")
    }))
}

/// What all takes have in common is the speakers', unless all have the same dropout.
fn check_distances(pairs: &[Pair]) -> Result<Option<String>> {
    let takes = pairs.as_flattened();
    let lag = mean(takes.iter().map(Compared::offset_seconds));
    let drift = mean(takes.iter().map(|it| it.take.drift_seconds));
    let is_one_recording = takes.len() == 2 && takes[0].take.is_paired;
    let fits_drift = (0.5..2.0).contains(&(drift / lag).abs());
    if lag.abs() < UNEVEN_SECONDS || !(is_one_recording || fits_drift) {
        return Ok(None);
    }
    ensure!(
        !is_one_recording || !fits_drift || drift.abs() < USUAL_DRIFT_SECONDS,
        dropouts::words(2.0 * drift)
    );
    Ok(Some(format!(
        "the {} speaker seems {:.0} cm farther away than the other, and the filter allows for \
         that. If it is not, the recording has a dropout: record it again",
        if lag > 0.0 { "right" } else { "left" },
        100.0 * lag.abs() * SOUND_SPEED
    )))
}

/// By how much the two ears' lags are farther apart than the built-in head's.
fn mismatch_seconds([left, right]: &Pair) -> f64 {
    left.offset_seconds() - right.offset_seconds()
}

/// The difference between the ears in some cue, where the built-in head's is 1.
fn share_of_expected([left, right]: &Pair, cue: fn(&Arrivals) -> f64) -> f64 {
    (cue(&left.heard) - cue(&right.heard)) / (cue(&left.expected) - cue(&right.expected))
}

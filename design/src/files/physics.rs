//! Checks that a file is of a head: each ear must hear the source on its own side first and
//! loudest. A filter for anything else would add crosstalk.

use std::ops::RangeInclusive;

use super::cause::{Cause, reject};
use super::cues::{Cues, LEAST_LAG_SECONDS};
use super::measurement::{RawHead, nearest};
use super::taps::is_impulse_response;
use crate::geometry::{Point, mirrored};
use crate::matrix::{LEFT, RIGHT};

/// A difference in level under this may come from the shape of the ears.
const LEAST_LEVEL_DB: f64 = 1.0;
/// The lags of all heads, from a child's to a cube's, over the usual one.
const LAG_RATIOS: RangeInclusive<f64> = 0.4..=2.5;

const CHANNEL_ORDER: &str = "the channels must be L>L, L>R, R>L, R>R, or the direct and the cross \
    path";

/// What the check has found in a head that can be used.
#[derive(Default)]
pub(super) struct Findings {
    /// What the user should be told.
    pub notices: Vec<Cause>,
    /// The span that the delays of an audio file point to, in degrees.
    pub apparent_span: Option<f64>,
}

/// Refuses what is no head, and mends one that has left and right mirrored.
pub(super) fn check_and_mend(head: &mut RawHead) -> Result<Findings, Cause> {
    check_impulses(head)?;
    if head.cancels_crosstalk {
        reject!(
            "its cross paths are inverted, as a canceller's are and a head's are not; a \
             ready-made filter goes in filter-file"
        );
    }
    let mut findings = Findings::default();
    let Some(cues) = Cues::of(&head.responses, head.rate) else {
        return Ok(findings);
    };
    match cues.lag_ratio {
        Some(ratio) => check_lag_ratio(ratio.abs())?,
        None => findings.apparent_span = Some(cues.apparent_span_degrees()),
    }
    if is_mirrored(cues)? {
        findings.notices.push(unmirror(head).into());
    }
    Ok(findings)
}

fn check_impulses(head: &RawHead) -> Result<(), Cause> {
    let front = nearest(&head.responses, Point::x());
    if !is_impulse_response(&front.ears[LEFT], head.rate) {
        reject!(
            "it holds a recording, such as music or a sweep, and not a head's impulse responses; \
             xtc measure --from makes those from a recording of its own sweep"
        );
    }
    Ok(())
}

fn check_lag_ratio(ratio: f64) -> Result<(), Cause> {
    let percent = 100.0 * ratio;
    if ratio < *LAG_RATIOS.start() {
        reject!(
            "the delay between its ears is only {percent:.0}% of a head's; it may have been taken \
             out and not kept in Data.Delay, or the positions may be wrong"
        );
    }
    if ratio > *LAG_RATIOS.end() {
        reject!(
            "the delay between its ears is {percent:.0}% of a head's; its Data.Delay, its sample \
             rate or its positions are wrong"
        );
    }
    Ok(())
}

/// It is an error if time and level tell nothing, or contradict each other.
fn is_mirrored(cues: Cues) -> Result<bool, Cause> {
    let near_is_earlier = cues.lag_seconds > LEAST_LAG_SECONDS;
    let far_is_earlier = cues.lag_seconds < -LEAST_LAG_SECONDS;
    let near_is_louder = cues.level_db > LEAST_LEVEL_DB;
    let far_is_louder = cues.level_db < -LEAST_LEVEL_DB;

    let seems_right = near_is_earlier || near_is_louder;
    let seems_mirrored = far_is_earlier || far_is_louder;
    let hint = match cues.lag_ratio {
        Some(_) => "its Data.Delay may be wrong",
        None => CHANNEL_ORDER,
    };
    if seems_right && seems_mirrored {
        reject!(
            "the ear that hears a source first hears it softer, so it is not of a head; {hint}"
        );
    }
    if !seems_right && !seems_mirrored {
        reject!("its ears hear left and right alike, so it is not of a head; {hint}");
    }
    Ok(seems_mirrored)
}

/// Undoes the likeliest cause, and returns the notice that says so.
fn unmirror(head: &mut RawHead) -> &'static str {
    if head.responses[0].source.is_some() {
        for response in &mut head.responses {
            response.source = response.source.map(mirrored);
        }
        "it has left and right mirrored, since the far ear hears first and loudest; xtc counts \
         its azimuths clockwise to mend that"
    } else {
        for response in &mut head.responses {
            response.ears.swap(LEFT, RIGHT);
        }
        "it has left and right mirrored, since the far ear hears first and loudest; xtc swaps its \
         ears to mend that, but if it was the speakers that were swapped, measure again"
    }
}

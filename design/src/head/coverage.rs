//! Whether a measured head has the directions that the speakers need, and how well.

use super::neighbors::{Blend, WIDEST_GAP_DEGREES, blend};
use crate::error::Error;
use crate::files::Measurements;
use crate::geometry::{Point, azimuth_of};
use crate::settings::Settings;

/// How far a blend may miss a speaker, as it does when a ring of measurements is not quite level.
const MAX_MISS_DEGREES: f64 = 8.0;
/// A direction with no neighbor serves a speaker that is off by up to this part of its azimuth.
/// Farther off, the built-in head's correction would make more of the plant than the file does.
const MAX_LONE_MISS: f64 = 1.0 / 3.0;
/// A larger miss costs enough separation to tell the user.
const HARMLESS_MISS_DEGREES: f64 = 2.0;
/// So do members that are farther from the speaker than this, as a weighted RMS.
const HARMLESS_SPREAD_DEGREES: f64 = 6.0;
/// Heads differ in size, and one span's delay can pass for another's up to this factor.
const SPAN_TOLERANCE: f64 = 2.0;
/// At a narrow span, the error of a measurement adds this much.
const SPAN_SLACK_DEGREES: f64 = 2.0;

pub(super) struct Coverage<'a> {
    pub file: &'a Measurements,
    /// The unit vector toward each of the file's sources.
    pub directions: &'a [Point],
}

impl Coverage<'_> {
    /// Refuses a speaker that no blend comes near.
    pub(super) fn check(&self, speaker: Point) -> Result<(), Error> {
        let blend = blend(self.directions, speaker.normalize());
        let mut max_miss_degrees = MAX_MISS_DEGREES;
        if blend.members.len() == 1 {
            max_miss_degrees = max_miss_degrees.min(MAX_LONE_MISS * azimuth_of(speaker).abs());
        }
        if degrees_between(blend.direction, speaker) <= max_miss_degrees {
            return Ok(());
        }
        let cause = match self.file.stated_span {
            Some(span) => format!("its speakers are {span} degrees apart, so it needs span={span}"),
            None => format!(
                "its {} directions are too sparse for a speaker at {:.1} degrees: the nearest is \
                 at {:.1}, and interpolation needs one on each side, within {WIDEST_GAP_DEGREES} \
                 degrees of each other",
                self.directions.len(),
                azimuth_of(speaker),
                azimuth_of(self.nearest_direction(speaker)),
            ),
        };
        Err(Error::file(&self.file.path, cause))
    }

    /// Why the head will give less separation than it could, with these settings.
    pub(super) fn doubt(&self, settings: &Settings) -> Option<String> {
        let [left, right] = settings.speakers();
        self.gap_at(left)
            .or_else(|| self.gap_at(right))
            .or_else(|| self.other_span(settings.effective_span()))
    }

    fn gap_at(&self, speaker: Point) -> Option<String> {
        let blend = blend(self.directions, speaker.normalize());
        if degrees_between(blend.direction, speaker) <= HARMLESS_MISS_DEGREES
            && self.spread_degrees(&blend, speaker) <= HARMLESS_SPREAD_DEGREES
        {
            return None;
        }
        let mut distances = Vec::new();
        for member in &blend.members {
            let degrees = degrees_between(self.directions[member.index], speaker);
            distances.push(format!("{degrees:.1}"));
        }
        Some(format!(
            "nothing was measured near the speaker at {:.1} degrees, which costs separation; the \
             nearest measurements are {} degrees away",
            azimuth_of(speaker),
            distances.join(" and "),
        ))
    }

    fn spread_degrees(&self, blend: &Blend, speaker: Point) -> f64 {
        let mut mean_square = 0.0;
        for member in &blend.members {
            let degrees = degrees_between(self.directions[member.index], speaker);
            mean_square += member.weight * degrees * degrees;
        }
        mean_square.sqrt()
    }

    /// An audio file is taken to be measured at the span of the settings. Its delays may disagree.
    fn other_span(&self, span: f64) -> Option<String> {
        let apparent = self.file.apparent_span?;
        let least = span / SPAN_TOLERANCE - SPAN_SLACK_DEGREES;
        let most = span * SPAN_TOLERANCE + SPAN_SLACK_DEGREES;
        let agrees = (least..=most).contains(&apparent);
        (!agrees).then(|| {
            format!(
                "its delays are those of speakers about {apparent:.0} degrees apart, but the span \
                 is {span:.0}; check the span, and the order of its channels"
            )
        })
    }

    fn nearest_direction(&self, speaker: Point) -> Point {
        let directions = self.directions.iter().copied();
        directions
            .min_by(|a, b| a.angle(&speaker).total_cmp(&b.angle(&speaker)))
            .expect("files with no responses are refused")
    }
}

fn degrees_between(first: Point, second: Point) -> f64 {
    first.angle(&second).to_degrees()
}

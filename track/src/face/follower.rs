//! Follows the seat's listener from frame to frame, and decides when to trust the result.
//!
//! Each frame tries the cheapest way first:
//!
//! 1. Match the template where the head was going.
//! 2. Match it where dlib's marks say, which catches a sudden move.
//! 3. Now and then, search for faces, and match it on each that could be the listener's.
//! 4. If it matches none, as at the start or after the light has changed, take a new template from
//!    a face whose marks are beyond doubt.

use glam::DVec3;

use super::finder::{self, Face, Region};
use super::geometry::{Fit, Placement, Shot};
use super::seat::Seat;
use super::template::{Match, Template};
use crate::model::Model;

/// The correlations that keep a face, and that win a lost one back.
const KEEP_CORRELATION: f64 = 0.6;
const REGAIN_CORRELATION: f64 = 0.7;
/// A match that is this good is believed before the marks.
const GOOD_CORRELATION: f64 = 0.8;
/// A greater fall of the correlation between frames may be a match in the wrong place.
const SUSPECT_FALL: f64 = 0.04;
/// A head that is turned further from the template's view is followed, but not reported.
const MAX_TURN_DEGREES: f64 = 42.0;

/// The marks follow a turn up to this far from the camera.
const MARKS_MAX_DEGREES: f64 = 25.0;
/// Within this angle of the seat's view, the marks err as they did at the seat, so it cancels.
const SEAT_VIEW_DEGREES: f64 = 8.0;
/// The residual of marks that have the listener's shape. Those of a face that is turned too far
/// or partly covered do not.
const OWN_SHAPE_MM: f64 = 2.3;
/// A new template needs a clear face of the listener's shape. After this long without one, either
/// will do: the light may be poor now, or someone else may have sat down.
const PATIENCE_SECONDS: f64 = 2.5;
/// The residual of another person's marks.
const OTHER_SHAPE_MM: f64 = 5.0;
/// The template is kept for this long after a loss, which is most often a passing hand.
const KEEP_TEMPLATE_SECONDS: f64 = 0.3;
const REFRESH_SECONDS: f64 = 0.4;
/// The marks cost far more than a match, and have little to add while nothing changes.
const UNCHANGED_REFRESH_SECONDS: f64 = 2.0;
const UNCHANGED_MM: f64 = 3.0;
const UNCHANGED_FALL: f64 = 0.01;
const REFRESH_SHARE: f64 = 0.12;
/// How far the marks and the match may differ in the turn, and as a part of the distance.
const MAX_DISAGREEMENT_DEGREES: f64 = 8.0;
const MAX_DISTANCE_DISAGREEMENT: f64 = 0.05;

/// For this long, a lost face is looked for in every frame where it was.
const RECENT_SECONDS: f64 = 0.3;
/// Searches are costly, so they come seldom once the listener has been gone for a while.
const EAGER_SECONDS: f64 = 3.0;
const EAGER_SEARCH_SECONDS: f64 = 0.19;
const IDLE_SEARCH_SECONDS: f64 = 0.39;
const WHOLE_SEARCH_EVERY: u32 = 6;
const SEARCH_REACH_MM: f64 = 270.0;
/// A face is the listener's if it is this near to where that was lost,
const SAME_PLACE_MM: f64 = 150.0;
/// or if it is this near to the seat and not too far behind it.
const SEAT_REACH_MM: f64 = 600.0;
const BEHIND_SEAT_MM: f64 = 300.0;
/// Just after a loss, the reach from the seat is only this. It then grows with time.
const FIRST_REACH_MM: f64 = 150.0;
const REACH_MM_PER_SECOND: f64 = 100.0;

/// The latest match.
#[derive(Clone, Copy)]
struct Sighting {
    found: Match,
    /// Where the head will be in the next frame, if it keeps going.
    expected: Placement,
    seconds: f64,
}

/// A face that could be the listener's.
struct Candidate<'a> {
    face: &'a Face,
    fit: Fit,
}

pub(super) struct Follower {
    pub(super) seat: Seat,
    template: Option<Template>,
    latest: Option<Sighting>,
    is_following: bool,
    searches: u32,
    next_search_seconds: f64,
    /// The match at which the marks were last asked.
    refreshed: Option<(Match, f64)>,
}

impl Follower {
    /// For a stored seat, whose listener has not been seen yet.
    pub(super) fn new(seat: Seat) -> Self {
        Self {
            seat,
            template: None,
            latest: None,
            is_following: false,
            searches: 0,
            next_search_seconds: 0.0,
            refreshed: None,
        }
    }

    /// Starts from a head whose place is known.
    pub(super) fn start(&mut self, shot: Shot, head: Placement, seconds: f64) {
        self.template = Some(Template::new(shot, &head));
        self.is_following = false;
        let found = Match {
            head,
            correlation: 1.0,
        };
        self.remember(found, seconds);
    }

    /// Where the head is, if that can be trusted.
    pub(super) fn follow(
        &mut self,
        model: &mut Model,
        shot: Shot,
        seconds: f64,
    ) -> Option<Placement> {
        match self.match_nearby(model, shot, seconds) {
            Some(found) => {
                self.remember(found, seconds);
                self.refresh(model, shot, found, seconds);
            }
            None => {
                self.is_following = false;
                self.search(model, shot, seconds);
            }
        }
        let head = self.latest?.found.head;
        let turn_degrees = head.degrees_from_view(self.template.as_ref()?.view);
        (self.is_following && turn_degrees < MAX_TURN_DEGREES).then_some(head)
    }

    fn remember(&mut self, found: Match, seconds: f64) {
        let expected = match self.latest {
            Some(earlier) if self.is_following => found.head.continued_from(&earlier.found.head),
            _ => found.head,
        };
        self.latest = Some(Sighting {
            found,
            expected,
            seconds,
        });
        self.is_following = true;
    }

    fn lost_seconds(&self, seconds: f64) -> f64 {
        let lost_since = |latest: Sighting| seconds - latest.seconds;
        self.latest.map_or(f64::INFINITY, lost_since)
    }

    fn match_nearby(&self, model: &Model, shot: Shot, seconds: f64) -> Option<Match> {
        let template = self.template.as_ref()?;
        let latest = self.latest?;
        if self.lost_seconds(seconds) > RECENT_SECONDS {
            return None;
        }
        let correlation = |found: Option<Match>| found.map_or(0.0, |found| found.correlation);
        let needed = match self.is_following {
            true => KEEP_CORRELATION,
            false => REGAIN_CORRELATION,
        };

        let mut best = template.align(shot, latest.expected);
        if correlation(best) < needed.max(latest.found.correlation - SUSPECT_FALL) {
            let by_marks = self.fit_marks(model, shot, &latest.expected);
            let other = by_marks.and_then(|fit| template.align(shot, fit.placement));
            if correlation(other) > correlation(best) {
                best = other;
            }
        }
        best.filter(|found| found.correlation >= needed)
    }

    fn fit_marks(&self, model: &Model, shot: Shot, near: &Placement) -> Option<Fit> {
        let marks = finder::refine_marks(model, shot, &self.seat.project(near))?;
        self.seat.fit(&marks)
    }

    /// Keeps the template true to the light and to the marks, whenever the face is seen as it was
    /// at the seat. A template that was taken from a turned face, or has gone wrong, is replaced.
    fn refresh(&mut self, model: &Model, shot: Shot, found: Match, seconds: f64) {
        let head = found.head;
        let seat_view = self.seat.head.view();
        let turn_degrees = head.degrees_from_view(seat_view);
        // A poor match may be wrong about the turn too.
        let max_turn_degrees = match found.correlation < GOOD_CORRELATION {
            true => MARKS_MAX_DEGREES,
            false => SEAT_VIEW_DEGREES,
        };
        if !self.is_refresh_due(found, seconds) || turn_degrees > max_turn_degrees {
            return;
        }
        self.refreshed = Some((found, seconds));
        let (Some(fit), Some(template)) = (self.fit_marks(model, shot, &head), &mut self.template)
        else {
            return;
        };
        let marked = fit.placement;
        if fit.residual_mm > OWN_SHAPE_MM || marked.degrees_from_view(seat_view) > SEAT_VIEW_DEGREES
        {
            return;
        }
        let was_turned = template.view.angle_between(seat_view).to_degrees() > SEAT_VIEW_DEGREES;
        let distance_ratio = marked.position_mm.z / head.position_mm.z;
        let agree = marked.degrees_from_view(head.view()) < MAX_DISAGREEMENT_DEGREES
            && (distance_ratio - 1.0).abs() < MAX_DISTANCE_DISAGREEMENT;
        // Harsh light misleads the marks, so they do not overrule a good match.
        if was_turned || (!agree && found.correlation < GOOD_CORRELATION) {
            self.start(shot, marked, seconds);
        } else if agree {
            template.blend(shot, &marked, REFRESH_SHARE);
        }
    }

    fn is_refresh_due(&self, found: Match, seconds: f64) -> bool {
        let Some((earlier, earlier_seconds)) = self.refreshed else {
            return true;
        };
        let moved_mm = found.head.position_mm.distance(earlier.head.position_mm);
        let fall = earlier.correlation - found.correlation;
        let is_good = found.correlation >= GOOD_CORRELATION;
        let wait_seconds = match is_good && moved_mm < UNCHANGED_MM && fall < UNCHANGED_FALL {
            true => UNCHANGED_REFRESH_SECONDS,
            false => REFRESH_SECONDS,
        };
        seconds >= earlier_seconds + wait_seconds
    }

    fn search(&mut self, model: &mut Model, shot: Shot, seconds: f64) {
        let Some(region) = self.region_to_search(seconds) else {
            return;
        };
        let faces = finder::find_faces(model, shot, region);
        let candidates = self.candidates(&faces, seconds);
        if let Some(found) = self.recognize(shot, &candidates) {
            self.remember(found, seconds);
        } else if let Some(nearest) = candidates.first()
            && self.lost_seconds(seconds) > KEEP_TEMPLATE_SECONDS
            && self.is_beyond_doubt(nearest, seconds)
        {
            self.start(shot, nearest.fit.placement, seconds);
        }
    }

    /// None if it is not yet time to search again.
    fn region_to_search(&mut self, seconds: f64) -> Option<Region> {
        if seconds < self.next_search_seconds {
            return None;
        }
        let is_eager = self.lost_seconds(seconds).min(seconds) < EAGER_SECONDS;
        self.next_search_seconds = match is_eager {
            true => seconds + EAGER_SEARCH_SECONDS,
            false => seconds + IDLE_SEARCH_SECONDS,
        };
        self.searches = self.searches.wrapping_add(1);
        let has_just_left = is_eager && self.latest.is_some();
        if !has_just_left && self.searches % WHOLE_SEARCH_EVERY == 2 {
            return Some(Region::Whole);
        }
        let head = match self.searches % 2 {
            0 => self.last_place(),
            _ => self.seat.head,
        };
        Some(Region::Around {
            head,
            reach_mm: SEARCH_REACH_MM,
        })
    }

    fn last_place(&self) -> Placement {
        self.latest
            .map_or(self.seat.head, |latest| latest.found.head)
    }

    /// The faces that are not those of passers-by, starting with the nearest to the seat.
    fn candidates<'a>(&self, faces: &'a [Face], seconds: f64) -> Vec<Candidate<'a>> {
        let seat = &self.seat.head;
        let grown_mm = FIRST_REACH_MM + REACH_MM_PER_SECOND * self.lost_seconds(seconds);
        let reach_mm = grown_mm.min(SEAT_REACH_MM);
        let mut candidates = Vec::new();
        for face in faces {
            let Some(fit) = self.seat.fit(&face.marks) else {
                continue;
            };
            let head = fit.placement;
            let behind_mm = head.position_mm.z - seat.position_mm.z;
            let is_seated = head.distance_mm(seat) < reach_mm && behind_mm < BEHIND_SEAT_MM;
            if is_seated || head.distance_mm(&self.last_place()) < SAME_PLACE_MM {
                candidates.push(Candidate { face, fit });
            }
        }
        let distance_mm = |candidate: &Candidate| candidate.fit.placement.distance_mm(seat);
        candidates.sort_by(|a, b| distance_mm(a).total_cmp(&distance_mm(b)));
        candidates
    }

    /// The first candidate that the template matches.
    fn recognize(&self, shot: Shot, candidates: &[Candidate]) -> Option<Match> {
        let template = self.template.as_ref()?;
        let mut matches = candidates
            .iter()
            .filter_map(|candidate| template.align(shot, candidate.fit.placement));
        matches.find(|found| found.correlation >= REGAIN_CORRELATION)
    }

    /// Whether the marks alone place this head rightly.
    fn is_beyond_doubt(&self, candidate: &Candidate, seconds: f64) -> bool {
        let head = &candidate.fit.placement;
        let faces_camera = head.degrees_from_view(DVec3::Z) < MARKS_MAX_DEGREES;
        let is_as_at_seat = head.degrees_from_view(self.seat.head.view()) < SEAT_VIEW_DEGREES;
        if !faces_camera && !is_as_at_seat {
            return false;
        }

        let face = candidate.face;
        let residual_mm = candidate.fit.residual_mm;
        let has_waited = self.lost_seconds(seconds).min(seconds) > PATIENCE_SECONDS;
        if residual_mm < OWN_SHAPE_MM {
            face.is_clear || has_waited || self.template.is_none()
        } else {
            face.is_clear && face.is_frontal && has_waited && residual_mm < OTHER_SHAPE_MM
        }
    }
}

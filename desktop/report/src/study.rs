//! A filter, simulated on several heads.
//!
//! On the very head that it is made for, and in the exact seat, a filter scores far better than any
//! listener will hear. So it is also scored a little off the seat, on another head, and on a crowd
//! of simulated people.

use std::path::Path;

use anyhow::Result;
use serde::Serialize;
use xtc_design::analysis::{Listener, People, Transfer};
use xtc_design::settings::Model;
use xtc_design::{Pose, Settings, Stream};
use xtc_engine::Impulses;

use crate::forecast::Forecast;
use crate::front::front_filter;
use crate::heads::{NamedAudience, file_name, head_name};
use crate::stage::StageForecast;
use crate::trials::Trials;

/// About how well anyone keeps to a seat.
const OFF_SEAT_METERS: f64 = 0.02;

pub(super) struct Study {
    pub settings: Settings,
    pub impulses: Impulses,
    /// The filter from the two inputs to the front speakers. No others are scored.
    pub filter: Transfer,
    /// The best case comes first.
    pub cases: Vec<Case>,
    pub forecast: Forecast,
    pub stage: StageForecast,
    pub trials: Trials,
    /// The head that the filter is made for.
    design_head: Listener,
    headline_index: Option<usize>,
}

/// The filter's score on one head in one place. The fields are keys of `--json`.
#[derive(Clone, Serialize)]
pub struct Case {
    pub kind: &'static str,
    pub head: String,
    pub separation_db: f64,
    /// The separation with no filter.
    pub plain_separation_db: f64,
    /// The paths from the speakers to the ears.
    #[serde(skip)]
    pub(super) plant: Transfer,
}

impl Case {
    fn score(kind: &'static str, head: String, filter: &Transfer, plant: Transfer) -> Self {
        Self {
            kind,
            head,
            separation_db: filter.separation_db(&plant),
            plain_separation_db: Transfer::plain().separation_db(&plant),
            plant,
        }
    }
}

impl Study {
    /// Designs the filter and scores it. `listener_file` adds a case for a measured head.
    pub(super) fn new(
        settings: &Settings,
        rate: u32,
        listener_file: Option<&Path>,
    ) -> Result<Self> {
        let impulses = Impulses::of(settings, &Stream::stereo(rate))?;
        let filter = front_filter(&impulses);
        let design_head = Listener::of(settings)?;
        let seat = Pose::of(settings);

        let plant = design_head.plant(seat);
        let best = Case::score("best case", head_name(settings), &filter, plant);

        let plant = design_head.plant(moved(seat, OFF_SEAT_METERS, 0.0));
        let off_seat = Case::score("sitting 2 cm aside", head_name(settings), &filter, plant);

        let other = with_another_head(settings);
        let plant = Listener::of(&other)?.plant(seat);
        let other_head = Case::score("another head", head_name(&other), &filter, plant);

        let mut cases = vec![best, off_seat, other_head];
        // Someone with a measured head has no use for other people's figure.
        let mut headline_index = settings.hrtf_file.is_some().then_some(1);

        if let Some(path) = listener_file {
            let plant = Listener::measured(path, settings)?.plant(seat);
            headline_index = Some(cases.len());
            cases.push(Case::score("the listener", file_name(path), &filter, plant));
        }
        let audience = NamedAudience::of(settings, listener_file)?;
        let people = People::of(settings)?;
        Ok(Self {
            forecast: Forecast::of(&filter, &people),
            stage: StageForecast::of(&filter, &audience),
            trials: Trials::of(settings, rate, &audience)?,
            settings: settings.clone(),
            impulses,
            filter,
            cases,
            design_head,
            headline_index,
        })
    }

    /// The head that the filter is made for, in the seat.
    pub(super) fn best_case(&self) -> &Case {
        &self.cases[0]
    }

    /// The case to quote, if the listener's own head is known.
    pub(super) fn headline(&self) -> Option<&Case> {
        self.headline_index.map(|index| &self.cases[index])
    }

    /// The separation if the head that the filter is made for leaves the seat, with no tracker.
    pub(super) fn separation_db_off_seat(&self, right_meters: f64, forward_meters: f64) -> f64 {
        let pose = moved(Pose::of(&self.settings), right_meters, forward_meters);
        self.filter.separation_db(&self.design_head.plant(pose))
    }
}

fn moved(pose: Pose, right_meters: f64, forward_meters: f64) -> Pose {
    Pose {
        x: pose.x + right_meters,
        y: pose.y + forward_meters,
        ..pose
    }
}

/// The same settings with a built-in head that the filter is not made for.
fn with_another_head(settings: &Settings) -> Settings {
    let is_for_kemar = settings.hrtf_file.is_none() && settings.model == Model::Kemar;
    let mut other = settings.clone();
    other.hrtf_file = None;
    other.model = if is_for_kemar {
        Model::Sphere
    } else {
        Model::Kemar
    };
    other
}

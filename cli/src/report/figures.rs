//! The filter, the heads that it is scored on, and the scores.

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::Result;
use serde::Serialize;
use xtc_design::analysis::{self, Listener, Transfer};
use xtc_design::settings::{Method, Model};
use xtc_design::{Filter, Pose, Settings, Stream};
use xtc_engine::Impulses;

use super::advice::advice;
use crate::export::headroom_db;

/// Meters: about how well anyone keeps to a seat.
const OFF_SEAT: f64 = 0.02;

pub(super) struct Study {
    pub settings: Settings,
    pub impulses: Impulses,
    pub filter: Transfer,
    /// The head that the filter is made for.
    pub own: Listener,
    /// The best case comes first.
    pub cases: Vec<Case>,
    /// The case to quote.
    pub headline: usize,
}

#[derive(Clone, Serialize)]
pub(super) struct Case {
    pub kind: &'static str,
    pub head: String,
    pub separation_db: f64,
    pub plain_separation_db: f64,
    #[serde(skip)]
    pub plant: Transfer,
}

/// The keys of `--json`.
#[derive(Serialize)]
pub(super) struct Figures {
    /// On the listener's head if there is one, or else a realistic case; `head` says which.
    pub separation_db: f64,
    pub head: String,
    pub center_ripple_db: f64,
    pub boost_db: f64,
    pub latency_ms: f64,
    pub headroom_db: f64,
    pub span_degrees: f64,
    pub rate: u32,
    pub cases: Vec<Case>,
    /// Values that were derived from the geometry.
    pub derived: BTreeMap<&'static str, f64>,
    pub advice: Vec<String>,
}

fn head_name(settings: &Settings) -> String {
    match (&settings.hrtf_file, settings.model) {
        (Some(file), _) => file_name(Path::new(file)),
        (None, Model::Kemar) => "the built-in KEMAR".into(),
        (None, Model::Sphere) => "a rigid sphere".into(),
        (None, Model::Shadow) => "the shadow model".into(),
        (None, _) => "two points in free field".into(),
    }
}

fn file_name(path: &Path) -> String {
    path.file_name()
        .unwrap_or(path.as_os_str())
        .to_string_lossy()
        .into()
}

impl Study {
    pub(super) fn new(settings: &Settings, rate: u32, listener: Option<&Path>) -> Result<Self> {
        let impulses = Impulses::of(settings, &Stream::stereo(rate))?;
        // Only the front pair is scored.
        let filter = Transfer::of_taps(
            [(0, 0), (0, 1), (1, 0), (1, 1)].map(|(from, to)| impulses.taps[from][to].as_slice()),
            rate,
        );
        let (own, seat) = (Listener::of(settings)?, Pose::of(settings));
        let case = |kind, head: String, listener: &Listener, pose| {
            let plant = listener.plant(pose);
            let (separation_db, plain_separation_db) = (
                filter.separation_db(&plant),
                Transfer::plain().separation_db(&plant),
            );
            Case {
                kind,
                head,
                separation_db,
                plain_separation_db,
                plant,
            }
        };
        let mut other = settings.clone();
        let is_kemar = other.hrtf_file.take().is_none() && settings.model == Model::Kemar;
        other.model = if is_kemar {
            Model::Sphere
        } else {
            Model::Kemar
        };
        let mut cases = vec![
            case("best case", head_name(settings), &own, seat),
            case(
                "sitting 2 cm aside",
                head_name(settings),
                &own,
                Pose {
                    x: seat.x + OFF_SEAT,
                    ..seat
                },
            ),
            case(
                "another head",
                head_name(&other),
                &Listener::of(&other)?,
                seat,
            ),
        ];
        // Someone who has measured a head has no use for another.
        let mut headline =
            if settings.hrtf_file.is_some() || cases[1].separation_db < cases[2].separation_db {
                1
            } else {
                2
            };
        if let Some(path) = listener {
            headline = cases.len();
            cases.push(case(
                "the listener",
                file_name(path),
                &Listener::measured(path, settings)?,
                seat,
            ));
        }
        Ok(Self {
            settings: settings.clone(),
            impulses,
            filter,
            own,
            cases,
            headline,
        })
    }

    pub(super) fn figures(&self) -> Figures {
        let (settings, rate, headline) = (
            &self.settings,
            self.impulses.rate,
            &self.cases[self.headline],
        );
        let (delay, attenuation) = analysis::race_step(settings, rate);
        let derived = match (settings.filter, settings.method) {
            (Filter::Race, _) => BTreeMap::from([("delay", delay), ("attenuation", attenuation)]),
            (_, Method::Sibbald) => {
                BTreeMap::from([("crosstalk-factor", analysis::crosstalk_factor(settings))])
            }
            _ => BTreeMap::new(),
        };
        let mut figures = Figures {
            separation_db: headline.separation_db,
            head: format!("{} ({})", headline.head, headline.kind),
            center_ripple_db: self.filter.center_ripple_db(),
            boost_db: self.filter.boost_db(),
            latency_ms: 1e3 * self.impulses.latency as f64 / f64::from(rate),
            headroom_db: headroom_db(&self.impulses),
            span_degrees: settings.effective_span(),
            rate,
            cases: self.cases.clone(),
            derived,
            advice: Vec::new(),
        };
        figures.advice = advice(settings, &figures);
        figures
    }
}

impl Figures {
    /// The figures that hold for any head, in words.
    pub(super) fn rows(&self) -> Vec<(&'static str, String)> {
        let mut rows = vec![
            ("Center ripple", format!("{:.1} dB", self.center_ripple_db)),
            ("Boost", format!("{:.1} dB", self.boost_db)),
            (
                "Latency",
                format!("{:.1} ms at {} Hz", self.latency_ms, self.rate),
            ),
        ];
        let derived: Vec<String> = self
            .derived
            .iter()
            .map(|(name, value)| format!("{name} {value:.2}"))
            .collect();
        rows.extend((!derived.is_empty()).then(|| ("In effect", derived.join(", "))));
        rows
    }
}

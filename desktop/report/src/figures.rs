//! A study, summed up in numbers.

use std::collections::BTreeMap;

use serde::Serialize;
use xtc_design::settings::Method;
use xtc_design::{Filter, Settings, analysis};

use crate::forecast::Forecast;
use crate::stage::StageForecast;
use crate::study::{Case, Study};
use xtc_common::export;

/// The fields are keys of `--json`.
#[derive(Serialize)]
pub struct Figures {
    /// The separation on the listener's own head if it is known, or else the forecast's mean.
    pub separation_db: f64,
    /// The same with no filter.
    pub plain_separation_db: f64,
    /// Whose head that is, in words.
    pub head: String,
    /// What people in general get.
    pub forecast: Forecast,
    /// Where sounds are heard.
    pub stage: StageForecast,
    /// How much a centered voice is colored, from peak to dip.
    pub center_ripple_db: f64,
    /// How much a sound at one side is raised in its worst third octave, as a room returns it.
    pub off_center_db: f64,
    /// The filter's largest gain, over its gain for a centered voice.
    pub boost_db: f64,
    pub latency_ms: f64,
    /// How far a full-scale input could overload the output, were there no limiter.
    pub headroom_db: f64,
    pub span_degrees: f64,
    pub rate: u32,
    /// The best case comes first.
    pub cases: Vec<Case>,
    /// The values in effect for settings that can be derived from the geometry.
    pub derived: BTreeMap<&'static str, f64>,
}

/// One figure in words, for a table.
pub struct Row {
    pub label: &'static str,
    pub value: String,
}

/// The separation to quote.
struct Headline {
    separation_db: f64,
    plain_separation_db: f64,
    head: String,
}

impl Headline {
    fn of(study: &Study) -> Self {
        match study.headline() {
            Some(case) => Self {
                separation_db: case.separation_db,
                plain_separation_db: case.plain_separation_db,
                head: format!("{} ({})", case.head, case.kind),
            },
            None => Self {
                separation_db: study.forecast.mean_db,
                plain_separation_db: study.forecast.plain_mean_db,
                head: "people in general (the mean)".into(),
            },
        }
    }
}

impl Figures {
    pub(super) fn of(study: &Study) -> Self {
        let rate = study.impulses.rate;
        let headline = Headline::of(study);
        Self {
            separation_db: headline.separation_db,
            plain_separation_db: headline.plain_separation_db,
            head: headline.head,
            forecast: study.forecast,
            stage: study.stage.clone(),
            off_center_db: study.filter.off_center_db(),
            center_ripple_db: study.filter.center_ripple_db(),
            boost_db: study.filter.boost_db(),
            latency_ms: 1e3 * study.impulses.latency as f64 / f64::from(rate),
            headroom_db: export::headroom_db(&study.impulses),
            span_degrees: study.settings.effective_span(),
            rate,
            cases: study.cases.clone(),
            derived: derived_settings(&study.settings, rate),
        }
    }

    /// The figures that hold for any head.
    pub fn rows(&self) -> Vec<Row> {
        let mut rows = vec![
            Row {
                label: "Center ripple",
                value: format!("{:.1} dB", self.center_ripple_db),
            },
            Row {
                label: "Off center",
                value: format!("up to {:.1} dB louder in a room", self.off_center_db),
            },
            Row {
                label: "Boost",
                value: format!("{:.1} dB", self.boost_db),
            },
            Row {
                label: "Latency",
                value: format!("{:.1} ms at {} Hz", self.latency_ms, self.rate),
            },
        ];
        if !self.derived.is_empty() {
            let values: Vec<String> = self
                .derived
                .iter()
                .map(|(name, value)| format!("{name} {value:.2}"))
                .collect();
            rows.push(Row {
                label: "In effect",
                value: values.join(", "),
            });
        }
        rows
    }
}

fn derived_settings(settings: &Settings, rate: u32) -> BTreeMap<&'static str, f64> {
    let mut derived = BTreeMap::new();
    if settings.filter == Filter::Race {
        let (delay_microseconds, attenuation_db) = analysis::race_step(settings, rate);
        derived.insert("delay", delay_microseconds);
        derived.insert("attenuation", attenuation_db);
    } else if settings.method == Method::Sibbald {
        derived.insert("crosstalk-factor", analysis::crosstalk_factor(settings));
    }
    derived
}

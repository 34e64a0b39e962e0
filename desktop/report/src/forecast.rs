//! What people in general can expect, and what two changes that are worth trying would give them.

use anyhow::Result;
use serde::Serialize;
use xtc_design::analysis::{People, Transfer};
use xtc_design::{Filter, Settings, Stream};
use xtc_engine::Impulses;

use crate::front::front_filter;

/// A usual span for stereo, which cancels well too.
const WIDER_SPAN_DEGREES: f64 = 40.0;
/// A `max-boost` that colors little.
pub const MUSIC_BOOST_DB: f64 = 6.0;

/// The separation of the direct sound, over simulated people. The fields are keys of `--json`.
#[derive(Clone, Copy, Serialize)]
pub struct Forecast {
    pub mean_db: f64,
    /// What nine people in ten get at least.
    pub nine_in_ten_db: f64,
    /// The mean with no filter.
    pub plain_mean_db: f64,
}

/// Other settings, and how they would do.
pub(super) struct Trial {
    pub settings: Settings,
    /// The mean separation over people.
    pub mean_db: f64,
    pub off_center_db: f64,
}

/// Each is none if the settings cannot be changed in that way, or are there already.
pub(super) struct Trials {
    pub wider_span: Option<Trial>,
    pub gentle_boost: Option<Trial>,
}

impl Forecast {
    pub(super) fn of(filter: &Transfer, people: &People) -> Self {
        let spread = people.separation(filter);
        Self {
            mean_db: spread.mean_db,
            nine_in_ten_db: spread.nine_in_ten_db,
            plain_mean_db: people.separation(&Transfer::plain()).mean_db,
        }
    }
}

impl Trials {
    /// `people` are in front of the speakers of `settings`.
    pub(super) fn of(settings: &Settings, rate: u32, people: &People) -> Result<Self> {
        let mut trials = Self {
            wider_span: None,
            gentle_boost: None,
        };
        let is_designed =
            settings.filter == Filter::Xtc && settings.filter_file.is_none() && !settings.bypass;
        if !is_designed {
            return Ok(trials);
        }
        // A measured head may have been measured at one span only.
        if settings.hrtf_file.is_none() && settings.effective_span() < WIDER_SPAN_DEGREES {
            let mut wider = settings.clone();
            wider.speaker_spacing = 0.0;
            wider.span = WIDER_SPAN_DEGREES;
            let people = People::of(&wider)?;
            trials.wider_span = Some(Trial::of(wider, rate, &people)?);
        }
        if settings.max_boost > MUSIC_BOOST_DB {
            let mut gentle = settings.clone();
            gentle.max_boost = MUSIC_BOOST_DB;
            trials.gentle_boost = Some(Trial::of(gentle, rate, people)?);
        }
        Ok(trials)
    }
}

impl Trial {
    fn of(settings: Settings, rate: u32, people: &People) -> Result<Self> {
        let filter = front_filter(&Impulses::of(&settings, &Stream::stereo(rate))?);
        Ok(Self {
            settings,
            mean_db: people.separation(&filter).mean_db,
            off_center_db: filter.off_center_db(),
        })
    }
}

//! Other settings that are worth trying, and what they would give.

use anyhow::Result;
use xtc_design::analysis::People;
use xtc_design::settings::Method;
use xtc_design::{Filter, Settings};

use crate::front::designed_filter;
use crate::heads::NamedAudience;
use crate::stage::StageForecast;

/// A usual span for stereo, which cancels well too.
const WIDER_SPAN_DEGREES: f64 = 40.0;

/// Each is none if the settings cannot be changed in that way, or are there already.
#[derive(Default)]
pub(crate) struct Trials {
    pub wider_span: Option<WiderSpan>,
    pub music: Option<Trial>,
    pub binaural: Option<Trial>,
}

pub(crate) struct Trial {
    pub settings: Settings,
    pub stage: StageForecast,
    pub off_center_db: f64,
}

/// The same settings, with the speakers farther apart.
pub(crate) struct WiderSpan {
    pub span_degrees: f64,
    /// The mean separation over people.
    pub mean_db: f64,
    /// What a studio mix fills.
    pub width_degrees: Option<f64>,
}

impl Trials {
    /// `audience` is in front of the speakers of `settings`.
    pub(crate) fn of(settings: &Settings, rate: u32, audience: &NamedAudience) -> Result<Self> {
        let is_designed =
            settings.filter == Filter::Xtc && settings.filter_file.is_none() && !settings.bypass;
        if !is_designed {
            return Ok(Self::default());
        }
        let mut music = settings.for_music();
        music.method = Method::Shuffler;
        let try_out = |other: Settings| {
            let differs = other != *settings;
            let trial = differs.then(|| Trial::of(other, rate, audience));
            trial.transpose()
        };
        Ok(Self {
            wider_span: WiderSpan::of(settings, rate)?,
            music: try_out(music)?,
            binaural: try_out(settings.for_binaural())?,
        })
    }
}

impl Trial {
    fn of(settings: Settings, rate: u32, audience: &NamedAudience) -> Result<Self> {
        let filter = designed_filter(&settings, rate)?;
        Ok(Self {
            settings,
            stage: StageForecast::of(&filter, audience),
            off_center_db: filter.off_center_db(),
        })
    }
}

impl WiderSpan {
    fn of(settings: &Settings, rate: u32) -> Result<Option<Self>> {
        // A measured head may have been measured at one span only.
        if settings.hrtf_file.is_some() || settings.effective_span() >= WIDER_SPAN_DEGREES {
            return Ok(None);
        }
        let mut wider = settings.clone();
        wider.speaker_spacing = 0.0;
        wider.span = WIDER_SPAN_DEGREES;
        let filter = designed_filter(&wider, rate)?;
        let stage = StageForecast::of(&filter, &NamedAudience::of(&wider, None)?);
        Ok(Some(Self {
            span_degrees: wider.span,
            mean_db: People::of(&wider)?.separation(&filter).mean_db,
            width_degrees: stage.width_degrees,
        }))
    }
}

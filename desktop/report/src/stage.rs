//! Where sounds will be heard, in degrees, with the filter and in plain stereo.

use anyhow::Result;
use serde::Serialize;
use xtc_design::Settings;
use xtc_design::analysis::{Direction, Sound, Transfer};

use crate::front::designed_filter;
use crate::heads::NamedAudience;

/// One channel's lead over the other, for the instruments of a studio mix.
const PANS_DB: [f64; 4] = [3.0, 6.0, 12.0, f64::INFINITY];
const BINAURAL_DEGREES: [f64; 3] = [30.0, 60.0, 90.0];
/// With less focus, a sound has no clear place.
const CLEAR_FOCUS: f64 = 0.55;
/// In plain stereo the two cues are up to 12 degrees apart. Beyond this, they disagree.
const DISAGREEMENT_DEGREES: f64 = 18.0;

/// The fields are keys of `stage` in `--json`.
#[derive(Clone, Serialize)]
pub struct StageForecast {
    /// Whose head the directions are for, in words.
    pub head: String,
    /// The angle between the hard pans, by time. It is none if they have no clear place, or if the
    /// cues of any pan disagree.
    pub width_degrees: Option<f64>,
    /// The angle between the hard pans in plain stereo.
    pub plain_width_degrees: f64,
    /// Instruments that are panned by 3, 6 and 12 dB, and hard.
    pub music: [Placement; 4],
    /// Binaural sources at 30, 60 and 90 degrees.
    pub binaural: [Placement; 3],
}

/// Where one sound is heard.
#[derive(Clone, Copy, Serialize)]
pub struct Placement {
    #[serde(flatten)]
    pub source: Source,
    #[serde(flatten)]
    pub filtered: Cues,
    pub plain: Cues,
}

/// Where a recording puts a sound.
#[derive(Clone, Copy, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Source {
    /// A hard pan is infinite, which JSON writes as null.
    PanDb(f64),
    AzimuthDegrees(f64),
}

/// Degrees from the center, to either side, by each of the two cues.
#[derive(Clone, Copy, Serialize)]
pub struct Cues {
    pub by_time_degrees: f64,
    pub by_level_degrees: f64,
    /// How well the time differences fit one direction: 1 for a point, and 0 for none.
    pub focus: f64,
}

impl StageForecast {
    /// The forecast alone, in a fraction of a whole report's time. It designs the filter, so a
    /// window should call it off its own thread.
    pub fn new(settings: &Settings, rate: u32) -> Result<Self> {
        let filter = designed_filter(settings, rate)?;
        Ok(Self::of(&filter, &NamedAudience::of(settings, None)?))
    }

    pub(crate) fn of(filter: &Transfer, audience: &NamedAudience) -> Self {
        let NamedAudience { name, audience } = audience;
        let plain = Transfer::plain();
        let place = |source: Source| Placement {
            source,
            filtered: audience.direction(source.sound(), filter).into(),
            plain: audience.direction(source.sound(), &plain).into(),
        };
        let music = PANS_DB.map(Source::PanDb).map(place);
        let [.., hard_pan] = music;
        let has_width = hard_pan.filtered.is_clear() && conflict(&music).is_none();
        Self {
            head: name.clone(),
            width_degrees: has_width.then_some(2.0 * hard_pan.filtered.by_time_degrees),
            plain_width_degrees: 2.0 * hard_pan.plain.by_time_degrees,
            music,
            binaural: BINAURAL_DEGREES.map(Source::AzimuthDegrees).map(place),
        }
    }

    /// The music's sounds, and then the binaural ones.
    pub fn placements(&self) -> impl Iterator<Item = &Placement> {
        self.music.iter().chain(&self.binaural)
    }

    /// The binaural source that is straight to the side.
    pub(crate) fn binaural_side(&self) -> &Placement {
        let [.., side] = &self.binaural;
        side
    }

    /// The first instrument whose two cues disagree.
    pub(crate) fn conflict(&self) -> Option<&Placement> {
        conflict(&self.music)
    }
}

fn conflict(music: &[Placement]) -> Option<&Placement> {
    music.iter().find(|placement| placement.filtered.disagree())
}

impl Source {
    /// Such as "panned 6 dB".
    pub fn label(self) -> String {
        match self {
            Self::PanDb(f64::INFINITY) => "panned hard".into(),
            Self::PanDb(db) => format!("panned {db} dB"),
            Self::AzimuthDegrees(degrees) => format!("binaural {degrees}°"),
        }
    }

    fn sound(self) -> Sound {
        match self {
            Self::PanDb(db) => Sound::Panned(db),
            Self::AzimuthDegrees(degrees) => Sound::Binaural(degrees),
        }
    }
}

impl Cues {
    /// Whether the time differences point to one place. If not, `by_time_degrees` means little.
    pub fn is_clear(self) -> bool {
        self.focus >= CLEAR_FOCUS
    }

    /// The direction by time in whole degrees, or a word for none.
    pub fn time_text(self) -> String {
        if self.is_clear() {
            format!("{}°", whole(self.by_time_degrees))
        } else {
            "unclear".into()
        }
    }

    /// The direction by level in whole degrees.
    pub fn level_text(self) -> String {
        format!("{}°", whole(self.by_level_degrees))
    }

    fn disagree(self) -> bool {
        let gap_degrees = (self.by_time_degrees - self.by_level_degrees).abs();
        self.is_clear() && gap_degrees > DISAGREEMENT_DEGREES
    }
}

impl From<Direction> for Cues {
    fn from(direction: Direction) -> Self {
        Self {
            by_time_degrees: direction.by_time,
            by_level_degrees: direction.by_level,
            focus: direction.focus,
        }
    }
}

/// Degrees for print. Unlike a rounded float, this is never "-0".
pub(crate) fn whole(degrees: f64) -> i32 {
    degrees.round() as i32
}

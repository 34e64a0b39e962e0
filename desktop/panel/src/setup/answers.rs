//! What the first steps have asked for, made into a change that touches nothing else.

use xtc_design::{Filter, Settings};
use xtc_service::system_filter::{Change, Overview};

use crate::backend::Job;
use crate::edits;

pub(super) struct Answers {
    pub speakers: String,
    /// The spacing and the distance.
    pub meters: [f64; 2],
    pub has_new_meters: bool,
    pub is_music: bool,
    pub has_new_purpose: bool,
}

/// The settings that the steps start from. There are none the first time.
pub(super) fn present_settings(overview: &Overview) -> Option<Settings> {
    let settings = overview.status.profile_settings.as_ref();
    settings.or(overview.kept_settings.as_ref()).cloned()
}

impl Answers {
    pub(super) fn job(self, overview: &Overview) -> Job {
        let present = present_settings(overview);
        let settings = self.applied_to(present.clone());
        let settings = Some(settings).filter(|settings| Some(settings) != present.as_ref());
        let is_installed = overview.status.installed;
        let has_new_speakers = overview.status.speakers.as_ref() != Some(&self.speakers);
        let change = Change {
            speakers: has_new_speakers.then_some(self.speakers),
            settings,
            ..Change::default()
        };
        edits::job(move |mut editor| {
            match is_installed {
                true => editor.change(&change)?,
                false => editor.install(&change)?,
            };
            match has_new_speakers {
                true => editor.choose_speakers(),
                false => Ok(()),
            }
        })
    }

    fn applied_to(&self, present: Option<Settings>) -> Settings {
        let is_first = present.is_none();
        let mut settings = present.unwrap_or_else(|| Settings::new(Filter::Xtc));
        if is_first || self.has_new_meters {
            [settings.speaker_spacing, settings.distance] = self.meters.map(to_micrometers);
        }
        match self.is_music {
            _ if !is_first && !self.has_new_purpose => settings,
            true => settings.for_music(),
            false => settings.for_binaural(),
        }
    }
}

/// A spacing that comes from a span would fill the profile with digits.
fn to_micrometers(meters: f64) -> f64 {
    (meters * 1e6).round() / 1e6
}

/// Puts back what the steps can change, as it was `before`.
pub(super) fn restore(before: Overview) -> Job {
    edits::job(move |mut editor| {
        let status = before.status;
        let is_on = editor.is_on()?;
        let has_same_speakers = Some(editor.speakers()?) == status.speakers.as_deref();
        let change = Change {
            speakers: status.speakers.filter(|_| !has_same_speakers),
            settings: status.profile_settings,
            on: (is_on != status.on).then_some(status.on),
            ..Change::default()
        };
        editor.change(&change)?;
        match has_same_speakers {
            true => Ok(()),
            false => editor.choose_speakers(),
        }
    })
}

//! The changes that the window can ask for. Each is made as the command makes it.

use anyhow::Result;
use xtc_common::store::NothingToUndo;
use xtc_design::profile::Profile;
use xtc_design::{Filter, Settings};
use xtc_service::system_filter::{Change, Editor};

use crate::backend::Job;
use crate::words;

pub(crate) fn job(work: impl FnOnce(Editor) -> Result<()> + Send + 'static) -> Job {
    Job {
        key: None,
        work: Box::new(|editor| work(editor).map(|()| None)),
    }
}

pub(crate) fn change(change: Change) -> Job {
    job(move |mut editor| editor.change(&change).map(drop))
}

pub(crate) fn switch(is_on: bool) -> Job {
    change(Change {
        on: Some(is_on),
        ..Change::default()
    })
}

/// The profile is read under the editor's lock, so that no other change is lost.
fn edit_profile(edit: impl FnOnce(Profile) -> Result<Settings> + Send + 'static) -> Job {
    job(move |mut editor| {
        let settings = edit(Profile::read(editor.profile_name()?)?)?;
        let change = Change {
            settings: Some(settings),
            ..Change::default()
        };
        editor.change(&change).map(drop)
    })
}

pub(crate) fn edit(edit: impl FnOnce(Settings) -> Settings + Send + 'static) -> Job {
    edit_profile(|profile| Ok(edit(profile.settings)))
}

/// Sets one setting, from text as a user would type it.
pub(crate) fn set(name: &'static str, text: impl Into<String>) -> Job {
    let text = text.into();
    edit_profile(move |profile| Ok(profile.settings.with_given(&[(name, &text)])?))
}

/// Makes a job one of the many changes of a gesture on a control, which are undone together.
pub(crate) fn in_gesture(job: Job, control: &'static str, gesture: String) -> Job {
    Job {
        key: Some(control),
        work: Box::new(|editor| (job.work)(editor.in_gesture(Some(gesture)))),
    }
}

pub(crate) fn set_filter(filter: Filter) -> Job {
    edit_profile(move |profile| Ok(profile.settings_for(filter)))
}

/// The defaults, but for the tape measurements and the choice of music or games.
pub(crate) fn reset() -> Job {
    edit(|old| {
        let mut settings = Settings::new(Filter::Xtc);
        settings.span = old.span;
        settings.speaker_spacing = old.speaker_spacing;
        settings.distance = old.distance;
        match old.has_stage() {
            true => settings.for_music(),
            false => settings,
        }
    })
}

pub(crate) fn choose_speakers() -> Job {
    job(|editor| editor.choose_speakers())
}

/// Stores settings as a new profile, and uses that.
pub(crate) fn adopt(name: String, settings: Settings) -> Job {
    job(move |mut editor| editor.adopt(&name, &settings))
}

pub(crate) fn rename_profile(old_name: String, new_name: String) -> Job {
    job(move |mut editor| editor.rename_profile(&old_name, &new_name))
}

pub(crate) fn delete_profile(name: String) -> Job {
    job(move |mut editor| editor.delete_profile(&name))
}

pub(crate) fn remove() -> Job {
    job(|editor| editor.remove().map(drop))
}

pub(crate) fn undo() -> Job {
    let work = |mut editor: Editor| match editor.undo() {
        Ok(undone) => Ok(Some(words::undone(&undone.description))),
        Err(error) if error.is::<NothingToUndo>() => Ok(Some("Nothing to undo".into())),
        Err(error) => Err(error),
    };
    Job {
        key: None,
        work: Box::new(work),
    }
}

//! The changes that the window can ask for. Each is made as the command makes it.

use anyhow::Result;
use xtc_design::profile::Profile;
use xtc_design::{Filter, Settings};
use xtc_service::system_filter::{Change, Editor};

use crate::backend::Job;

fn job(key: Option<&'static str>, work: impl FnOnce(Editor) -> Result<()> + Send + 'static) -> Job {
    Job {
        key,
        work: Box::new(work),
    }
}

pub(crate) fn change(change: Change) -> Job {
    job(None, move |mut editor| editor.change(&change).map(drop))
}

pub(crate) fn switch(is_on: bool) -> Job {
    change(Change {
        on: Some(is_on),
        ..Change::default()
    })
}

/// The profile is read under the editor's lock, so that no other change is lost.
fn edit(key: &'static str, edit: impl FnOnce(Profile) -> Result<Settings> + Send + 'static) -> Job {
    job(Some(key), move |mut editor| {
        let settings = edit(Profile::read(editor.profile_name()?)?)?;
        let change = Change {
            settings: Some(settings),
            ..Change::default()
        };
        editor.change(&change).map(drop)
    })
}

/// Sets one setting, from text as a user would type it.
pub(crate) fn set(name: &'static str, text: impl Into<String>) -> Job {
    let text = text.into();
    edit(name, move |profile| {
        Ok(profile.settings.with_given(&[(name, &text)])?)
    })
}

/// Like [`set`], as one of the many changes of a drag, which are undone together.
pub(crate) fn slide(name: &'static str, value: f64, drag: String) -> Job {
    let change = set(name, value.to_string());
    job(change.key, |editor| {
        (change.work)(editor.in_gesture(Some(drag)))
    })
}

pub(crate) fn set_filter(filter: Filter) -> Job {
    edit("filter", move |profile| Ok(profile.settings_for(filter)))
}

pub(crate) fn install(speakers: String, settings: Settings) -> Job {
    job(None, move |mut editor| {
        editor.install(&Change {
            speakers: Some(speakers),
            settings: Some(settings),
            ..Change::default()
        })?;
        editor.choose_speakers()
    })
}

pub(crate) fn choose_speakers() -> Job {
    job(None, |editor| editor.choose_speakers())
}

/// Stores settings as a new profile, and uses that.
pub(crate) fn adopt(name: String, settings: Settings) -> Job {
    job(None, move |mut editor| editor.adopt(&name, &settings))
}

pub(crate) fn remove() -> Job {
    job(None, |editor| editor.remove().map(drop))
}

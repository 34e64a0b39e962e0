//! Changing the system-wide filter or a profile from a terminal.

use anyhow::{Result, ensure};
use xtc_service::system_filter::{Dropped, Editor, MuchLouder};

use crate::{notices, overwrite};

/// An editor that asks before a change that is much louder, or warns where it cannot ask.
pub(crate) fn open_editor() -> Result<Editor> {
    Ok(Editor::open()?.asking(consent))
}

fn consent(much_louder: &MuchLouder) -> Result<()> {
    if overwrite::has_terminal() {
        let is_wanted = overwrite::ask(&format!("This {much_louder}. Go on?"))?;
        ensure!(is_wanted, "nothing was changed");
    } else {
        notices::warn(format!("this {much_louder}, so it rises slowly"));
    }
    Ok(())
}

/// Lines that say what a fresh start has left behind, and how to get it back.
pub(crate) fn describe_dropped(all: &[Dropped]) -> String {
    let mut text = String::new();
    for dropped in all {
        let profile = &dropped.profile;
        text += &format!("Dropped, of the profile {profile}: {}\n", dropped.list());
    }
    if !all.is_empty() {
        text += "To take this back: xtc pipewire undo\n";
    }
    text
}

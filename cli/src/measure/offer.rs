//! The end of a measurement: offering to keep it in a profile, and to use that.

use anyhow::Result;
use xtc_common::{output, shell};
use xtc_design::{Settings, profile};
use xtc_measure::PROFILE_NAME;

use super::terminal::read_line;
use crate::editing::open_editor;
use crate::overwrite;

/// With no terminal to ask on, this prints the commands.
pub(super) fn offer_profile(settings: &Settings) -> Result<()> {
    let name = profile::unused_name(PROFILE_NAME)?;
    if overwrite::has_terminal() {
        output::print(&format!(
            "Save it as the profile {name}, and use it for all sound? [Y/n] "
        ))?;
        let answer = read_line()?.map(|line| line.trim().to_lowercase());
        if matches!(answer.as_deref(), Some("" | "y" | "yes")) {
            // The name may have been taken while the question stood.
            open_editor()?.adopt(&profile::unused_name(PROFILE_NAME)?, settings)?;
            return output::print("All sound for the speakers now goes through it.\n");
        }
    }
    output::print(&format!(
        "To save it as a profile, and use that:\n  xtc profile save {name}{}\n  xtc pipewire use {name}\n",
        shell::typed(settings)
    ))
}

//! Finding xtc's own programs.

use std::env;
use std::path::PathBuf;

use anyhow::{Context, Result};

const PANEL: &str = "xtc-panel";

/// The `xtc` command, by its absolute path.
pub(crate) fn command() -> Result<PathBuf> {
    let running = running()?;
    if running.ends_with(PANEL) {
        Ok(running.with_file_name("xtc"))
    } else {
        Ok(running)
    }
}

fn running() -> Result<PathBuf> {
    let path = env::current_exe().context("this program cannot find its own file")?;
    // Linux adds this to the name of a file that an upgrade has replaced.
    match path
        .to_str()
        .and_then(|path| path.strip_suffix(" (deleted)"))
    {
        Some(replaced) => Ok(replaced.into()),
        None => Ok(path),
    }
}

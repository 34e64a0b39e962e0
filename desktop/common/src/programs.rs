//! Finding xtc's own programs.

use std::env;
use std::path::PathBuf;

use anyhow::{Context, Result};

const PANEL: &str = "xtc-panel";

/// The `xtc` command, by its absolute path.
pub fn command() -> Result<PathBuf> {
    let running = running()?;
    if running.ends_with(PANEL) {
        Ok(running.with_file_name("xtc"))
    } else {
        Ok(running)
    }
}

/// Another of our programs: the one beside this, or else the first on the path.
pub fn find(name: &str) -> Option<PathBuf> {
    let beside = running().ok().map(|running| running.with_file_name(name));
    let path = env::var_os("PATH").unwrap_or_default();
    let on_path = env::split_paths(&path).map(|folder| folder.join(name));
    beside
        .into_iter()
        .chain(on_path)
        .find(|file| file.is_file())
}

pub fn running() -> Result<PathBuf> {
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

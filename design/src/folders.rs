//! The user's folders, as the XDG Base Directory Specification has them.

use std::env;
use std::path::{Path, PathBuf};

use crate::error::{Error, refuse};

/// Where programs keep their configuration. It is usually `~/.config`.
pub fn config_home() -> Result<PathBuf, Error> {
    folder("XDG_CONFIG_HOME", ".config")
}

/// Where programs keep what a user has made with them. It is usually `~/.local/share`.
pub fn data_home() -> Result<PathBuf, Error> {
    folder("XDG_DATA_HOME", ".local/share")
}

/// Where programs keep what they remember by themselves. It is usually `~/.local/state`.
pub fn state_home() -> Result<PathBuf, Error> {
    folder("XDG_STATE_HOME", ".local/state")
}

/// Replaces a leading `~/` by the home folder, as a shell would have.
pub fn expand_home(path: &Path) -> PathBuf {
    match (path.strip_prefix("~"), env::home_dir()) {
        (Ok(rest), Some(home)) => home.join(rest),
        _ => path.to_owned(),
    }
}

/// The inverse of [`expand_home`]. It also knows the home by its real path, if that is a link.
pub(crate) fn abbreviate_home(path: &Path) -> PathBuf {
    let Some(home) = env::home_dir().filter(|home| home.parent().is_some()) else {
        return path.to_owned();
    };
    let real_home = home.canonicalize().unwrap_or_else(|_| home.clone());
    match path.strip_prefix(home).or(path.strip_prefix(real_home)) {
        Ok(rest) => Path::new("~").join(rest),
        Err(_) => path.to_owned(),
    }
}

fn folder(variable: &str, under_home: &str) -> Result<PathBuf, Error> {
    // The specification says to ignore a relative path.
    if let Some(given) = env::var_os(variable).map(PathBuf::from)
        && given.is_absolute()
    {
        return Ok(given);
    }
    match env::home_dir() {
        Some(home) => Ok(home.join(under_home)),
        None => refuse!("there is no home folder: set HOME or {variable}"),
    }
}

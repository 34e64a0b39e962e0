//! Changes to profiles that xtc makes by itself. A user's changes go through `store`.

use anyhow::Result;
use xtc_design::Settings;
use xtc_design::profile::{self, Profile};
use xtc_design::settings::{Kind, Value, file_name};

pub use crate::store::ConfigLock;
use crate::store::Transaction;

/// Writes a profile, as a change that `undo` passes over.
pub fn save(lock: &ConfigLock, name: &str, profile: &Profile) -> Result<()> {
    let mut transaction = Transaction::unlisted();
    transaction.save_profile(name, profile)?;
    transaction.apply(lock).map(drop)
}

/// The settings with every file named by its absolute path, as a profile needs.
pub fn with_absolute_files(settings: &Settings) -> Result<Settings> {
    let mut settings = settings.clone();
    for spec in settings.filter.specs() {
        if spec.kind == Kind::File
            && let Value::Text(name) = spec.get(&settings)
            && !name.is_empty()
        {
            let path = std::path::absolute(file_name::to_path(&name))?;
            spec.set(&mut settings, Value::Text(file_name::to_text(&path)));
        }
    }
    Ok(settings)
}

/// Whether a profile has this name. It counts even if it cannot be read just now.
pub fn is_stored(name: &str) -> bool {
    profile::path(name).is_ok_and(|path| path.symlink_metadata().is_ok())
}

//! The lock that every change holds.

use std::fs::{self, File};
use std::path::PathBuf;

use anyhow::{Context, Result};
use xtc_design::folders;

/// The folder of the profiles and the record.
pub(super) fn config_folder() -> Result<PathBuf> {
    Ok(folders::config_home()?.join("xtc"))
}

/// The sole right to change the profiles and the installation, until it is dropped. With it, two
/// commands at once take turns, and neither change is lost.
pub struct ConfigLock {
    _folder: File,
}

impl ConfigLock {
    /// Waits until no other program has the lock.
    pub fn take() -> Result<Self> {
        let path = config_folder()?;
        let cannot = || format!("cannot write in {}", path.display());
        fs::create_dir_all(&path).with_context(cannot)?;
        let folder = File::open(&path).with_context(cannot)?;
        folder.lock().with_context(cannot)?;
        Ok(Self { _folder: folder })
    }
}

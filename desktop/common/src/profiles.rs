//! Writing and deleting profiles. `xtc_design::profile` finds and reads them.

use std::fs::{self, File};
use std::path::PathBuf;

use anyhow::{Context, Result};
use xtc_design::profile::{self, Profile};
use xtc_design::settings::{Kind, Value, file_name};
use xtc_design::{Settings, folders};

use crate::output;

/// The sole right to change the profiles and the installation, until it is dropped. With it, two
/// commands at once take turns, and neither change is lost.
pub struct ConfigLock {
    _folder: File,
}

impl ConfigLock {
    /// Waits until no other program has the lock.
    pub fn take() -> Result<Self> {
        let path = folders::config_home()?.join("xtc");
        let cannot = || format!("cannot write in {}", path.display());
        fs::create_dir_all(&path).with_context(cannot)?;
        let folder = File::open(&path).with_context(cannot)?;
        folder.lock().with_context(cannot)?;
        Ok(Self { _folder: folder })
    }
}

/// A file as it was before a change.
pub struct Backup {
    path: PathBuf,
    /// None if there was no such file.
    bytes: Option<Vec<u8>>,
}

impl Backup {
    pub fn of(path: PathBuf) -> Self {
        let bytes = fs::read(&path).ok();
        Self { path, bytes }
    }

    pub fn restore(&self) -> Result<()> {
        match &self.bytes {
            Some(bytes) if fs::read(&self.path).is_ok_and(|now| now == *bytes) => Ok(()),
            Some(bytes) => output::write(&self.path, bytes),
            None => output::remove(&self.path),
        }
    }
}

/// Writes a profile, and keeps the comments in an earlier one of that name. Returns its file.
pub fn save(_lock: &ConfigLock, name: &str, profile: &Profile) -> Result<PathBuf> {
    let path = profile::path(name)?;
    let earlier = profile::read_text(&path)?.unwrap_or_default();
    Profile::check_format(&earlier, &path)?;
    let text = profile.to_text(&earlier, &path);
    if text != earlier {
        output::write_with_folder(&path, text)?;
    }
    Ok(path)
}

/// Removes a profile's file.
pub fn delete(_lock: &ConfigLock, name: &str) -> Result<()> {
    let path = profile::path(name)?;
    if !path.exists() && !path.is_symlink() {
        return Err(profile::no_such_profile(name).into());
    }
    output::remove(&path)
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

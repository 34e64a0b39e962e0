//! A change to several files, which is gathered first and then made at once.

use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use xtc_design::profile::{self, Profile};

use super::content::Content;
use super::history::{FileChange, History, Step};
use super::lock::{ConfigLock, config_folder};
use crate::output;
use crate::record::Record;

/// The history is empty.
#[derive(Debug, thiserror::Error)]
#[error("there is nothing to undo")]
pub struct NothingToUndo;

/// The largest file that the history takes. It is four times the largest profile.
const MAX_FILE_BYTES: u64 = 1 << 18;

pub struct Transaction {
    step: Step,
    kind: Kind,
}

enum Kind {
    /// A user's change, which joins the history.
    Listed,
    /// A change that xtc makes by itself.
    Unlisted,
    /// It takes the last step back. The files at these paths were edited by hand since.
    Undo { edited: Vec<PathBuf> },
}

/// The files that a transaction has written, with what they held.
pub struct Applied(Vec<Written>);

struct Written {
    path: PathBuf,
    before: Content,
    mode: Option<u32>,
}

impl Transaction {
    /// `description` completes "Took back", as "deleting the profile films" does.
    pub fn new(description: String, gesture: Option<String>) -> Self {
        let step = Step {
            description,
            gesture,
            files: Vec::new(),
        };
        let kind = Kind::Listed;
        Self { step, kind }
    }

    pub(crate) fn unlisted() -> Self {
        Self {
            step: Step::default(),
            kind: Kind::Unlisted,
        }
    }

    /// The transaction that takes the last change back. It has that change's description.
    pub fn undo(_lock: &ConfigLock) -> Result<Self> {
        let last = History::read()?.steps.pop();
        let mut step = last.ok_or(NothingToUndo)?;
        let mut edited = Vec::new();
        step.files.reverse();
        for file in &mut step.files {
            let path = config_folder()?.join(&file.name);
            let present = match (&file.before, &file.after) {
                (Content::File(_), Content::File(_)) => Content::read(&path, MAX_FILE_BYTES)?,
                _ => Content::read_entry(&path, MAX_FILE_BYTES)?,
            };
            let is_known = [&file.before, &file.after, &Content::Missing].contains(&&present);
            // The service keeps the record up to date by itself.
            if !is_known && path != Record::path()? {
                edited.push(path);
            }
            file.after = std::mem::replace(&mut file.before, present);
        }
        let kind = Kind::Undo { edited };
        Ok(Self { step, kind })
    }

    pub fn description(&self) -> &str {
        &self.step.description
    }

    /// The record as it will be.
    pub fn record(&self) -> Result<Option<Record>> {
        match self.pending(&Record::path()?) {
            None | Some(Content::Link(_)) => Record::read(),
            Some(Content::Missing) => Ok(None),
            Some(Content::File(bytes)) => {
                Record::parse(&String::from_utf8_lossy(bytes.as_slice())).map(Some)
            }
        }
    }

    /// A profile as it will be.
    pub fn profile(&self, name: &str) -> Result<Profile> {
        let path = profile::exact_path(name)?;
        match self.pending(&path) {
            Some(Content::File(bytes)) => {
                Ok(Profile::parse(&profile::decode(bytes.as_slice()), &path)?)
            }
            _ => Ok(Profile::read(name)?),
        }
    }

    /// Keeps the comments in an earlier profile of that name.
    pub fn save_profile(&mut self, name: &str, profile: &Profile) -> Result<()> {
        let path = profile::path(name)?;
        let earlier = profile::read_text(&path)?.unwrap_or_default();
        Profile::check_format(&earlier, &path)?;
        let text = profile.to_text(&earlier, &path);
        if text != earlier {
            self.write(&path, text)?;
        }
        Ok(())
    }

    pub fn delete_profile(&mut self, name: &str) -> Result<()> {
        self.remove(&existing_profile(name)?)
    }

    /// The file is copied as it is, be it a link or a profile with a mistake. The new name may
    /// differ in nothing but letter case.
    pub fn copy_profile(&mut self, old_name: &str, new_name: &str) -> Result<()> {
        let old = existing_profile(old_name)?;
        let new = profile::exact_path(new_name)?;
        let alike = profile::path(new_name)?;
        let is_free = alike.symlink_metadata().is_err() || (alike == old && new != old);
        ensure!(
            is_free && new.symlink_metadata().is_err(),
            "there is already a profile {new_name:?}"
        );
        let content = Content::read_entry(&old, MAX_FILE_BYTES)?;
        self.stage(&new, Content::Missing, content, mode_of(&old))
    }

    /// Writes a record at `path`, unless the one there says the same.
    pub fn write_record(&mut self, path: &Path, record: &Record) -> Result<()> {
        let is_stored = Record::read_at(path).is_ok_and(|stored| stored.as_ref() == Some(record));
        if is_stored && self.pending(path).is_none() {
            return Ok(());
        }
        self.write(path, record.to_text()?)
    }

    pub fn remove(&mut self, path: &Path) -> Result<()> {
        let before = Content::read_entry(path, MAX_FILE_BYTES)?;
        self.stage(path, before, Content::Missing, mode_of(path))
    }

    /// Writes the history and the files. If one cannot be written, all are put back.
    pub fn apply(self, _lock: &ConfigLock) -> Result<Applied> {
        let mut applied = Applied(Vec::new());
        match self.write_all(&mut applied) {
            Ok(()) => Ok(applied),
            Err(error) => Err(applied.roll_back(error)),
        }
    }

    fn write_all(&self, applied: &mut Applied) -> Result<()> {
        // In this order, a crash in between leaves a step too many, which does no harm.
        match &self.kind {
            Kind::Listed | Kind::Unlisted => {
                self.write_history(applied)?;
                self.write_files(applied)
            }
            Kind::Undo { edited } => {
                for path in edited {
                    self.back_up(path, applied)?;
                }
                self.write_files(applied)?;
                self.write_history(applied)
            }
        }
    }

    fn back_up(&self, path: &Path, applied: &mut Applied) -> Result<()> {
        let backup = output::free_backup_name(path);
        let edited = Content::read(path, MAX_FILE_BYTES);
        let edited = edited.or_else(|_| Content::read_entry(path, MAX_FILE_BYTES))?;
        applied.write(backup.clone(), Content::Missing, &edited, None)?;
        eprintln!(
            "xtc: {} was edited since, so that version is kept as {}",
            path.display(),
            backup.display()
        );
        Ok(())
    }

    fn write_files(&self, applied: &mut Applied) -> Result<()> {
        for file in &self.step.files {
            let path = config_folder()?.join(&file.name);
            applied.write(path, file.before.clone(), &file.after, file.mode)?;
        }
        Ok(())
    }

    fn write_history(&self, applied: &mut Applied) -> Result<()> {
        if self.step.files.is_empty() && !matches!(self.kind, Kind::Undo { .. }) {
            return Ok(());
        }
        let mut history = History::read()?;
        match self.kind {
            Kind::Listed => history.add(self.step.clone()),
            Kind::Undo { .. } => drop(history.steps.pop()),
            Kind::Unlisted => {
                let mut has_changed = false;
                for file in &self.step.files {
                    has_changed |= history.absorb(file);
                }
                if !has_changed {
                    return Ok(());
                }
            }
        }
        let path = History::path()?;
        let before = Content::read(&path, u64::MAX)?;
        applied.write(path, before, &history.content()?, None)
    }

    fn write(&mut self, path: &Path, text: String) -> Result<()> {
        let before = Content::read(path, MAX_FILE_BYTES)?;
        self.stage(path, before, Content::text(text), None)
    }

    fn stage(
        &mut self,
        path: &Path,
        before: Content,
        after: Content,
        mode: Option<u32>,
    ) -> Result<()> {
        let name = path.strip_prefix(config_folder()?)?.to_owned();
        self.step.files.retain(|file| file.name != name);
        if before != after {
            self.step.files.push(FileChange {
                name,
                before,
                after,
                mode,
            });
        }
        Ok(())
    }

    fn pending(&self, path: &Path) -> Option<&Content> {
        let name = path.strip_prefix(config_folder().ok()?).ok()?;
        let file = self.step.files.iter().find(|file| file.name == name)?;
        Some(&file.after)
    }
}

impl Applied {
    fn write(
        &mut self,
        path: PathBuf,
        before: Content,
        after: &Content,
        mode: Option<u32>,
    ) -> Result<()> {
        if before != *after {
            after.put(&path, mode)?;
            self.0.push(Written { path, before, mode });
        }
        Ok(())
    }

    /// Puts every file back because of `cause`, and returns the error to report.
    pub fn roll_back(self, cause: anyhow::Error) -> anyhow::Error {
        for Written { path, before, mode } in self.0.into_iter().rev() {
            // The history comes last, so it still has the step if this ends early.
            if let Err(error) = before.put(&path, mode) {
                return cause.context(format!("{error:#}, so run xtc pipewire undo"));
            }
        }
        cause
    }
}

fn existing_profile(name: &str) -> Result<PathBuf> {
    let path = profile::path(name)?;
    match path.symlink_metadata() {
        Ok(_) => Ok(path),
        Err(_) => Err(profile::no_such_profile(name).into()),
    }
}

fn mode_of(path: &Path) -> Option<u32> {
    let file = path.symlink_metadata().ok().filter(|file| file.is_file())?;
    Some(file.permissions().mode())
}

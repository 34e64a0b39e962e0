//! Where the service's settings come from: the record, the profile, and the last good copy of it.

use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use anyhow::Result;
use xtc_design::profile::{self, Profile};
use xtc_design::{Settings, folders};

use xtc_common::output;
use xtc_common::record::Record;

/// What the files say.
pub(super) struct Configuration {
    pub record: Record,
    /// Or why the profile cannot be read.
    pub profile: Result<Profile, String>,
}

/// Notices when the files change, whoever changes them.
#[derive(Default)]
pub(super) struct Source {
    watched: Vec<PathBuf>,
    stamps_when_read: Vec<Stamp>,
    stamps_at_last_look: Vec<Stamp>,
}

/// A file's inode, size and time of change. It is all zeros for a file that is missing.
type Stamp = [i64; 4];

impl Source {
    /// None if nothing is installed any more.
    pub(super) fn read(&mut self) -> Result<Option<Configuration>> {
        // Each stamp is taken before its file is read, so that no change is missed.
        self.watched.clear();
        self.stamps_when_read.clear();
        self.watch(Record::path()?);
        let Some(record) = Record::read()? else {
            return Ok(None);
        };
        if let Ok(path) = profile::path(&record.profile) {
            self.watch(path);
        }
        let profile = Profile::read(&record.profile).map_err(|error| error.to_string());
        if let Ok(profile) = &profile {
            for file in profile.settings.files() {
                self.watch(file);
            }
        }
        Ok(Some(Configuration { record, profile }))
    }

    fn watch(&mut self, path: PathBuf) {
        self.stamps_when_read.push(stamp(&path));
        self.watched.push(path);
    }

    /// Whether a file has changed, and then stayed the same since the last look. One that is still
    /// being written must not be read.
    pub(super) fn has_changed(&mut self) -> bool {
        let stamps: Vec<Stamp> = self.watched.iter().map(|path| stamp(path)).collect();
        let has_settled = stamps == self.stamps_at_last_look;
        self.stamps_at_last_look = stamps;
        has_settled && self.stamps_at_last_look != self.stamps_when_read
    }
}

fn stamp(path: &Path) -> Stamp {
    let Ok(file) = path.metadata() else {
        return Stamp::default();
    };
    let inode = file.ino().cast_signed();
    let size = file.size().cast_signed();
    [inode, size, file.ctime(), file.ctime_nsec()]
}

fn last_good_path() -> Result<PathBuf> {
    Ok(folders::state_home()?.join("xtc/last-good-profile.toml"))
}

/// The settings that last played, for a login at which the profile is broken.
pub(crate) fn last_good() -> Option<Settings> {
    let path = last_good_path().ok()?;
    let text = profile::read_text(&path).ok()??;
    Some(Profile::parse(&text, &path).ok()?.settings)
}

pub(super) fn remember_as_good(settings: &Settings) -> Result<()> {
    if last_good().as_ref() == Some(settings) {
        return Ok(());
    }
    let path = last_good_path()?;
    output::write_with_folder(&path, Profile::new(settings.clone()).to_text("", &path))
}

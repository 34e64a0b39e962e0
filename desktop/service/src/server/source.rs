//! Where the service's settings come from: the record, the profile, and the last good copy of it.

use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use anyhow::Result;
use xtc_design::profile::{self, Profile};
use xtc_design::{Settings, folders};

use xtc_common::output;
use xtc_common::record::Record;
use xtc_pipewire::daemon::Connection;

use super::file_watch::FileWatch;

/// What the files say.
pub(super) struct Configuration {
    pub record: Record,
    /// Or why the profile cannot be read.
    pub profile: Result<Profile, String>,
}

/// A file that has stayed the same for this long is no longer being written.
const SETTLING_TIME: Duration = Duration::from_millis(250);
/// Nothing tells when a disk is mounted, so a missing file is looked for this often.
const MISSING_INTERVAL: Duration = Duration::from_secs(15);

/// Notices when the files change, whoever changes them.
pub(super) struct Source<'a> {
    /// Without it, the files are looked at again and again.
    watch: Option<FileWatch<'a>>,
    watched: Vec<PathBuf>,
    stamps_when_read: Vec<Stamp>,
    stamps_at_last_look: Vec<Stamp>,
    next_look: Option<Instant>,
}

/// A file's inode, size and time of change. It is all zeros for a file that is missing.
type Stamp = [i64; 4];

impl<'a> Source<'a> {
    pub(super) fn new(daemon: &'a Connection) -> Self {
        Self {
            watch: FileWatch::new(daemon).ok(),
            watched: Vec::new(),
            stamps_when_read: Vec::new(),
            stamps_at_last_look: Vec::new(),
            next_look: None,
        }
    }

    /// None if nothing is installed any more.
    pub(super) fn read(&mut self) -> Result<Option<Configuration>> {
        // Each stamp is taken before its file is read, so that no change is missed.
        self.next_look = Some(Instant::now());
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

    /// When to call [`Self::has_changed`] next, unless something happens to the files before.
    pub(super) fn next_look(&mut self) -> Option<Instant> {
        let soon = Instant::now() + SETTLING_TIME;
        if self.watch.as_ref().is_some_and(FileWatch::has_news) {
            self.next_look = Some(self.next_look.map_or(soon, |time| time.min(soon)));
        }
        self.next_look
    }

    /// Whether a file has changed, and then stayed the same since the last look. One that is still
    /// being written must not be read.
    pub(super) fn has_changed(&mut self) -> bool {
        if self.next_look().is_none_or(|time| time > Instant::now()) {
            return false;
        }
        let watch = self.watch.as_mut();
        let is_watched = watch.is_some_and(|watch| watch.renew(&self.watched).is_ok());
        let stamps: Vec<Stamp> = self.watched.iter().map(|path| stamp(path)).collect();
        let has_settled = stamps == self.stamps_at_last_look;
        let has_changed = stamps != self.stamps_when_read;
        let wait = match has_changed || !is_watched {
            true => Some(SETTLING_TIME),
            false => stamps
                .contains(&Stamp::default())
                .then_some(MISSING_INTERVAL),
        };
        self.next_look = wait.map(|wait| Instant::now() + wait);
        self.stamps_at_last_look = stamps;
        has_changed && has_settled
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

//! A file that has no name until it is whole.

use std::fs::{File, OpenOptions, Permissions};
use std::io::{self, ErrorKind};
use std::os::fd::AsRawFd;
use std::os::unix::fs::{OpenOptionsExt, PermissionsExt};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, bail, ensure};
use nix::fcntl::{AT_FDCWD, AtFlags, OFlag};
use tempfile::TempPath;

use super::destination::Destination;
use crate::interrupt;

const TEMPORARY_PREFIX: &str = ".xtc-";

/// [`Self::finish`] puts it in place. If it is dropped before that, or the program is killed, it
/// leaves nothing, and an earlier file at the destination stays as it was.
pub struct PendingFile {
    file: File,
    /// Only on a file system that has no files without names.
    temporary_name: Option<TempPath>,
    destination: Destination,
}

impl PendingFile {
    pub fn new(destination: &Destination) -> Result<Self> {
        interrupt::catch_signals();
        let named = &destination.path;
        // Write through a link, and keep an earlier file's permissions.
        let path = named.canonicalize().unwrap_or_else(|_| named.clone());
        if let Ok(target) = path.read_link() {
            bail!(
                "{}: it is a link to {}, which is not there",
                cannot_write(named),
                target.display()
            );
        }
        let mode = match path.metadata() {
            Ok(earlier) if earlier.is_file() => earlier.permissions().mode(),
            Ok(_) => bail!("{} is not a file", named.display()),
            Err(_) => 0o666,
        };
        let folder = folder_of(&path);
        ensure!(
            folder.is_dir(),
            "{}: there is no folder {}",
            cannot_write(named),
            folder.display()
        );
        let (file, temporary_name) = create_in(folder, mode)
            // The error itself would name the temporary file, which the user does not know.
            .map_err(|error| anyhow!("{}: {}", cannot_write(named), error.kind()))?;
        Ok(Self {
            file,
            temporary_name,
            destination: Destination {
                path,
                keeps_backup: destination.keeps_backup,
            },
        })
    }

    pub fn file(&self) -> &File {
        &self.file
    }

    pub fn folder(&self) -> &Path {
        folder_of(&self.destination.path)
    }

    pub fn finish(self) -> Result<()> {
        interrupt::check()?;
        self.finish_uninterrupted()
    }

    pub(super) fn finish_uninterrupted(self) -> Result<()> {
        let path = self.destination.path.clone();
        self.put_in_place().with_context(|| cannot_write(&path))
    }

    fn put_in_place(mut self) -> io::Result<()> {
        self.file.sync_all()?;
        let name = match self.temporary_name.take() {
            Some(name) => name,
            None => self.give_temporary_name()?,
        };
        let path = &self.destination.path;
        if self.destination.keeps_backup && path.exists() {
            set_aside(path)?;
        }
        Ok(name.persist(path)?)
    }

    /// A link cannot replace a file, as a rename can.
    fn give_temporary_name(&self) -> io::Result<TempPath> {
        let own = PathBuf::from(format!("/proc/self/fd/{}", self.file.as_raw_fd()));
        let link = |name: &Path| {
            nix::unistd::linkat(AT_FDCWD, &own, AT_FDCWD, name, AtFlags::AT_SYMLINK_FOLLOW)
                .map_err(io::Error::from)
        };
        let mut builder = tempfile::Builder::new();
        let named = builder
            .prefix(TEMPORARY_PREFIX)
            .make_in(self.folder(), link)?;
        Ok(named.into_temp_path())
    }
}

fn create_in(folder: &Path, mode: u32) -> io::Result<(File, Option<TempPath>)> {
    let unnamed = OpenOptions::new()
        .read(true)
        .write(true)
        .mode(mode)
        .custom_flags(OFlag::O_TMPFILE.bits())
        .open(folder);
    match unnamed {
        Ok(file) => Ok((file, None)),
        Err(error) if error.kind() == ErrorKind::PermissionDenied => Err(error),
        Err(_) => {
            let named = tempfile::Builder::new()
                .prefix(TEMPORARY_PREFIX)
                .permissions(Permissions::from_mode(mode))
                .tempfile_in(folder)?;
            let (file, name) = named.into_parts();
            Ok((file, Some(name)))
        }
    }
}

/// Gives a file a backup's name, and tells the user.
pub fn set_aside(path: &Path) -> io::Result<()> {
    let backup = free_backup_name(path);
    std::fs::rename(path, &backup)?;
    eprintln!(
        "xtc: the earlier {} is kept as a backup: {}",
        path.display(),
        backup.display()
    );
    Ok(())
}

/// `song.flac.bak`, or `song.flac.2.bak` if that is taken, and so on.
pub(crate) fn free_backup_name(path: &Path) -> PathBuf {
    let mut backup = path.with_added_extension("bak");
    let mut number = 1;
    while backup.symlink_metadata().is_ok() {
        number += 1;
        backup = path.with_added_extension(format!("{number}.bak"));
    }
    backup
}

pub(super) fn folder_of(path: &Path) -> &Path {
    match path.parent() {
        Some(folder) if !folder.as_os_str().is_empty() => folder,
        _ => Path::new("."),
    }
}

pub(super) fn cannot_write(path: &Path) -> String {
    format!("cannot write {}", path.display())
}

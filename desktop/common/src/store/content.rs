//! What is at a path, in a form that can be stored and put back.

use std::ffi::OsStr;
use std::fs::{self, Permissions};
use std::io::ErrorKind;
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::os::unix::fs::{PermissionsExt, symlink};
use std::path::Path;

use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};

use crate::output;

#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Content {
    Missing,
    /// A symbolic link itself, by its target.
    Link(Bytes),
    File(Bytes),
}

/// Stored as text where it is UTF-8, so that a person can read the history.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
pub(super) enum Bytes {
    Text(String),
    Other(Vec<u8>),
}

impl Bytes {
    fn new(bytes: Vec<u8>) -> Self {
        match String::from_utf8(bytes) {
            Ok(text) => Self::Text(text),
            Err(error) => Self::Other(error.into_bytes()),
        }
    }

    pub(super) fn as_slice(&self) -> &[u8] {
        match self {
            Self::Text(text) => text.as_bytes(),
            Self::Other(bytes) => bytes,
        }
    }
}

impl Content {
    pub(super) fn text(text: String) -> Self {
        Self::File(Bytes::Text(text))
    }

    /// What a reader finds there, behind any link. Only a name that nothing has is missing: a file
    /// that cannot be read is an error.
    pub(super) fn read(path: &Path, max_bytes: u64) -> Result<Self> {
        let cannot = || format!("cannot read {}", path.display());
        let file = match path.metadata() {
            Err(error) if error.kind() == ErrorKind::NotFound && !path.is_symlink() => {
                return Ok(Self::Missing);
            }
            file => file.with_context(cannot)?,
        };
        ensure!(
            file.is_file() && file.len() <= max_bytes,
            "{} is left alone: it is not a file of up to {max_bytes} bytes",
            path.display()
        );
        Ok(Self::File(Bytes::new(fs::read(path).with_context(cannot)?)))
    }

    /// What removing the name would take away: a link itself, and not its target.
    pub(super) fn read_entry(path: &Path, max_bytes: u64) -> Result<Self> {
        match path.read_link() {
            Ok(target) => Ok(Self::Link(Bytes::new(target.into_os_string().into_vec()))),
            Err(_) => Self::read(path, max_bytes),
        }
    }

    /// A file is written through a link that is there. It gets `mode`, if that is given.
    pub(super) fn put(&self, path: &Path, mode: Option<u32>) -> Result<()> {
        let cannot = || format!("cannot write {}", path.display());
        match self {
            Self::Missing => output::remove(path),
            Self::Link(target) => {
                output::make_folder_for(path)?;
                output::remove(path)?;
                symlink(OsStr::from_bytes(target.as_slice()), path).with_context(cannot)
            }
            Self::File(bytes) => {
                output::write_uninterrupted(path, bytes.as_slice())?;
                if let Some(mode) = mode {
                    fs::set_permissions(path, Permissions::from_mode(mode)).with_context(cannot)?;
                }
                Ok(())
            }
        }
    }
}

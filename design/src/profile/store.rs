//! Where profiles are kept, and finding one by its name.

use std::fs::{self, File};
use std::io::{ErrorKind, Read};
use std::path::{Path, PathBuf};

use super::contents::Profile;
use super::encoding;
use crate::error::{Error, refuse};
use crate::folders;

const EXTENSION: &str = ".toml";
const MAX_NAME_BYTES: usize = 200;
const MAX_FILE_BYTES: u64 = 1 << 16;

/// The folder of the user's profiles. It need not exist.
pub fn folder() -> Result<PathBuf, Error> {
    Ok(folders::config_home()?.join("xtc/profiles"))
}

/// The names of the profiles, in order.
pub fn names() -> Result<Vec<String>, Error> {
    let folder = folder()?;
    let entries = match fs::read_dir(&folder) {
        Ok(entries) => entries,
        Err(error) if error.kind() == ErrorKind::NotFound => return Ok(Vec::new()),
        Err(error) => return Err(Error::file(&folder, error.to_string())),
    };
    let mut names = Vec::new();
    for entry in entries.flatten() {
        if let Some(file_name) = entry.file_name().to_str()
            && let Some(name) = file_name.strip_suffix(EXTENSION)
            && is_valid(name)
        {
            names.push(name.to_owned());
        }
    }
    names.sort();
    Ok(names)
}

/// The name under which a profile is stored, or would be. Letter case matters only if two
/// profiles differ in nothing else.
pub fn stored_name(typed: &str) -> Result<String, Error> {
    let name = checked_name(typed)?;
    let mut alike = names()?;
    alike.retain(|stored| stored.to_lowercase() == name.to_lowercase());
    match alike.as_slice() {
        [only] => Ok(only.clone()),
        _ => Ok(name.to_owned()),
    }
}

/// A name as it was typed, without the spaces around it and the file's ending.
pub fn checked_name(typed: &str) -> Result<&str, Error> {
    let name = typed.trim();
    let name = name.strip_suffix(EXTENSION).unwrap_or(name);
    if !is_valid(name) {
        refuse!(
            "{typed:?} cannot name a profile: a name has 1 to {MAX_NAME_BYTES} bytes, \
             no slash or line break, and no dot at the start"
        );
    }
    Ok(name)
}

/// `stem`, or else the first of `stem-2`, `stem-3` and so on that no profile has.
pub fn unused_name(stem: &str) -> Result<String, Error> {
    let mut name = stem.to_owned();
    let mut number = 1;
    while path(&name)?.symlink_metadata().is_ok() {
        number += 1;
        name = format!("{stem}-{number}");
    }
    Ok(name)
}

fn is_valid(name: &str) -> bool {
    let has_odd_letter = name.contains(|letter: char| letter == '/' || letter.is_control());
    (1..=MAX_NAME_BYTES).contains(&name.len()) && !name.starts_with('.') && !has_odd_letter
}

/// The file of the profile with this name. It need not exist.
pub fn path(name: &str) -> Result<PathBuf, Error> {
    exact_path(&stored_name(name)?)
}

/// Like [`path`], but in the letter case that is given.
pub fn exact_path(name: &str) -> Result<PathBuf, Error> {
    Ok(folder()?.join(format!("{}{EXTENSION}", checked_name(name)?)))
}

/// The text of a profile's file, or none if there is no such file.
pub fn read_text(path: &Path) -> Result<Option<String>, Error> {
    let unreadable = |error| Error::file(path, format!("the profile cannot be read: {error}"));
    // This comes before opening, since opening a pipe would wait forever.
    let metadata = match path.metadata() {
        Err(error) if error.kind() == ErrorKind::NotFound => {
            let Ok(target) = path.read_link() else {
                return Ok(None);
            };
            let cause = format!("it is a link to {}, which is not there", target.display());
            return Err(Error::file(path, cause));
        }
        other => other.map_err(unreadable)?,
    };
    if !metadata.is_file() || metadata.len() > MAX_FILE_BYTES {
        let cause = format!("a profile is a text file of up to {MAX_FILE_BYTES} bytes");
        return Err(Error::file(path, cause));
    }
    let mut bytes = Vec::new();
    let file = File::open(path).map_err(unreadable)?;
    file.take(MAX_FILE_BYTES)
        .read_to_end(&mut bytes)
        .map_err(unreadable)?;
    Ok(Some(encoding::decode(&bytes)))
}

impl Profile {
    /// Reads the profile with this name.
    pub fn read(name: &str) -> Result<Self, Error> {
        let path = path(name)?;
        match read_text(&path)? {
            Some(text) => Self::parse(&text, &path),
            None => Err(no_such_profile(name)),
        }
    }
}

/// The error for a name that no profile has.
pub fn no_such_profile(name: &str) -> Error {
    let names = names().unwrap_or_default();
    let others = if names.is_empty() {
        "xtc profile save makes one".to_owned()
    } else {
        format!("these are the profiles: {}", names.join(", "))
    };
    Error::Settings(format!("there is no profile {name:?}; {others}"))
}

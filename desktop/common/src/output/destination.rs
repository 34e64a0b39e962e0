//! Where a file is to be written, and what becomes of one that is already there.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use xtc_design::Filter;
use xtc_design::profile::{self, Profile};
use xtc_design::settings::file_name;

/// Each file that a user names has this in it, as the name of the program that wrote it.
pub const SIGNATURE: &str = "xtc crosstalk canceller";
/// A measurement has this in place of the plain signature, since it cannot be made again.
pub(super) const MEASUREMENT_SIGNATURE: &str = "xtc measurement";
/// How every SOFA file starts. xtc writes none but measurements.
const HDF5_START: &[u8] = b"\x89HDF";
/// The signature is this near to an end of the file. A cover picture may come before it.
const SIGNATURE_REACH_BYTES: u64 = 16 << 20;

#[derive(Clone)]
pub struct Destination {
    pub path: PathBuf,
    /// A file that is there is kept under another name, and the user is told.
    pub keeps_backup: bool,
}

impl<T: AsRef<Path> + ?Sized> From<&T> for Destination {
    fn from(path: &T) -> Self {
        Self {
            path: path.as_ref().to_owned(),
            keeps_backup: false,
        }
    }
}

impl Destination {
    /// Keeps a backup of a file that [is precious](is_precious).
    pub fn guarded(path: &Path) -> Self {
        Self {
            path: path.to_owned(),
            keeps_backup: is_precious(path),
        }
    }
}

/// Whether there is a file with something in it, which xtc could not make again.
pub fn is_precious(path: &Path) -> bool {
    match path.metadata() {
        Ok(file) if file.is_file() && file.len() > 0 => {
            !is_signed(path, file.len()).unwrap_or(false) || is_a_profiles_head(path)
        }
        _ => false,
    }
}

/// Releases up to 0.1.1 signed a measured WAV file as they did a filter.
fn is_a_profiles_head(path: &Path) -> bool {
    let names = profile::names().unwrap_or_default();
    let profiles = names.iter().filter_map(|name| Profile::read(name).ok());
    let mut heads = profiles.filter_map(|profile| profile.settings_for(Filter::Xtc).hrtf_file);
    heads.any(|head| is_same_file(&file_name::to_path(&head), path))
}

/// Whether two names lead to one file.
pub fn is_same_file(first: &Path, second: &Path) -> bool {
    match (first.metadata(), second.metadata()) {
        (Ok(first), Ok(second)) => first.dev() == second.dev() && first.ino() == second.ino(),
        _ => false,
    }
}

fn is_signed(path: &Path, length: u64) -> std::io::Result<bool> {
    let mut file = File::open(path)?;
    for start in [0, length.saturating_sub(SIGNATURE_REACH_BYTES)] {
        let mut bytes = Vec::new();
        file.seek(SeekFrom::Start(start))?;
        (&file)
            .take(SIGNATURE_REACH_BYTES)
            .read_to_end(&mut bytes)?;
        if bytes.starts_with(HDF5_START) {
            return Ok(false);
        }
        let mut parts = bytes.windows(SIGNATURE.len());
        if parts.any(|part| part == SIGNATURE.as_bytes()) {
            return Ok(true);
        }
    }
    Ok(false)
}

//! Where a file is to be written, and what becomes of one that is already there.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

/// Each file that a user names has this in it, as the name of the program that wrote it.
pub const SIGNATURE: &str = "xtc crosstalk canceller";
/// It is this near to an end of the file. A cover picture may come before it.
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

/// Whether there is a file with something in it, which xtc did not write.
pub fn is_someone_elses(path: &Path) -> bool {
    match path.metadata() {
        Ok(file) if file.is_file() && file.len() > 0 => {
            !is_signed(path, file.len()).unwrap_or(false)
        }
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
        let mut parts = bytes.windows(SIGNATURE.len());
        if parts.any(|part| part == SIGNATURE.as_bytes()) {
            return Ok(true);
        }
    }
    Ok(false)
}

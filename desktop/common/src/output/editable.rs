//! Configurations that xtc writes, and that their user may then edit.
//!
//! The last line is a comment with a checksum of the rest, which shows whether that has happened.

use std::path::Path;

use super::destination::Destination;

const STAMP_START: &str =
    "# By this checksum xtc sees that you have edited the file, and keeps it: ";

/// A configuration in a language whose comments start with `#`.
pub struct Editable {
    /// With the checksum's line.
    pub text: String,
    stamp: String,
}

impl Editable {
    pub fn new(body: &str) -> Self {
        let body = format!("{}\n", body.trim_end());
        let stamp = format!("{STAMP_START}{}", checksum(&body));
        let text = format!("{body}{stamp}\n");
        Self { text, stamp }
    }

    /// Where to write it. None if the file there was made from the same text: if the user has
    /// edited it since, those edits still hold.
    pub fn destination(&self, path: &Path) -> Option<Destination> {
        let earlier = read_regular_file(path).unwrap_or_default();
        if earlier.lines().any(|line| line == self.stamp) {
            return None;
        }
        // Releases up to 0.1.1 wrote no checksum.
        let is_same = Self::new(&earlier).text == self.text;
        Some(Destination {
            path: path.to_owned(),
            keeps_backup: is_edited(path) && !is_same,
        })
    }
}

/// Whether there is a file that is not just as [`Editable`] made it.
pub fn is_edited(path: &Path) -> bool {
    let Some(text) = read_regular_file(path) else {
        return path.exists();
    };
    let body = text.split(STAMP_START).next().unwrap_or_default();
    Editable::new(body).text != text
}

/// Opening anything else, such as a pipe, could wait forever.
fn read_regular_file(path: &Path) -> Option<String> {
    let bytes = path.is_file().then(|| std::fs::read(path))?.ok()?;
    Some(String::from_utf8_lossy(&bytes).into_owned())
}

/// FNV-1a.
pub fn checksum(text: &str) -> String {
    let mut hash: u64 = 0xcbf2_9ce4_8422_2325;
    for byte in text.bytes() {
        hash = (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
    }
    format!("{hash:016x}")
}

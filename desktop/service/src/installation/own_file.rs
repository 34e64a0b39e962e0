//! A file that xtc keeps in another program's configuration.

use std::path::PathBuf;

use anyhow::{Context, Result, bail};
use xtc_common::output::{self, Editable};

pub(super) struct OwnFile {
    pub path: PathBuf,
    /// The line by which the file is known to be ours.
    pub heading: &'static str,
}

impl OwnFile {
    pub(super) fn is_there(&self) -> bool {
        let text = output::read_if_present(&self.path);
        text.is_ok_and(|text| text.is_some_and(|text| text.contains(self.heading)))
    }

    /// Fails if a file is in the way that xtc did not write.
    pub(super) fn check(&self) -> Result<()> {
        match output::read_if_present(&self.path)? {
            Some(text) if !text.contains(self.heading) => bail!(
                "{} is left alone: xtc did not write it; move it away first",
                self.path.display()
            ),
            _ => Ok(()),
        }
    }

    /// The user's edits stay, or are kept as a backup if the text has changed.
    pub(super) fn write(&self, body: &str) -> Result<()> {
        let contents = Editable::new(&format!("{}{body}", self.heading));
        let Some(mut destination) = contents.destination(&self.path) else {
            return Ok(());
        };
        // A graph of format 1 has a checksum of its own, by which its edits have been rescued.
        destination.keeps_backup &= self.is_there();
        output::make_folder_for(&self.path)?;
        output::write(destination, &contents.text)
    }

    /// Somebody else's file stays, and one of ours that was edited is kept as a backup.
    pub(super) fn remove(&self) -> Result<()> {
        if !self.is_there() {
            return Ok(());
        }
        if output::is_edited(&self.path) {
            let cannot = || format!("cannot remove {}", self.path.display());
            return output::set_aside(&self.path).with_context(cannot);
        }
        output::remove(&self.path)
    }
}

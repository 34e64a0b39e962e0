//! Keeps a slip of the hand from destroying a file.

use std::io::IsTerminal;
use std::path::Path;

use anyhow::{Result, ensure};
use xtc_common::output::{self, Destination};

/// The destination for an output that the user has named. A file that xtc wrote is replaced, since
/// scripts rely on that. For any other, this asks if there is a terminal, or else keeps a backup.
pub(crate) fn destination(path: &Path) -> Result<Destination> {
    let mut destination = Destination::from(path);
    if !output::is_someone_elses(path) {
        return Ok(destination);
    }
    if has_terminal() {
        let question = format!("{} was not written by xtc. Overwrite it?", path.display());
        ensure!(ask(&question)?, "{} is left as it was", path.display());
    } else {
        destination.keeps_backup = true;
    }
    Ok(destination)
}

pub(crate) fn has_terminal() -> bool {
    std::io::stdin().is_terminal() && std::io::stderr().is_terminal()
}

/// Anything but a yes is a no.
pub(crate) fn ask(question: &str) -> Result<bool> {
    eprint!("{question} [y/N] ");
    let mut answer = String::new();
    std::io::stdin().read_line(&mut answer)?;
    Ok(matches!(answer.trim().to_lowercase().as_str(), "y" | "yes"))
}

//! Keeps a slip of the hand from destroying a file.

use std::io::IsTerminal;
use std::path::Path;

use anyhow::{Result, ensure};
use xtc_common::output::Destination;

/// The destination for an output that the user has named. A file that xtc can make again is
/// replaced, since scripts rely on that.
pub(crate) fn destination(path: &Path) -> Result<Destination> {
    confirmed(Destination::guarded(path))
}

/// Asks before a file is replaced that would otherwise be kept as a backup, if there is a terminal.
pub(crate) fn confirmed(mut destination: Destination) -> Result<Destination> {
    if destination.keeps_backup && has_terminal() {
        let path = destination.path.display();
        let question = format!("xtc could not make {path} again. Overwrite it?");
        ensure!(ask(&question)?, "{path} is left as it was");
        destination.keeps_backup = false;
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

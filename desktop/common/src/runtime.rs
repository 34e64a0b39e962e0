//! What lasts only until the user logs out: sockets, locks and logs.

use std::env;
use std::fs::File;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};

/// A file beside the daemon's socket.
pub fn path(name: &str) -> Result<PathBuf> {
    let folder = env::var_os("PIPEWIRE_RUNTIME_DIR").or_else(|| env::var_os("XDG_RUNTIME_DIR"));
    Ok(PathBuf::from(folder.context("XDG_RUNTIME_DIR is not set")?).join(name))
}

/// Opens such a file to add to it or to lock it, and makes it if need be.
pub fn open(name: &str) -> Result<File> {
    let path = path(name)?;
    let file = File::options().append(true).create(true).open(&path);
    file.with_context(|| format!("cannot open {}", path.display()))
}

/// Polls until a condition holds. False if it did not in time.
pub fn wait_until(patience: Duration, mut condition: impl FnMut() -> bool) -> bool {
    let started = Instant::now();
    while !condition() {
        if started.elapsed() > patience {
            return false;
        }
        std::thread::sleep(Duration::from_millis(20));
    }
    true
}

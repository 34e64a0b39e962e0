//! Starting the service, now and at every login: by systemd if there is one, or else by ourselves.

use std::os::unix::process::CommandExt;
use std::process::{Command, Stdio};

use anyhow::{Context, Result};

use super::{drop_in, systemd};
use xtc_common::programs;

/// Fails if a file that this would write is somebody else's.
pub(crate) fn check_autostart() -> Result<()> {
    let drop_in = drop_in::file()?;
    drop_in.check()?;
    // While the daemon starts the service, a unit of the user's own is not in the way.
    if drop_in.is_there() {
        return Ok(());
    }
    systemd::file()?.check()
}

pub(crate) fn enable_autostart() -> Result<()> {
    let command = programs::command()?;
    // A systemd that does not see our files, or does not answer, is as good as none.
    if systemd::is_available() && systemd::enable(&command).is_ok() {
        drop_in::file()?.remove()
    } else {
        drop_in::write(&command)
    }
}

pub(crate) fn disable_autostart() -> Result<()> {
    drop_in::file()?.remove()?;
    systemd::disable()
}

/// Starts the service without waiting for it.
pub(crate) fn start_service() -> Result<()> {
    if systemd::is_supervising() {
        return systemd::start();
    }
    let path = programs::command()?;
    let mut keeper = Command::new(&path)
        .args(["pipewire", "keep"])
        .current_dir("/")
        // Ctrl-C in this terminal must not reach it.
        .process_group(0)
        .stdin(Stdio::null())
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .spawn()
        .with_context(|| format!("cannot run {}", path.display()))?;
    // A program that outlives the keeper must not be left with a zombie.
    std::thread::spawn(move || keeper.wait());
    Ok(())
}

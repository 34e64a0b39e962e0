//! The service as a systemd user unit.

use std::env;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};
use xtc_design::folders;

use xtc_common::output;

use super::own_file::OwnFile;

/// The service exits with this when it has nothing to do, and is then not started again.
pub(crate) const FINISHED_STATUS: u8 = 3;
const UNIT: &str = "xtc.service";
const HEADING: &str = "# Written by `xtc pipewire install`. `xtc pipewire remove` takes it out.\n";

/// Whether this user has a systemd of their own running.
pub(super) fn is_available() -> bool {
    let folder = env::var_os("XDG_RUNTIME_DIR").map(PathBuf::from);
    folder.is_some_and(|folder| folder.join("systemd/private").exists())
}

/// Whether it is systemd that starts the service, and starts it again.
pub(crate) fn is_supervising() -> bool {
    is_available() && file().is_ok_and(|file| file.is_there())
}

fn path() -> Result<PathBuf> {
    Ok(folders::config_home()?.join("systemd/user").join(UNIT))
}

pub(super) fn file() -> Result<OwnFile> {
    Ok(OwnFile {
        path: path()?,
        heading: HEADING,
    })
}

pub(super) fn enable(command: &Path) -> Result<()> {
    let file = file()?;
    file.check()?;
    file.write(&unit(command))?;
    let enabled = systemctl(&["daemon-reload"]).and_then(|()| systemctl(&["enable", UNIT]));
    if enabled.is_err() {
        file.remove()?;
    }
    enabled
}

pub(super) fn start() -> Result<()> {
    systemctl(&["start", UNIT])
}

pub(super) fn disable() -> Result<()> {
    let file = file()?;
    if !file.is_there() {
        return Ok(());
    }
    // With no systemd to ask, the link that `enable` made is removed by hand.
    if !is_available() || systemctl(&["disable", "--now", UNIT]).is_err() {
        output::remove(&file.path.with_file_name("default.target.wants").join(UNIT))?;
    }
    file.remove()
}

fn systemctl(arguments: &[&str]) -> Result<()> {
    let mut command = Command::new("systemctl");
    command.arg("--user").args(arguments).stdin(Stdio::null());
    let output = command.output().context("cannot run systemctl")?;
    ensure!(
        output.status.success(),
        "systemctl --user {} failed: {}",
        arguments.join(" "),
        String::from_utf8_lossy(&output.stderr).trim_end()
    );
    Ok(())
}

fn unit(command: &Path) -> String {
    // systemd refuses a program whose path holds a quote, but takes any argument.
    let command = quote(command);
    format!(
        "[Unit]
Description=Crosstalk cancellation for loudspeakers
After=pipewire.service wireplumber.service
StartLimitIntervalSec=10
StartLimitBurst=20

[Service]
ExecStart=/bin/sh -c 'exec \"$$0\" pipewire serve' {command}
Restart=always
RestartSec=0
RestartPreventExitStatus={FINISHED_STATUS}
SuccessExitStatus={FINISHED_STATUS}
Slice=session.slice
SyslogIdentifier=xtc

[Install]
WantedBy=default.target
"
    )
}

/// One word of a unit's command line, in which systemd expands nothing.
fn quote(path: &Path) -> String {
    let mut quoted = String::from('"');
    for &byte in path.as_os_str().as_bytes() {
        match byte {
            b'%' => quoted += "%%",
            b'$' => quoted += "$$",
            b'"' | b'\\' | ..b' ' | 0x7f.. => quoted += &format!("\\x{byte:02x}"),
            _ => quoted.push(byte.into()),
        }
    }
    quoted + "\""
}

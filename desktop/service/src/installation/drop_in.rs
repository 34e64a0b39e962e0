//! Starting the service where there is no systemd: the daemon does it, as a file in its own
//! configuration tells it to.

use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use anyhow::Result;
use xtc_design::folders;

use super::own_file::OwnFile;

const HEADING: &str = "# Written by `xtc pipewire install`, to start xtc's service at login.\n";

pub(super) fn path() -> Result<PathBuf> {
    Ok(folders::config_home()?.join("pipewire/pipewire.conf.d/60-xtc.conf"))
}

pub(super) fn file() -> Result<OwnFile> {
    Ok(OwnFile {
        path: path()?,
        heading: HEADING,
    })
}

pub(super) fn write(command: &Path) -> Result<()> {
    // The daemon splits the arguments at spaces, whatever the quotes. So there is no space in this
    // script: the shell puts them in.
    let path_text = printf_format(command);
    let script =
        format!("exec${{IFS}}\"$(printf${{IFS}}'{path_text}')\"${{IFS}}pipewire${{IFS}}keep");
    let arguments = serde_json::to_string(&format!("-c {script}"))?;
    file()?.write(&format!(
        "context.exec = [ {{ path = \"/bin/sh\" args = {arguments} }} ]\n"
    ))
}

/// A format for which `printf` prints the path, and in which a shell finds nothing to act on.
fn printf_format(path: &Path) -> String {
    let mut format = String::new();
    for &byte in path.as_os_str().as_bytes() {
        if byte.is_ascii_alphanumeric() || b"/._-".contains(&byte) {
            format.push(byte.into());
        } else {
            format += &format!("\\{byte:03o}");
        }
    }
    format
}

//! Starting the service where there is no systemd: the daemon does it, as a file in its own
//! configuration tells it to.

use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use xtc_design::folders;

use xtc_common::output;

const HEADING: &str = "# Written by `xtc pipewire install`, to start xtc's service at login.\n";

pub(super) fn path() -> Result<PathBuf> {
    Ok(folders::config_home()?.join("pipewire/pipewire.conf.d/60-xtc.conf"))
}

/// Fails if a file is in the way that xtc did not write.
pub(super) fn check() -> Result<()> {
    let path = path()?;
    match output::read_if_present(&path)? {
        Some(text) if !text.contains(HEADING) => bail!(
            "{} is left alone: xtc did not write it; move it away first",
            path.display()
        ),
        _ => Ok(()),
    }
}

pub(super) fn write(command: &Path) -> Result<()> {
    // The daemon splits the arguments at spaces, whatever the quotes. So there is no space in this
    // script: the shell puts them in.
    let path_text = printf_format(command);
    let script =
        format!("exec${{IFS}}\"$(printf${{IFS}}'{path_text}')\"${{IFS}}pipewire${{IFS}}keep");
    let arguments = serde_json::to_string(&format!("-c {script}"))?;
    let text = format!("{HEADING}context.exec = [ {{ path = \"/bin/sh\" args = {arguments} }} ]\n");
    output::write_with_folder(&path()?, text)
}

pub(super) fn remove() -> Result<()> {
    output::remove(&path()?)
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

//! Files that appear whole or not at all, and standard output.

mod destination;
mod editable;
mod pending;
mod wav;

use std::io::{ErrorKind, Write};
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
pub use destination::{Destination, SIGNATURE, is_precious, is_same_file};
pub use editable::{Editable, checksum, is_edited};
pub(crate) use pending::free_backup_name;
pub use pending::{PendingFile, set_aside};
use pending::{cannot_write, folder_of};
pub use wav::{MAX_WAV_BYTES, write_measurement_wav, write_wav};

pub fn write(destination: impl Into<Destination>, bytes: impl AsRef<[u8]>) -> Result<()> {
    filled(&destination.into(), bytes.as_ref())?.finish()
}

/// Like [`write_with_folder`], but it goes on after Ctrl-C. That is for a file that must not be
/// left at odds with others.
pub(crate) fn write_uninterrupted(path: &Path, bytes: &[u8]) -> Result<()> {
    make_folder_for(path)?;
    filled(&path.into(), bytes)?.finish_uninterrupted()
}

fn filled(destination: &Destination, bytes: &[u8]) -> Result<PendingFile> {
    let pending = PendingFile::new(destination)?;
    let written = pending.file().write_all(bytes);
    written.with_context(|| cannot_write(&destination.path))?;
    Ok(pending)
}

/// Like [`write`], but makes the file's folder if it is missing.
pub fn write_with_folder(path: &Path, bytes: impl AsRef<[u8]>) -> Result<()> {
    make_folder_for(path)?;
    write(path, bytes)
}

pub fn make_folder_for(path: &Path) -> Result<()> {
    std::fs::create_dir_all(folder_of(path)).with_context(|| cannot_write(path))
}

/// Removes a file, unless it is gone already.
pub fn remove(path: &Path) -> Result<()> {
    match std::fs::remove_file(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(()),
        result => result.with_context(|| format!("cannot remove {}", path.display())),
    }
}

/// A file's text, or none if there is no such file.
pub fn read_if_present(path: &Path) -> Result<Option<String>> {
    match std::fs::read(path) {
        Ok(bytes) => Ok(Some(String::from_utf8_lossy(&bytes).into_owned())),
        Err(error) if error.kind() == ErrorKind::NotFound && !path.is_symlink() => Ok(None),
        Err(error) => Err(error).with_context(|| format!("cannot read {}", path.display())),
    }
}

/// Refuses an output that is one of the inputs, under any name.
pub fn protect_inputs(
    inputs: impl IntoIterator<Item = impl AsRef<Path>>,
    output: &Path,
) -> Result<()> {
    for input in inputs {
        let input = input.as_ref();
        ensure!(
            !is_same_file(input, output),
            "{} is the input {}, which will not be overwritten",
            output.display(),
            input.display()
        );
    }
    Ok(())
}

/// Writes to standard output. A reader that has seen enough, such as `head`, is no error.
pub fn print(text: &str) -> Result<()> {
    let mut stdout = std::io::stdout();
    let written = stdout.write_all(text.as_bytes());
    match written.and_then(|()| stdout.flush()) {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
        result => result.context("cannot write to standard output"),
    }
}

/// An absolute path as text, for a configuration that is read from another folder.
pub fn absolute(path: &Path) -> Result<String> {
    match std::path::absolute(path)?.to_str() {
        Some(text) => Ok(text.to_owned()),
        None => bail!("{} is not UTF-8, as a configuration needs", path.display()),
    }
}

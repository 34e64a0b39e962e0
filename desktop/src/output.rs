//! Files that appear whole or not at all, and standard output.

use std::fs::{File, Permissions};
use std::io::{BufWriter, ErrorKind, Write};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, bail, ensure};
use tempfile::NamedTempFile;

use crate::interrupt;

/// A WAV file counts its bytes in 32 bits, and some of them go to its header.
pub const MAX_WAV_BYTES: u64 = u32::MAX as u64 - 4096;

/// A file that is being written under a temporary name beside its destination.
///
/// [`Self::finish`] renames it into place. If it is dropped before that, it leaves nothing, and an
/// earlier file at the destination stays as it was.
pub struct PendingFile {
    temporary: NamedTempFile,
    destination: PathBuf,
}

impl PendingFile {
    pub fn new(path: &Path) -> Result<Self> {
        interrupt::catch_signals();
        // Write through a link, and keep an earlier file's permissions.
        let destination = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        let permissions = match destination.metadata() {
            Ok(earlier) if earlier.is_file() => earlier.permissions(),
            Ok(_) => bail!("{} is not a file", path.display()),
            Err(_) => Permissions::from_mode(0o666),
        };
        let temporary = tempfile::Builder::new()
            .prefix(".xtc-")
            .permissions(permissions)
            .tempfile_in(folder_of(&destination))
            // The error itself would name the temporary file, which the user does not know.
            .map_err(|error| anyhow!("{}: {}", cannot_write(path), error.kind()))?;
        Ok(Self {
            temporary,
            destination,
        })
    }

    pub fn file(&self) -> &File {
        self.temporary.as_file()
    }

    pub fn finish(self) -> Result<()> {
        interrupt::check()?;
        self.file()
            .sync_all()
            .with_context(|| cannot_write(&self.destination))?;
        self.temporary
            .persist(&self.destination)
            .with_context(|| cannot_write(&self.destination))?;
        Ok(())
    }
}

fn folder_of(path: &Path) -> &Path {
    match path.parent() {
        Some(folder) if !folder.as_os_str().is_empty() => folder,
        _ => Path::new("."),
    }
}

fn cannot_write(path: &Path) -> String {
    format!("cannot write {}", path.display())
}

pub fn write(path: &Path, bytes: impl AsRef<[u8]>) -> Result<()> {
    let pending = PendingFile::new(path)?;
    pending
        .file()
        .write_all(bytes.as_ref())
        .with_context(|| cannot_write(path))?;
    pending.finish()
}

/// Like [`write`], but makes the file's folder if it is missing.
pub fn write_with_folder(path: &Path, bytes: impl AsRef<[u8]>) -> Result<()> {
    std::fs::create_dir_all(folder_of(path)).with_context(|| cannot_write(path))?;
    write(path, bytes)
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

/// Writes a float WAV file that starts with `lead_frames` of silence. The channels have one length.
pub fn write_wav(
    path: &Path,
    rate: u32,
    lead_frames: usize,
    channels: &[impl AsRef<[f32]>],
) -> Result<()> {
    let channels: Vec<&[f32]> = channels.iter().map(AsRef::as_ref).collect();
    let frames = lead_frames + channels[0].len();
    let bytes = frames * channels.len() * size_of::<f32>();
    ensure!(
        bytes as u64 <= MAX_WAV_BYTES,
        "{} would be over WAV's limit of 4 GiB",
        path.display()
    );
    let pending = PendingFile::new(path)?;
    encode_wav(pending.file(), rate, lead_frames, &channels).with_context(|| cannot_write(path))?;
    pending.finish()
}

fn encode_wav(
    file: &File,
    rate: u32,
    lead_frames: usize,
    channels: &[&[f32]],
) -> hound::Result<()> {
    let format = hound::WavSpec {
        channels: channels.len() as u16,
        sample_rate: rate,
        bits_per_sample: 32,
        sample_format: hound::SampleFormat::Float,
    };
    let mut writer = hound::WavWriter::new(BufWriter::new(file), format)?;
    for _ in 0..lead_frames * channels.len() {
        writer.write_sample(0.0f32)?;
    }
    for frame in 0..channels[0].len() {
        for channel in channels {
            writer.write_sample(channel[frame])?;
        }
    }
    writer.finalize()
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

fn is_same_file(first: &Path, second: &Path) -> bool {
    match (first.metadata(), second.metadata()) {
        (Ok(first), Ok(second)) => first.dev() == second.dev() && first.ino() == second.ino(),
        _ => false,
    }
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

//! Files that appear whole or not at all, and standard output.

use std::fs::{self, File, Permissions};
use std::io::{BufWriter, ErrorKind, Write};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use tempfile::NamedTempFile;

use crate::interrupt;

/// A WAV file counts its bytes in 32 bits.
pub(crate) const MAX_WAV_BYTES: u64 = u32::MAX as u64 - 4096;

/// A temporary file beside its destination. Dropped, it leaves nothing.
pub(crate) struct Pending {
    temporary: NamedTempFile,
    destination: PathBuf,
}

impl Pending {
    pub(crate) fn new(path: &Path) -> Result<Self> {
        interrupt::check()?;
        // Write through a link, and keep an earlier file's permissions.
        let destination = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        let earlier = destination.metadata().ok();
        ensure!(
            earlier.as_ref().is_none_or(|earlier| earlier.is_file()),
            "{} is not a file",
            path.display()
        );
        let permissions = earlier.map_or(Permissions::from_mode(0o666), |earlier| {
            earlier.permissions()
        });
        let folder = destination
            .parent()
            .filter(|folder| !folder.as_os_str().is_empty())
            .unwrap_or(Path::new("."));
        let temporary = tempfile::Builder::new()
            .prefix(".xtc-")
            .permissions(permissions)
            .tempfile_in(folder);
        let temporary = temporary.map_err(|error| {
            anyhow::anyhow!("cannot write {}: {}", path.display(), error.kind())
        })?;
        Ok(Self {
            temporary,
            destination,
        })
    }

    pub(crate) fn file(&self) -> &File {
        self.temporary.as_file()
    }

    pub(crate) fn finish(self) -> Result<()> {
        interrupt::check()?;
        let failed = || format!("cannot write {}", self.destination.display());
        self.temporary.as_file().sync_all().with_context(failed)?;
        self.temporary
            .persist(&self.destination)
            .map(drop)
            .with_context(failed)
    }
}

pub(crate) fn write(path: &Path, bytes: impl AsRef<[u8]>) -> Result<()> {
    let pending = Pending::new(path)?;
    pending
        .file()
        .write_all(bytes.as_ref())
        .with_context(|| format!("cannot write {}", path.display()))?;
    pending.finish()
}

/// A float WAV file, after `lead` frames of silence. The channels have one length.
pub(crate) fn write_wav(path: &Path, rate: u32, lead: usize, channels: &[&[f32]]) -> Result<()> {
    let frames = lead + channels[0].len();
    ensure!(
        (4 * frames * channels.len()) as u64 <= MAX_WAV_BYTES,
        "{} would be over WAV's limit of 4 GiB",
        path.display()
    );
    let pending = Pending::new(path)?;
    let format = hound::WavSpec {
        channels: channels.len() as u16,
        sample_rate: rate,
        bits_per_sample: 32,
        sample_format: hound::SampleFormat::Float,
    };
    let write = || {
        let mut writer = hound::WavWriter::new(BufWriter::new(pending.file()), format)?;
        for frame in 0..frames {
            channels.iter().try_for_each(|channel| {
                writer.write_sample(frame.checked_sub(lead).map_or(0.0, |at| channel[at]))
            })?;
        }
        writer.finalize()
    };
    write().with_context(|| format!("cannot write {}", path.display()))?;
    pending.finish()
}

/// Refuses an output that is one of the inputs, under any name.
pub(crate) fn spare<'a>(inputs: impl IntoIterator<Item = &'a Path>, output: &Path) -> Result<()> {
    let identity = |path: &Path| fs::metadata(path).ok().map(|file| (file.dev(), file.ino()));
    if let Some(input) = inputs
        .into_iter()
        .find(|input| identity(input).is_some_and(|input| Some(input) == identity(output)))
    {
        bail!(
            "{} is the input {}, which will not be overwritten",
            output.display(),
            input.display()
        );
    }
    Ok(())
}

/// A reader that has seen enough, such as `head`, is no error.
pub(crate) fn print(text: &str) -> Result<()> {
    match std::io::stdout()
        .write_all(text.as_bytes())
        .and_then(|()| std::io::stdout().flush())
    {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(error).context("cannot write to standard output")
        }
        _ => Ok(()),
    }
}

/// An absolute path as text, for a configuration that is read from another folder.
pub(crate) fn absolute(path: &Path) -> Result<String> {
    let absolute = std::path::absolute(path)?.into_os_string().into_string();
    absolute
        .ok()
        .with_context(|| format!("{} is not UTF-8, as a configuration needs", path.display()))
}

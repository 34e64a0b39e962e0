//! Decoders for audio files and measured heads.

mod audio;
mod flac;
mod measurements;
pub(crate) mod resample;
mod sofa;
mod sofa_spectra;
mod wav;

use std::io::Read;
use std::panic::{UnwindSafe, catch_unwind};
use std::path::Path;

pub use audio::Audio;
pub(crate) use measurements::{Measurement, Measurements};

use crate::error::Error;

const MAX_FILE_BYTES: u64 = 1 << 30;
/// The most samples that a file may hold once decoded, over all its channels or directions.
pub(crate) const MAX_SAMPLES: usize = 1 << 27;
const FILE_RATES: std::ops::RangeInclusive<f64> = 4000.0..=768_000.0;
/// Far above any real sample, and low enough that no sum of them overflows.
const MAX_MAGNITUDE: f32 = 1e10;

/// Why a file cannot serve, before its name is added.
type Cause = String;

/// Returns a [`Cause`] with a formatted message.
macro_rules! reject {
    ($($message:tt)+) => { return Err(format!($($message)+)) };
}
use reject;

/// Reads a file and hands it to a parser, whose panic on damaged data becomes an error like any other.
fn parse_file<T>(
    path: &Path,
    parse: impl FnOnce(Vec<u8>) -> Result<T, Cause> + UnwindSafe,
) -> Result<T, Error> {
    let parsed = read_bytes(path).and_then(|bytes| {
        catch_unwind(|| parse(bytes)).unwrap_or_else(|_| reject!("the file is damaged"))
    });
    parsed.map_err(|cause| Error::file(path, cause))
}

fn read_bytes(path: &Path) -> Result<Vec<u8>, Cause> {
    let unreadable = |error: std::io::Error| match error.kind() {
        std::io::ErrorKind::NotFound => "there is no such file".into(),
        _ => format!("the file cannot be read: {error}"),
    };
    // Before opening, since opening a pipe would wait forever.
    let metadata = path.metadata().map_err(unreadable)?;
    match metadata.len() {
        _ if !metadata.is_file() => reject!("this is a folder, a pipe or a device, not a file"),
        0 => reject!("the file is empty"),
        size if size > MAX_FILE_BYTES => {
            reject!("the file is {size} bytes, over the limit of 1 GiB")
        }
        size => {
            let mut bytes = Vec::with_capacity(size as usize);
            std::fs::File::open(path)
                .and_then(|file| file.take(size).read_to_end(&mut bytes))
                .map_err(unreadable)?;
            Ok(bytes)
        }
    }
}

fn check_rate(rate: f64) -> Result<(), Cause> {
    if !FILE_RATES.contains(&rate) {
        reject!(
            "its sample rate is {rate} Hz, not from {} to {}",
            FILE_RATES.start(),
            FILE_RATES.end()
        );
    }
    Ok(())
}

fn check_count(samples: u64) -> Result<(), Cause> {
    if samples > MAX_SAMPLES as u64 {
        reject!("it holds {samples} samples, over the limit of {MAX_SAMPLES}");
    }
    Ok(())
}

fn check_samples(samples: &[f32]) -> Result<(), Cause> {
    match samples
        .iter()
        .find(|sample| sample.is_nan() || sample.abs() > MAX_MAGNITUDE)
    {
        Some(sample) if sample.is_finite() => {
            reject!("it holds a sample of {sample:e}, which is not sound")
        }
        Some(sample) => reject!("it holds a sample that is not finite ({sample})"),
        None => Ok(()),
    }
}

/// Where Debian's `libmysofa1` keeps MIT's KEMAR.
#[cfg(test)]
pub(crate) const MIT_KEMAR: &str = "/usr/share/libmysofa/MIT_KEMAR_normal_pinna.sofa";

#[cfg(test)]
pub(crate) fn mit_kemar() -> Option<std::sync::Arc<Measurements>> {
    if !Path::new(MIT_KEMAR).exists() {
        eprintln!("skipped: libmysofa1 is not installed");
        return None;
    }
    Some(Measurements::read(Path::new(MIT_KEMAR)).unwrap())
}

/// MIT's KEMAR. A test that calls this has `mit_kemar` in its name, so that it can be left out.
#[cfg(test)]
pub(crate) fn read_mit_kemar() -> std::sync::Arc<Measurements> {
    Measurements::read(Path::new(MIT_KEMAR))
        .unwrap_or_else(|error| panic!("{error}; install the package libmysofa1"))
}

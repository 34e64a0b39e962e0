//! Measuring from recordings that were made elsewhere.

use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use clap::ValueEnum;
use xtc_design::settings::parse_in_range;
use xtc_design::{Settings, folders};
use xtc_measure::{Ears, MAX_RECORDING_SECONDS, MAX_YAW, OwnHead, Sweeps, Takes};
use xtc_media::Decoder;

use crate::notices;

/// One value of `--take`.
#[derive(Clone)]
pub(super) struct Recording {
    pub ears: Ears,
    pub yaw: f64,
    pub path: PathBuf,
}

pub(super) fn parse_yaw(text: &str) -> Result<f64, String> {
    // Adding zero turns -0 into 0.
    parse_in_range(text, "degrees", &(-MAX_YAW..=MAX_YAW)).map(|yaw| yaw + 0.0)
}

impl Recording {
    pub(super) fn parse(word: OsString) -> Result<Self, String> {
        let parts: Vec<&[u8]> = word.as_bytes().splitn(3, |&byte| byte == b':').collect();
        let [ear, yaw, file] = parts[..] else {
            return Err("it takes EAR:YAW:FILE, as in left:-10:take.wav".into());
        };
        let ears = Ears::from_str(String::from_utf8_lossy(ear).trim(), true);
        Ok(Self {
            ears: ears.map_err(|_| "EAR must be left, right or both")?,
            yaw: parse_yaw(&String::from_utf8_lossy(yaw))
                .map_err(|cause| format!("for YAW, {cause}"))?,
            // A shell leaves a tilde alone in the middle of a word.
            path: folders::expand_home(Path::new(OsStr::from_bytes(file))),
        })
    }
}

/// Each channel of a recording in any format, and its rate.
pub(super) fn read(path: &Path) -> Result<(Vec<Vec<f32>>, u32)> {
    Decoder::read_all(path, MAX_RECORDING_SECONDS)
        .with_context(|| format!("cannot read {}", path.display()))
}

pub(super) fn head_of(
    recordings: &[Recording],
    settings: &Settings,
    window_seconds: f64,
) -> Result<OwnHead> {
    let mut all = Vec::new();
    for Recording { ears, yaw, path } in recordings {
        let (channels, rate) = read(path)?;
        let takes = Takes::analyze(Sweeps::FULL, &channels, rate, *ears, *yaw, window_seconds)
            .with_context(|| path.display().to_string())?;
        if let Some(warning) = takes.warning {
            notices::warn(format!("{}: {warning}", path.display()));
        }
        all.extend(takes.by_ear);
    }
    OwnHead::combine(&all, settings)
}

//! The record of what is installed. The settings themselves are in a profile.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};
use xtc_design::folders;

use crate::channels::Channels;
use crate::output;

/// Format 1 was a graph among the daemon's own configuration.
const FORMAT: u64 = 2;
/// The profile for settings that are given as options.
pub const OWN_PROFILE: &str = "system-wide";

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Record {
    format: u64,
    pub profile: String,
    /// If false, the filter plays plain stereo.
    pub on: bool,
    pub channels: Channels,
    /// The speakers' node name.
    pub speakers: String,
    /// The socket that their card played to when they were chosen.
    pub port: Option<String>,
    /// While a graph of format 1 is still to be taken over: the amplitude ratio by which it was
    /// turned down for headroom.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub takeover_gain: Option<f32>,
}

impl Record {
    pub fn new(speakers: String, port: Option<String>) -> Self {
        Self {
            format: FORMAT,
            profile: OWN_PROFILE.into(),
            on: true,
            channels: Channels::Stereo,
            speakers,
            port,
            takeover_gain: None,
        }
    }

    pub fn path() -> Result<PathBuf> {
        Ok(folders::config_home()?.join("xtc/pipewire.json"))
    }

    /// None if nothing is installed.
    pub fn read() -> Result<Option<Self>> {
        Self::read_at(&Self::path()?)
    }

    /// Where the record waits after `remove`, for the next `install`.
    pub fn removed_path() -> Result<PathBuf> {
        Ok(Self::path()?.with_file_name("pipewire-removed.json"))
    }

    pub fn read_at(path: &Path) -> Result<Option<Self>> {
        let Some(text) = output::read_if_present(path)? else {
            return Ok(None);
        };
        let record = Self::parse(&text).with_context(|| path.display().to_string())?;
        Ok(Some(record))
    }

    pub(crate) fn parse(text: &str) -> Result<Self> {
        const DAMAGED: &str = "it is damaged; delete it, and run xtc pipewire install";
        let value: serde_json::Value = text.parse().context(DAMAGED)?;
        let format = value["format"].as_u64().context(DAMAGED)?;
        ensure!(format <= FORMAT, "a newer xtc wrote it");
        serde_json::from_value(value).context(DAMAGED)
    }

    /// Notes that the old graph's volume is now on the speakers, so that it is not moved twice.
    pub fn finish_takeover() -> Result<()> {
        if let Some(mut record) = Self::read()? {
            record.takeover_gain = None;
            record.write()?;
        }
        Ok(())
    }

    pub fn write(&self) -> Result<()> {
        if Self::read().is_ok_and(|stored| stored.as_ref() == Some(self)) {
            return Ok(());
        }
        output::write_with_folder(&Self::path()?, self.to_text()?)
    }

    pub(crate) fn to_text(&self) -> Result<String> {
        Ok(serde_json::to_string_pretty(self)? + "\n")
    }
}

//! The installed graph's file. A comment in it holds what it was made from, so there is one file to write atomically.

use std::collections::BTreeMap;
use std::io::ErrorKind;
use std::path::PathBuf;
use std::{env, fs};

use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};
use xtc_design::Settings;
use xtc_desktop::channels::Channels;
use xtc_desktop::output;

use crate::options::{filter_named, filter_word};

const HEADING: &str = "# Written by `xtc pipewire`. Change it with `xtc pipewire set`, and take it out with `xtc pipewire remove`.\n";
const RECORD: &str = "# xtc: ";
/// What follows this line is for the daemon only, and not for a graph run in a process of its own.
const DAEMON_ONLY: &str =
    "# Restarts the graph when the speakers come back, and stops it for headphones.\n";
const FORMAT: u32 = 1;

#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Record {
    format: u32,
    filter: String,
    /// Those that are not at their defaults, as they would be typed.
    settings: BTreeMap<String, String>,
    pub channels: Channels,
    pub speakers: String,
    /// The sound card's port at the time.
    pub port: Option<String>,
    /// The user's choice of default sink, before we made ours the default.
    pub earlier_default: Option<String>,
    /// The LADSPA library, or else the exported filters.
    pub library: Option<String>,
    pub files: Vec<String>,
    checksum: String,
}

#[derive(Clone)]
pub(super) struct Installed {
    pub settings: Settings,
    pub record: Record,
    /// The configuration proper.
    body: String,
}

fn folder(variable: &str, under_home: &str) -> Result<PathBuf> {
    let given = env::var_os(variable)
        .map(PathBuf::from)
        .filter(|path| path.is_absolute());
    given
        .or_else(|| Some(env::home_dir()?.join(under_home)))
        .context("there is no home folder")
}

pub(super) fn path() -> Result<PathBuf> {
    Ok(folder("XDG_CONFIG_HOME", ".config")?.join("pipewire/pipewire.conf.d/60-xtc.conf"))
}

pub(super) fn filter_folder() -> Result<PathBuf> {
    Ok(folder("XDG_DATA_HOME", ".local/share")?.join("xtc"))
}

/// FNV-1a, which unlike the standard hasher is the same in every release.
pub(super) fn checksum(text: &str) -> String {
    format!(
        "{:016x}",
        text.bytes()
            .fold(0xcbf2_9ce4_8422_2325, |hash: u64, byte| (hash
                ^ u64::from(byte))
            .wrapping_mul(0x100_0000_01b3))
    )
}

impl Installed {
    pub(super) fn new(settings: Settings, mut record: Record, graph: String) -> Self {
        // Through `env`, since a daemon that cannot run a command does not survive it in every version. It splits
        // the arguments at spaces.
        let command = env::current_exe()
            .ok()
            .and_then(|path| path.into_os_string().into_string().ok());
        let keeper = command
            .filter(|path| !path.contains(|letter: char| letter.is_whitespace() || "=\"\\".contains(letter)))
            .map(|path| {
                format!(
                    "{DAEMON_ONLY}context.exec = [ {{ path = \"/usr/bin/env\" args = \"{path} pipewire keep\" }} ]\n"
                )
            });
        let body = graph + &keeper.unwrap_or_default();
        (record.format, record.filter, record.checksum) =
            (FORMAT, filter_word(settings.filter).into(), checksum(&body));
        record.settings = settings
            .changes()
            .into_iter()
            .map(|(name, text)| (name.into(), text))
            .collect();
        Self {
            settings,
            record,
            body,
        }
    }

    /// An error if the file is there and is not ours.
    pub(super) fn read() -> Result<Option<Self>> {
        let path = path()?;
        let bytes = match fs::read(&path) {
            Err(error) if error.kind() == ErrorKind::NotFound && !path.is_symlink() => {
                return Ok(None);
            }
            other => other.with_context(|| format!("cannot read {}", path.display()))?,
        };
        Self::parse(&String::from_utf8_lossy(&bytes))
            .map(Some)
            .with_context(|| format!("{} is left alone", path.display()))
    }

    fn parse(text: &str) -> Result<Self> {
        let line = text
            .lines()
            .find(|line| line.starts_with(RECORD))
            .context("xtc did not write it; move it away first")?;
        let record: serde_json::Value =
            serde_json::from_str(&line[RECORD.len()..]).context("its xtc line is damaged")?;
        ensure!(
            record["format"]
                .as_u64()
                .is_some_and(|format| format <= u64::from(FORMAT)),
            "a newer xtc wrote it"
        );
        let record: Record = serde_json::from_value(record).context("its xtc line is damaged")?;
        let mut settings =
            Settings::new(filter_named(&record.filter).context("it names no known filter")?);
        record
            .settings
            .iter()
            .try_for_each(|(name, text)| settings.set_text(name, text))?;
        let body = text
            .replacen(HEADING, "", 1)
            .replacen(&format!("{line}\n"), "", 1);
        Ok(Self {
            settings,
            record,
            body,
        })
    }

    pub(super) fn graph(&self) -> &str {
        self.body.split(DAEMON_ONLY).next().unwrap_or_default()
    }

    pub(super) fn write(&self) -> Result<()> {
        let path = path()?;
        path.parent()
            .map(fs::create_dir_all)
            .transpose()
            .with_context(|| format!("cannot make the folder of {}", path.display()))?;
        output::write(
            &path,
            format!(
                "{HEADING}{RECORD}{}\n{}",
                serde_json::to_string(&self.record)?,
                self.body
            ),
        )
    }

    /// Before the file is replaced or removed: keeps a copy if it was edited by hand.
    pub(super) fn rescue_edits(&self) -> Result<()> {
        if checksum(&self.body) != self.record.checksum {
            let copy = path()?.with_added_extension(format!("edited-{}", checksum(&self.body)));
            fs::copy(path()?, &copy).with_context(|| format!("cannot write {}", copy.display()))?;
            eprintln!(
                "xtc: the graph was edited by hand; that version is kept as {}",
                copy.display()
            );
        }
        Ok(())
    }

    /// Deletes the exported filters, but for those that `successor` uses.
    pub(super) fn delete_files(&self, successor: Option<&Self>) -> Result<()> {
        let folder = filter_folder()?;
        let unused = self
            .record
            .files
            .iter()
            .filter(|file| successor.is_none_or(|next| !next.record.files.contains(file)));
        // One that is already gone is no loss, and the folder stays if it holds anything else.
        unused
            .map(PathBuf::from)
            .filter(|file| file.parent() == Some(&folder))
            .for_each(|file| drop(fs::remove_file(file)));
        drop(fs::remove_dir(folder));
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_first_format_opens_whole() {
        let text = r#"# xtc: {"format":1,"filter":"race","settings":{"layout":"panambio","span":"12.5"},"channels":"5.1","speakers":"dac","port":null,"earlier_default":"hdmi","library":"xtc","files":[],"checksum":"0"}
context.modules = []
"#;
        let Installed {
            settings,
            record,
            body,
        } = Installed::parse(text).unwrap();
        assert_eq!(
            settings.changes(),
            [("span", "12.5".into()), ("layout", "panambio".into())]
        );
        assert!(
            record.channels == Channels::FiveOne
                && record.speakers == "dac"
                && record.earlier_default.unwrap() == "hdmi"
        );
        assert_eq!(body, "context.modules = []\n");
        assert!(
            Installed::parse(&text.replace(":1,", ":2,"))
                .err()
                .unwrap()
                .to_string()
                .contains("newer")
        );
    }
}

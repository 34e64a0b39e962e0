//! Installed graphs of format 1, and turning them into a record and a profile.
//!
//! Such a graph is a file in the daemon's configuration. A comment in it holds, as JSON, what it
//! was made from. This module converts the files. The service then takes over the running graph.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;
use serde::Deserialize;
use xtc_design::profile::{self, Profile};
use xtc_design::{Filter, Settings, folders};

use super::autostart::enable_autostart;
use super::drop_in;
use xtc_common::channels::Channels;
use xtc_common::profiles::{self, ConfigLock};
use xtc_common::record::{OWN_PROFILE, Record};
use xtc_common::{output, runtime};

const HEADING: &str = "# Written by `xtc pipewire`. Change it with `xtc pipewire set`, \
    and take it out with `xtc pipewire remove`.\n";
const COMMENT_START: &str = "# xtc: ";
/// That release's keeper holds this lock, and has written its process id there.
const KEEPER_LOCK: &str = "xtc-graph.lock";

#[derive(Deserialize)]
struct Comment {
    filter: String,
    /// Those that are not at their defaults, as they would be typed.
    settings: BTreeMap<String, String>,
    channels: Channels,
    speakers: String,
    port: Option<String>,
    /// The filters of a graph on PipeWire's convolver.
    files: Vec<String>,
    checksum: String,
}

struct FirstGraph {
    comment: Comment,
    settings: Settings,
    /// The configuration itself, without the heading and the comment.
    body: String,
}

/// Whether a graph of format 1 is installed.
pub(crate) fn has_first_format() -> bool {
    let text = drop_in::path().and_then(|path| output::read_if_present(&path));
    text.is_ok_and(|text| comment_line(&text.unwrap_or_default()).is_some())
}

fn comment_line(text: &str) -> Option<&str> {
    text.lines().find(|line| line.starts_with(COMMENT_START))
}

/// Converts a graph of format 1, if one is installed.
pub(crate) fn migrate(lock: &ConfigLock) -> Result<()> {
    let path = drop_in::path()?;
    let text = output::read_if_present(&path)?.unwrap_or_default();
    let Some(line) = comment_line(&text) else {
        return Ok(());
    };
    let graph = FirstGraph::parse(&text, line)
        .with_context(|| format!("{} is left alone", path.display()))?;
    graph.rescue_edits(&path)?;

    let mut settings = graph.settings.clone();
    let mut record = Record::new(graph.comment.speakers.clone(), graph.comment.port.clone());
    record.profile = profile::unused_name(OWN_PROFILE)?;
    record.on = !std::mem::take(&mut settings.bypass);
    record.channels = graph.comment.channels;
    record.takeover_gain = Some(graph.headroom_gain());
    profiles::save(lock, &record.profile, &Profile::new(settings))?;
    record.write()?;
    // The keeper would end the graph on finding its file gone, while the volume is still on it.
    signal_first_keeper(Signal::SIGSTOP);
    // This may replace the old file, so it comes only when all that it held is stored elsewhere.
    enable_autostart()?;
    if has_first_format() {
        output::remove(&path)?;
    }
    graph.delete_filters()
}

impl FirstGraph {
    fn parse(text: &str, line: &str) -> Result<Self> {
        const DAMAGED: &str = "its xtc line is damaged";
        let json: serde_json::Value = line[COMMENT_START.len()..].parse().context(DAMAGED)?;
        ensure!(json["format"] == 1, DAMAGED);
        let comment: Comment = serde_json::from_value(json).context(DAMAGED)?;
        let mut settings = Settings::new(Filter::named(&comment.filter).context(DAMAGED)?);
        for (name, text) in &comment.settings {
            settings.set_text(name, text)?;
        }
        let body = text.replacen(HEADING, "", 1);
        Ok(Self {
            comment,
            settings,
            body: body.replacen(&format!("{line}\n"), "", 1),
        })
    }

    /// A graph on the convolver had no limiter, and was turned down by this ratio instead.
    fn headroom_gain(&self) -> f32 {
        if self.comment.files.is_empty() {
            return 1.0;
        }
        let lines = self.body.lines().map(str::trim);
        let mut gains = lines.filter_map(|line| line.strip_prefix("\"gain\":"));
        let gain = gains.find_map(|text| text.trim_matches([' ', ',']).parse::<f32>().ok());
        gain.map_or(1.0, |gain| gain.clamp(0.0, 1.0))
    }

    /// Keeps a copy of the file if it was edited by hand.
    fn rescue_edits(&self, path: &Path) -> Result<()> {
        let checksum = output::checksum(&self.body);
        if checksum != self.comment.checksum {
            let copy = path.with_added_extension(format!("edited-{checksum}"));
            fs::copy(path, &copy).with_context(|| format!("cannot write {}", copy.display()))?;
            eprintln!(
                "xtc: the graph was edited by hand; that version is kept as {}",
                copy.display()
            );
        }
        Ok(())
    }

    fn delete_filters(&self) -> Result<()> {
        let folder = folders::data_home()?.join("xtc");
        for file in self.comment.files.iter().map(Path::new) {
            if file.parent() == Some(&folder) {
                output::remove(file)?;
            }
        }
        // The folder stays if it holds anything else.
        let _ = fs::remove_dir(folder);
        Ok(())
    }
}

/// The process that keeps such a graph running, if there is one.
fn first_keeper() -> Option<Pid> {
    let path = runtime::path(KEEPER_LOCK).ok()?;
    // Only while the lock is held is the id in the file still that process's.
    fs::File::open(&path).ok()?.try_lock().err()?;
    let id = fs::read_to_string(&path).ok()?.parse().ok();
    id.filter(|&id| id > 1).map(Pid::from_raw)
}

fn signal_first_keeper(signal: Signal) {
    if let Some(keeper) = first_keeper() {
        // It may have ended meanwhile.
        let _ = kill(keeper, signal);
    }
}

/// Ends that process. It takes its own children with it, the graph among them.
pub(crate) fn end_first_keeper() -> Result<()> {
    signal_first_keeper(Signal::SIGTERM);
    signal_first_keeper(Signal::SIGCONT);
    let has_ended = runtime::wait_until(Duration::from_secs(10), || first_keeper().is_none());
    ensure!(has_ended, "the earlier version's keeper does not end");
    for ending in ["lock", "conf", "log"] {
        output::remove(&runtime::path(KEEPER_LOCK)?.with_extension(ending))?;
    }
    Ok(())
}

//! All that a window shows of the desktop, looked up again and again.

use anyhow::Result;
use xtc_common::record::OWN_PROFILE;
use xtc_design::Settings;
use xtc_design::profile::{self, Profile};

use super::filter_edits::last_installation;
use super::status::{Status, take_over_first_format};
use xtc_pipewire::daemon::Connection;

/// The sink that the session manager makes when there is no sound card.
const DUMMY_SINK: &str = "auto_null";

#[derive(Clone, Default, PartialEq)]
pub struct Overview {
    pub status: Status,
    pub has_pipewire: bool,
    /// The likeliest speakers come first.
    pub outputs: Vec<Output>,
    pub profiles: Vec<String>,
    /// While nothing is installed, the settings that an install would keep.
    pub kept_settings: Option<Settings>,
}

#[derive(Clone, PartialEq)]
pub struct Output {
    pub name: String,
    pub description: String,
    pub is_headphones: bool,
    pub is_mono: bool,
    pub is_dummy: bool,
}

/// Keeps a connection to the daemon, and makes a new one when that has restarted.
pub struct OverviewReader {
    daemon: Result<Connection>,
}

impl Default for OverviewReader {
    fn default() -> Self {
        // If this fails, the first change tries again, and gives the cause.
        let _ = take_over_first_format();
        Self {
            daemon: Connection::open(),
        }
    }
}

impl OverviewReader {
    pub fn read(&mut self) -> Overview {
        let is_current = |daemon: &Connection| daemon.round_trip().is_ok();
        if !self.daemon.as_ref().is_ok_and(is_current) {
            self.daemon = Connection::open();
        }
        let status = Status::now(&self.daemon);
        Overview {
            kept_settings: (!status.installed).then(kept_settings).flatten(),
            status,
            has_pipewire: self.daemon.is_ok(),
            outputs: self.daemon.as_ref().map(outputs).unwrap_or_default(),
            profiles: profile::names().unwrap_or_default(),
        }
    }
}

fn kept_settings() -> Option<Settings> {
    let name = last_installation(None).map_or(OWN_PROFILE.into(), |last| last.profile);
    Some(Profile::read(&name).ok()?.settings)
}

fn outputs(daemon: &Connection) -> Vec<Output> {
    let objects = daemon.objects();
    let mut outputs = Vec::new();
    for sink in objects.sinks() {
        outputs.push(Output {
            name: sink.name().into(),
            description: sink.description().into(),
            is_headphones: objects.is_headphones(sink),
            is_mono: objects.channels(sink).len() == 1,
            is_dummy: sink.name() == DUMMY_SINK,
        });
    }
    if let Ok(likeliest) = objects.likeliest_speakers() {
        outputs.sort_by_key(|output| output.name != likeliest.name());
    }
    outputs
}

//! A graph for users who would rather set PipeWire up by hand.

use anyhow::Result;
use xtc_common::USUAL_RATE;
use xtc_design::Settings;

use super::change::Change;
use crate::filter_chain::{PrintedGraph, Target, printed_graph};
use xtc_pipewire::daemon::Connection;

/// The graph for these settings, and for the speakers and channels in `change`.
pub fn print(settings: &Settings, change: &Change) -> Result<PrintedGraph> {
    let daemon = Connection::open();
    let speakers = change.find_speakers(&daemon)?;
    let objects = daemon.as_ref().ok().map(Connection::objects);
    let target = Target {
        key: "node.name",
        value: speakers.name,
        is_smart: objects
            .as_ref()
            .is_some_and(|objects| objects.has_smart_filters()),
    };
    let rate = objects.map_or(USUAL_RATE, |objects| objects.rate());
    printed_graph(settings, change.first_channels(settings), rate, &target)
}

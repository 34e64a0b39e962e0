//! What a graph is built for. If any of it changes, the graph is built anew.

use crate::player::Wiring;

use crate::filter_chain::{self, Target};
use xtc_common::channels::Channels;
use xtc_common::record::Record;
use xtc_pipewire::daemon::{Node, Objects};
use xtc_pipewire::names::SINK;

/// More than any layout has. A studio interface's further channels are left alone.
const MAX_OUTPUTS: usize = 32;

#[derive(Clone, PartialEq)]
pub(super) struct Shape {
    pub inputs: Channels,
    /// The speakers' serial number. A name would be read as one if it were all digits.
    pub speakers_serial: String,
    /// The graph has an output for each of the speakers' channels, and those that the settings do
    /// not use are silent. So nothing is remixed, and a change of layout needs no new graph.
    pub positions: Vec<String>,
    pub insertion: Insertion,
}

/// How the programs' sound gets into the graph.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Insertion {
    /// WirePlumber 0.5 puts the graph ahead of the speakers by itself.
    Smart,
    /// WirePlumber 0.4 does not, so we divert every stream that is meant for the speakers.
    DivertAll,
    /// The user has a smart filter that follows the default sink. WirePlumber would pass it over
    /// for a smart filter on the speakers. So the graph is a plain sink, and we divert whatever
    /// arrives at the speakers.
    DivertArrivals,
}

impl Shape {
    /// None if there should be no graph now.
    pub(super) fn wanted(objects: &Objects, record: &Record) -> Option<Self> {
        let speakers = objects.sink(&record.speakers)?;
        let mut positions = objects.positions(speakers);
        positions.truncate(MAX_OUTPUTS);
        let is_on_headphones = objects.has_switched_to_headphones(speakers, record.port.as_deref());
        if !objects.has_session_manager() || positions.is_empty() || is_on_headphones {
            return None;
        }
        Some(Self {
            inputs: record.channels,
            speakers_serial: speakers.serial().into(),
            positions,
            insertion: Insertion::of(objects),
        })
    }

    pub(super) fn wiring(&self, rate: u32) -> Wiring {
        Wiring {
            inputs: self.inputs.positions(),
            passed: Vec::new(),
            speakers: filter_chain::channels_named(&self.positions),
            rate,
        }
    }

    pub(super) fn target(&self) -> Target {
        Target {
            key: "object.serial",
            value: self.speakers_serial.clone(),
            is_smart: self.insertion == Insertion::Smart,
        }
    }
}

impl Insertion {
    fn of(objects: &Objects) -> Self {
        let follows_the_default = |sink: &Node| {
            let setting = |key| objects.smart_setting(sink, key);
            setting("filter.smart") == "true"
                && setting("filter.smart.disabled") != "true"
                && setting("filter.smart.target").is_empty()
        };
        let mut other_sinks = objects
            .nodes()
            .filter(|node| node.is_sink() && node.name() != SINK);
        if !objects.has_smart_filters() {
            Self::DivertAll
        } else if other_sinks.any(follows_the_default) {
            Self::DivertArrivals
        } else {
            Self::Smart
        }
    }
}

//! What a graph is built for. If any of it changes, the graph is built anew.

use xtc_common::channels::Channels;
use xtc_common::record::Record;
use xtc_design::{Designer, Settings};
use xtc_pipewire::daemon::{Node, Objects, front_pair};
use xtc_pipewire::names::SINK;

use crate::filter_chain::{self, Target};
use crate::player::Wiring;

/// More than any layout has. A studio interface's further channels are left alone.
const MAX_OUTPUTS: usize = 32;

#[derive(Clone, PartialEq)]
pub(super) struct Shape {
    /// The speakers' node name.
    pub speakers: String,
    /// The graph has an output for each of the speakers' channels, so that nothing is remixed.
    pub positions: Vec<String>,
    /// The channels that are filtered.
    inputs: Channels,
    /// The indexes of the speakers' other channels, where programs play to those as before.
    passed: Vec<usize>,
    pub insertion: Insertion,
}

/// How streams are led to the graph's sink. Whatever still reaches the speakers is tapped there.
#[derive(Clone, PartialEq)]
pub(super) enum Insertion {
    /// WirePlumber 0.5 puts the graph ahead of the speakers by itself.
    Smart,
    /// We divert the streams. WirePlumber 0.4 has no smart filters, and 0.5 puts none ahead of a
    /// sink that is itself a part of a filter.
    Diverted { speakers_serial: String },
    /// None is. The user has a smart filter that follows the default sink, which WirePlumber would
    /// pass over for either of the other ways.
    Tapped { speakers_serial: String },
}

/// What decides the shape, beside the daemon's objects.
pub(super) struct Needs<'a> {
    pub record: &'a Record,
    pub settings: Option<&'a Settings>,
    /// The last shape that there was, which stands in for what speakers that are away cannot tell.
    pub earlier: Option<&'a Shape>,
    /// Whether a graph may wait for speakers that are away.
    pub may_stand_by: bool,
}

impl Shape {
    /// None if there should be no graph now.
    pub(super) fn wanted(objects: &Objects, needs: &Needs) -> Option<Self> {
        let record = needs.record;
        let port = record.port.as_deref();
        let speakers = objects.installed_speakers(&record.speakers, port);
        let is_unusable = |speakers| {
            objects.has_switched_to_headphones(speakers, port)
                || objects.encoded_stream(speakers).is_some()
        };
        if !objects.has_session_manager() || speakers.is_some_and(is_unusable) {
            return None;
        }
        let insertion = Insertion::of(objects, speakers)?;
        let is_away = speakers.is_none_or(|speakers| objects.inputs(speakers).is_empty());
        // A smart filter that is ready beforehand gets even the first sound.
        let can_stand_by = insertion == Insertion::Smart && !needs.has_layout();
        if is_away && !(can_stand_by && needs.may_stand_by) {
            return None;
        }

        let positions = speakers.map(|speakers| objects.positions(speakers));
        let mut positions = positions.unwrap_or_default();
        if positions.is_empty() {
            positions = needs.likely_positions();
        }
        positions.truncate(MAX_OUTPUTS);
        Some(Self {
            speakers: speakers.map_or(needs.likely_name(), Node::name).into(),
            passed: needs.passed_channels(&positions),
            positions,
            inputs: record.channels,
            insertion,
        })
    }

    /// None while they are away, or not yet set up.
    pub(super) fn find_speakers<'a>(&self, objects: &'a Objects) -> Option<&'a Node> {
        let speakers = objects.sink(&self.speakers);
        speakers.filter(|speakers| !objects.inputs(speakers).is_empty())
    }

    pub(super) fn wiring(&self, rate: u32) -> Wiring {
        Wiring {
            inputs: self.inputs.positions(),
            passed: self.passed.clone(),
            speakers: filter_chain::channels_named(&self.positions),
            rate,
        }
    }

    /// The position of each of the sink's channels.
    pub(super) fn sink_positions(&self) -> Vec<String> {
        if self.passed.is_empty() {
            return filter_chain::positions(&self.inputs.positions());
        }
        // With the speakers' own names, a stream is mixed just as it would be for them.
        let channels = self.sink_channels().into_iter();
        channels
            .map(|index| self.positions[index].clone())
            .collect()
    }

    /// The speakers' channels that the sink's first channels stand for, in the sink's order.
    pub(super) fn sink_channels(&self) -> Vec<usize> {
        let front = front_pair(&self.positions).into_iter().flatten();
        front.chain(self.passed.iter().copied()).collect()
    }

    pub(super) fn target(&self) -> Target {
        match &self.insertion {
            Insertion::Smart => Target {
                key: "node.name",
                value: self.speakers.clone(),
                is_smart: true,
            },
            // A name would be read as a serial number if it were all digits.
            Insertion::Diverted { speakers_serial } | Insertion::Tapped { speakers_serial } => {
                Target {
                    key: "object.serial",
                    value: speakers_serial.clone(),
                    is_smart: false,
                }
            }
        }
    }
}

impl Needs<'_> {
    /// Whether the filter itself plays on more speakers than the front pair.
    fn has_layout(&self) -> bool {
        let outputs = self.settings.map(Designer::outputs);
        outputs.is_some_and(|outputs| outputs.len() > 2)
    }

    fn passed_channels(&self, positions: &[String]) -> Vec<usize> {
        let has_only_the_front = self.record.channels == Channels::Stereo && !self.has_layout();
        let Some(front) = front_pair(positions).filter(|_| has_only_the_front) else {
            return Vec::new();
        };
        let indexes = 0..positions.len();
        indexes.filter(|index| !front.contains(index)).collect()
    }

    fn likely_name(&self) -> &str {
        let earlier = self.earlier.map(|shape| &shape.speakers);
        earlier.unwrap_or(&self.record.speakers)
    }

    fn likely_positions(&self) -> Vec<String> {
        match self.earlier {
            Some(shape) => shape.positions.clone(),
            None => filter_chain::positions(&Channels::Stereo.positions()),
        }
    }
}

impl Insertion {
    /// None if it takes speakers that are there.
    fn of(objects: &Objects, speakers: Option<&Node>) -> Option<Self> {
        let follows_the_default = |sink: &Node| {
            let setting = |key| objects.smart_setting(sink, key);
            setting("filter.smart") == "true"
                && setting("filter.smart.disabled") != "true"
                && setting("filter.smart.target").is_empty()
        };
        let mut other_sinks = objects
            .nodes()
            .filter(|node| node.is_sink() && node.name() != SINK);
        let is_in_a_filter = speakers.is_some_and(|speakers| !speakers.link_group().is_empty());
        if objects.has_smart_filters() && other_sinks.any(follows_the_default) {
            let speakers_serial = speakers?.serial().into();
            Some(Self::Tapped { speakers_serial })
        } else if objects.has_smart_filters() && !is_in_a_filter {
            Some(Self::Smart)
        } else {
            let speakers_serial = speakers?.serial().into();
            Some(Self::Diverted { speakers_serial })
        }
    }
}

//! A copy of the daemon's objects, as far as xtc has a use for them.

use std::collections::BTreeMap;

use serde_json::Value;
use xtc_common::USUAL_RATE;

/// The sink that programs play to unless they ask for another.
const DEFAULT_SINK: &str = "default.audio.sink";
/// The sink that the user chose for that. It may be away.
pub(super) const CHOSEN_SINK: &str = "default.configured.audio.sink";
/// The metadata in which the session manager keeps those two, and each stream's target.
pub(super) const DEFAULTS: &str = "default";
/// The metadata that overrules the properties of smart filters.
pub(super) const FILTERS: &str = "filters";

/// An object's properties. Bytes that are not UTF-8 have been replaced.
pub(super) type Properties = BTreeMap<String, String>;

/// The objects, each kind by its id.
#[derive(Default)]
pub struct Objects {
    pub(super) nodes: BTreeMap<u32, Node>,
    pub(super) ports: BTreeMap<u32, Port>,
    pub(super) links: BTreeMap<u32, Link>,
    pub(super) devices: BTreeMap<u32, Device>,
    pub(super) metadata: BTreeMap<u32, Metadata>,
    /// Counts the programs that have connected.
    pub(super) clients_seen: u64,
    /// Counts the changes that bear on where sound goes.
    pub(super) revision: u64,
}

/// A stream, a sink, a source or a filter.
#[derive(Clone, Default)]
pub struct Node {
    pub id: u32,
    pub(super) properties: Properties,
    /// Whether all its properties have arrived. At first there are only a few.
    pub is_described: bool,
    pub is_running: bool,
    pub volume: Option<Volume>,
    /// Whether a playback stream offers any format of plain samples. None until it has said.
    pub(super) has_raw_format: Option<bool>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Volume {
    /// An amplitude ratio for each channel. A slider shows its cube root.
    pub gains: Vec<f32>,
    pub is_muted: bool,
    /// The position of each channel, by PipeWire's number for it.
    pub channel_map: Vec<u32>,
}

/// Where one channel enters or leaves a node.
pub struct Port {
    pub id: u32,
    pub(super) node: u32,
    pub(super) is_input: bool,
    /// Its place among the node's inputs or outputs.
    pub(super) number: u32,
    /// PipeWire's name for the channel's position, such as `FL`. It is empty if there is none.
    pub position: String,
}

/// A link from a port of one node to a port of another.
#[derive(Clone, Copy)]
pub struct Link {
    pub id: u32,
    pub from: u32,
    pub to: u32,
    pub ports: Ends,
    /// Whether the ports have yet to agree on a format and on buffers.
    pub is_negotiating: bool,
}

/// The ids of the two ports that a link joins.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Ends {
    pub output: u32,
    pub input: u32,
}

/// A sound card.
#[derive(Default)]
pub(super) struct Device {
    pub properties: Properties,
    /// The output routes in use, by the number that each one's sink has on the card.
    pub routes: BTreeMap<i32, Route>,
}

/// A socket that a card plays to, such as its speakers or its headphone jack.
#[derive(Clone)]
pub(super) struct Route {
    pub index: i32,
    pub card_device: i32,
    pub name: String,
    pub volume: Option<Volume>,
}

#[derive(Default)]
pub(super) struct Metadata {
    pub name: String,
    /// By the id of the object that they are about, or 0, and then by key.
    pub entries: BTreeMap<u32, Properties>,
}

impl Port {
    /// The ends of a link from this port to another.
    pub fn to(&self, input: &Self) -> Ends {
        Ends {
            output: self.id,
            input: input.id,
        }
    }
}

impl Node {
    /// A property, which is empty if the node lacks it.
    pub fn text(&self, key: &str) -> &str {
        self.properties.get(key).map_or("", String::as_str)
    }

    pub fn flag(&self, key: &str) -> bool {
        matches!(self.text(key), "true" | "1")
    }

    /// The name by which it is known from one login to the next.
    pub fn name(&self) -> &str {
        self.text("node.name")
    }

    /// What the desktop calls it.
    pub fn description(&self) -> &str {
        let names = ["node.description", "application.name", "node.name"].map(|key| self.text(key));
        names
            .into_iter()
            .find(|name| !name.is_empty())
            .unwrap_or("")
    }

    /// A number that, unlike its id, no later object will have.
    pub fn serial(&self) -> &str {
        self.text("object.serial")
    }

    /// Of two sinks, the session manager prefers the one for which this is higher.
    pub(super) fn priority(&self) -> i64 {
        self.text("priority.session").parse().unwrap_or(0)
    }

    pub fn is_sink(&self) -> bool {
        matches!(self.text("media.class"), "Audio/Sink" | "Audio/Duplex")
    }

    pub fn is_playback(&self) -> bool {
        self.text("media.class").starts_with("Stream/Output/Audio")
    }

    /// What the two nodes of a filter have in common. It is empty for any other node.
    pub fn link_group(&self) -> &str {
        self.text("node.link-group")
    }

    /// Whether the session manager links this stream, and may move it afterwards.
    pub fn is_movable(&self) -> bool {
        self.is_playback() && self.flag("node.autoconnect") && !self.flag("node.dont-reconnect")
    }

    pub fn is_muted(&self) -> bool {
        self.volume.as_ref().is_some_and(|volume| volume.is_muted)
    }
}

impl Objects {
    /// Changes when an object comes or goes, and with any property or metadata.
    pub fn revision(&self) -> u64 {
        self.revision
    }

    pub fn nodes(&self) -> impl Iterator<Item = &Node> {
        self.nodes.values().filter(|node| node.is_described)
    }

    pub fn node(&self, id: u32) -> Option<&Node> {
        self.nodes.get(&id)
    }

    /// The sink with this name.
    pub fn sink(&self, name: &str) -> Option<&Node> {
        let mut sinks = self.nodes().filter(|node| node.is_sink());
        sinks.find(|node| node.name() == name)
    }

    pub(super) fn device_of(&self, sink: &Node) -> Option<&Device> {
        self.devices.get(&sink.text("device.id").parse().ok()?)
    }

    pub(super) fn route_of(&self, sink: &Node) -> Option<&Route> {
        let card_device = sink.text("card.profile.device").parse().ok()?;
        self.device_of(sink)?.routes.get(&card_device)
    }

    /// The volume that the keys change. A card keeps it with its route.
    pub fn volume_of(&self, sink: &Node) -> Option<Volume> {
        let of_route = self.route_of(sink).and_then(|route| route.volume.clone());
        of_route.or_else(|| sink.volume.clone())
    }

    fn metadata_named(&self, name: &str) -> Option<&Metadata> {
        self.metadata.values().find(|found| found.name == name)
    }

    fn entry(&self, metadata: &str, subject: u32, key: &str) -> Option<&str> {
        let entries = self.metadata_named(metadata)?.entries.get(&subject)?;
        entries.get(key).map(String::as_str)
    }

    /// What the session manager has been told about a node, such as where a stream should play.
    pub fn wish_for(&self, node: &Node, key: &str) -> Option<&str> {
        self.entry(DEFAULTS, node.id, key)
    }

    /// One of a smart filter's settings. Metadata overrules the filter's own property.
    pub fn smart_setting<'a>(&'a self, sink: &'a Node, key: &str) -> &'a str {
        self.entry(FILTERS, sink.id, key).unwrap_or(sink.text(key))
    }

    pub fn has_session_manager(&self) -> bool {
        self.metadata_named(DEFAULTS).is_some()
    }

    /// Whether the session manager is WirePlumber 0.5 or later. Its settings are there before all
    /// else that it makes, so the answer does not change while it starts.
    pub fn has_smart_filters(&self) -> bool {
        self.metadata_named("sm-settings").is_some()
    }

    /// The rate at which the daemon will play, unless a stream brings it to another.
    pub fn rate(&self) -> u32 {
        for key in ["clock.force-rate", "clock.rate"] {
            if let Some(text) = self.entry("settings", 0, key)
                && let Ok(rate) = text.parse()
                && xtc_design::RATES.contains(&rate)
            {
                return rate;
            }
        }
        USUAL_RATE
    }

    /// The name of the sink that programs play to unless they ask for another.
    pub fn default_sink(&self) -> Option<String> {
        self.name_in(DEFAULT_SINK)
    }

    /// The name of the sink that the user last chose as the default.
    pub fn chosen_sink(&self) -> Option<String> {
        self.name_in(CHOSEN_SINK)
    }

    pub(super) fn name_in(&self, key: &str) -> Option<String> {
        let value: Value = self.entry(DEFAULTS, 0, key)?.parse().ok()?;
        Some(value["name"].as_str()?.to_owned())
    }
}

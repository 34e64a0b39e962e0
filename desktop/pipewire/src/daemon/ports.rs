//! The ports of nodes, one for each channel, and the links between them.

use super::objects::{Link, Node, Objects, Port};
use crate::names::SINK;

impl Objects {
    /// A node's input ports, in their order.
    pub fn inputs(&self, node: &Node) -> Vec<&Port> {
        self.ports_of(node, true)
    }

    /// A node's output ports, in their order. A sink's are its monitor.
    pub fn outputs(&self, node: &Node) -> Vec<&Port> {
        self.ports_of(node, false)
    }

    fn ports_of(&self, node: &Node, is_input: bool) -> Vec<&Port> {
        let is_wanted = |port: &&Port| port.node == node.id && port.is_input == is_input;
        let mut ports: Vec<&Port> = self.ports.values().filter(is_wanted).collect();
        ports.sort_by_key(|port| port.number);
        ports
    }

    /// A sink's channels. There are none until the session manager has set the sink up, or while it
    /// is set up for encoded sound.
    pub fn channels(&self, sink: &Node) -> Vec<&Port> {
        let mut ports = self.inputs(sink);
        ports.retain(|port| !port.position.is_empty());
        ports
    }

    /// The position of each of a sink's channels.
    pub fn positions(&self, sink: &Node) -> Vec<String> {
        let channels = self.channels(sink).into_iter();
        channels.map(|port| port.position.clone()).collect()
    }

    /// The channels of a sink's left and right speakers.
    pub fn front_ports(&self, sink: &Node) -> Option<[&Port; 2]> {
        let channels = self.channels(sink);
        Some(front_pair(&self.positions(sink))?.map(|index| channels[index]))
    }

    pub fn links_from(&self, node: &Node) -> impl Iterator<Item = &Link> {
        self.links.values().filter(move |link| link.from == node.id)
    }

    pub fn links_into(&self, node: &Node) -> impl Iterator<Item = &Link> {
        self.links.values().filter(move |link| link.to == node.id)
    }

    /// The nodes that this one sends sound to.
    pub fn peers_of(&self, node: &Node) -> impl Iterator<Item = &Node> {
        self.links_from(node).filter_map(|link| self.node(link.to))
    }

    /// The nodes that send sound to this one.
    pub fn feeders_of(&self, node: &Node) -> impl Iterator<Item = &Node> {
        self.links_into(node)
            .filter_map(|link| self.node(link.from))
    }

    pub fn is_linked(&self, from: &Node, to: &Node) -> bool {
        self.links_from(from).any(|link| link.to == to.id)
    }

    /// A stream that sends these speakers encoded sound, such as AC-3, or is trying to. It needs
    /// them for itself, and WirePlumber 0.5 may even link it to our sink, where it never starts.
    pub fn encoded_stream(&self, speakers: &Node) -> Option<&Node> {
        let is_default = self.default_sink().as_deref() == Some(speakers.name());
        let is_for_them = |stream: &&Node| match self.peers_of(stream).next() {
            Some(peer) => peer.id == speakers.id || peer.name() == SINK,
            None => is_default && stream.text("target.object").is_empty(),
        };
        let streams = self
            .nodes()
            .filter(|node| node.has_raw_format == Some(false));
        let taker = self.feeders_of(speakers).next();
        let taker = taker.filter(|_| self.channels(speakers).is_empty());
        streams.filter(is_for_them).chain(taker).next()
    }
}

/// Which of these positions are the left and right speakers. A card that does not name them has
/// them first.
pub fn front_pair(positions: &[String]) -> Option<[usize; 2]> {
    let index_of = |name| positions.iter().position(|position| position == name);
    match (index_of("FL"), index_of("FR")) {
        (Some(left), Some(right)) => Some([left, right]),
        _ => (positions.len() >= 2).then_some([0, 1]),
    }
}

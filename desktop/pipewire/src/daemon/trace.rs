//! Following a stream's sound along the links, and through other filters, to where it ends.

use std::collections::BTreeSet;

use super::objects::{Link, Node, Objects};
use crate::names::{DIRECT_TAG, SINK, TAP};

/// Where a stream's sound ends up. Of several ways, the first in this list counts.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Destination {
    /// At the speakers, without passing our filter.
    AroundTheFilter,
    /// At the speakers, through our filter.
    ThroughTheFilter,
    /// At another sink, with this description.
    Elsewhere(String),
    Nowhere,
}

impl Objects {
    /// The streams that programs play, as against those by which a filter passes sound on.
    pub fn program_streams(&self) -> impl Iterator<Item = &Node> {
        let is_a_programs = |stream: &&Node| {
            stream.text(DIRECT_TAG).is_empty() && !self.other_halves(stream).any(Node::is_sink)
        };
        let streams = self.nodes().filter(|node| node.is_playback());
        streams.filter(is_a_programs)
    }

    /// The programs that link their own ports, as JACK's clients do.
    pub fn jack_clients(&self) -> impl Iterator<Item = &Node> {
        let clients = self
            .nodes()
            .filter(|node| node.text("client.api") == "jack");
        clients.filter(|client| !client.is_playback())
    }

    pub fn destination(&self, stream: &Node, speakers: &Node) -> Destination {
        let front = self.front_ports(speakers).into_iter().flatten();
        let front: Vec<u32> = front.map(|port| port.id).collect();
        let mut found = Destination::Nowhere;
        let mut visited = BTreeSet::new();
        let mut pending = vec![(stream, false)];
        while let Some((node, was_filtered)) = pending.pop() {
            if !visited.insert((node.id, was_filtered)) {
                continue;
            }
            if node.is_sink() && node.link_group().is_empty() {
                found = found.min(Destination::Elsewhere(node.description().into()));
            }
            let is_filtered = was_filtered || node.name() == SINK;
            for link in self.links_from(node) {
                if link.to != speakers.id {
                    pending.extend(self.node(link.to).map(|next| (next, is_filtered)));
                } else if is_filtered || !front.contains(&link.ports.input) {
                    found = found.min(Destination::ThroughTheFilter);
                } else if node.name() != TAP && !self.is_tapped(link) {
                    found = Destination::AroundTheFilter;
                }
            }
            pending.extend(self.onward_streams(node).map(|next| (next, is_filtered)));
        }
        found
    }

    /// Whether sound that is played to a sink reaches the speakers, filtered or not.
    pub fn leads_to(&self, sink: &Node, speakers: &Node) -> bool {
        self.downstream_of(sink).contains(&speakers.id)
    }

    /// The ids of a node and of all that its sound reaches.
    pub fn downstream_of(&self, start: &Node) -> BTreeSet<u32> {
        let mut reached = BTreeSet::new();
        let mut pending = vec![start];
        while let Some(node) = pending.pop() {
            if reached.insert(node.id) {
                pending.extend(self.peers_of(node).chain(self.onward_streams(node)));
            }
        }
        reached
    }

    /// The sinks at which a sink's left and right channels end up as a front pair. For an equalizer
    /// that is the card behind it. But a sink that feeds a card's other channels is its own end.
    pub(super) fn ends_of<'a>(&'a self, sink: &'a Node) -> Vec<&'a Node> {
        let mut ends = vec![sink];
        let mut visited = BTreeSet::from([sink.id]);
        let mut pending = vec![(sink, sink)];
        while let Some((node, last_sink)) = pending.pop() {
            if self.device_of(node).is_some() {
                continue;
            }
            let links = self
                .links_from(node)
                .filter(|link| self.keeps_the_front(link));
            let peers = links.filter_map(|link| self.node(link.to));
            for next in peers.chain(self.onward_streams(node)) {
                if next.name() == TAP || !visited.insert(next.id) {
                    continue;
                }
                if next.is_sink() {
                    ends.retain(|end| end.id != last_sink.id);
                    ends.push(next);
                }
                pending.push((next, if next.is_sink() { next } else { last_sink }));
            }
        }
        ends
    }

    /// False for a link to one of a sink's channels beyond its front pair.
    fn keeps_the_front(&self, link: &Link) -> bool {
        let sink = self.node(link.to).filter(|node| node.is_sink());
        let front = sink.and_then(|sink| self.front_ports(sink));
        front.is_none_or(|front| front.iter().any(|port| port.id == link.ports.input))
    }

    /// Whether the tap takes this link's sound off the speakers again.
    fn is_tapped(&self, link: &Link) -> bool {
        let mut twins = self.links.values();
        twins.any(|twin| {
            let is_into_the_tap = self.node(twin.to).is_some_and(|node| node.name() == TAP);
            twin.ports.output == link.ports.output && is_into_the_tap
        })
    }

    /// The streams by which a filter passes on what its sink gets.
    fn onward_streams<'a>(&'a self, node: &'a Node) -> impl Iterator<Item = &'a Node> {
        let halves = self.other_halves(node).filter(|half| half.is_playback());
        halves.filter(|_| !node.is_playback())
    }

    /// The rest of the filter that a node is a part of.
    pub fn other_halves<'a>(&'a self, node: &'a Node) -> impl Iterator<Item = &'a Node> {
        let group = node.link_group();
        let others = self.nodes().filter(move |other| other.id != node.id);
        others.filter(move |other| !group.is_empty() && other.link_group() == group)
    }
}

//! Following a stream's sound along the links, and through other filters, to where it ends.

use std::collections::BTreeSet;

use super::objects::{Node, Objects};
use crate::names::SINK;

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
        let streams = self.nodes().filter(|node| node.is_playback());
        streams.filter(|stream| !self.other_half(stream).any(Node::is_sink))
    }

    pub fn destination(&self, stream: &Node, speakers: &Node) -> Destination {
        let mut found = Destination::Nowhere;
        let mut visited = BTreeSet::new();
        let mut pending = vec![(stream, false)];
        while let Some((node, was_filtered)) = pending.pop() {
            if !visited.insert((node.id, was_filtered)) {
                continue;
            }
            if node.id == speakers.id {
                let arrival = if was_filtered {
                    Destination::ThroughTheFilter
                } else {
                    Destination::AroundTheFilter
                };
                found = found.min(arrival);
                continue;
            }
            if node.is_sink() && node.link_group().is_empty() {
                found = found.min(Destination::Elsewhere(node.description().into()));
            }
            let is_filtered = was_filtered || node.name() == SINK;
            let inside = self.other_half(node).filter(|half| half.is_playback());
            for next in self.peers_of(node).chain(inside) {
                pending.push((next, is_filtered));
            }
        }
        found
    }

    /// The rest of the filter that a node is a part of.
    fn other_half<'a>(&'a self, node: &'a Node) -> impl Iterator<Item = &'a Node> {
        let group = node.link_group();
        let others = self.nodes().filter(move |other| other.id != node.id);
        others.filter(move |other| !group.is_empty() && other.link_group() == group)
    }
}

//! Keeping the rule: whatever reaches the speakers' front pair passes the filter exactly once.
//!
//! Streams are led to the graph's sink where that can be, which filters even their first sample.
//! The tap takes all that still arrives at the speakers.

use std::collections::BTreeSet;
use std::time::{Duration, Instant};

use anyhow::Result;
use xtc_pipewire::daemon::{Connection, Node, Objects, OwnLinks};
use xtc_pipewire::names::{GRAPH_TAG, SINK};

use super::diversions::Diversions;
use super::graph::Graph;
use super::shape::Insertion;
use super::tap::Tap;

/// How long streams get to leave a graph.
const LEAVING_PATIENCE: Duration = Duration::from_millis(1500);
/// From 0.5.11 on, WirePlumber pauses the players that were linked to a sink when it goes. It
/// learns that a link has gone some time after we do, and does not tell when.
const UNLINKING_TIME: Duration = Duration::from_millis(300);

pub(super) struct Router<'a> {
    daemon: &'a Connection,
    diversions: Diversions,
    tap: Option<Tap>,
}

impl<'a> Router<'a> {
    pub(super) fn new(daemon: &'a Connection) -> Self {
        Self {
            daemon,
            diversions: Diversions::default(),
            tap: None,
        }
    }

    /// Leads the speakers' sound through `graph`, or with none leaves it alone.
    pub(super) fn update(&mut self, graph: Option<&Graph>) -> Result<()> {
        // Making links takes in news, which may call for more.
        loop {
            let revision = self.daemon.objects().revision();
            let is_diverted =
                |graph: &&Graph| matches!(graph.shape.insertion, Insertion::Diverted { .. });
            self.diversions
                .update(self.daemon, graph.filter(is_diverted));
            if let Some(graph) = graph {
                self.end_duplicates(graph);
            }
            self.update_tap(graph)?;
            if revision == self.daemon.objects().revision() {
                return Ok(());
            }
        }
    }

    /// Goes on routing until there is news, or for at most `timeout`.
    pub(super) fn wait(&mut self, graph: Option<&Graph>, timeout: Duration) -> Result<()> {
        let deadline = self.tap.as_ref().and_then(Tap::deadline);
        let time_left = deadline.map(|time| time.saturating_duration_since(Instant::now()));
        self.daemon
            .wait(timeout.min(time_left.unwrap_or(timeout)))?;
        self.update(graph)
    }

    /// Goes on routing until the objects meet a condition, or for at most `patience`.
    pub(super) fn wait_until(
        &mut self,
        graph: Option<&Graph>,
        patience: Duration,
        condition: impl Fn(&Objects) -> bool,
    ) -> Result<()> {
        let deadline = Instant::now() + patience;
        while let Some(time_left) = deadline.checked_duration_since(Instant::now())
            && !condition(&self.daemon.objects())
        {
            self.wait(graph, time_left)?;
        }
        Ok(())
    }

    /// Moves the sound from `old` to the next graph, or with none to the speakers. Then `old` goes.
    pub(super) fn vacate(&mut self, old: Graph, next: Option<&Graph>) -> Result<()> {
        let Some(sink) = old.sink(&self.daemon.objects()).cloned() else {
            return self.update(next);
        };
        let was_playing = old.is_playing(&self.daemon.objects());
        if next.is_none() {
            // Its last milliseconds would add to the plain sound, which is not delayed.
            self.unlink_output(&old);
        }
        if old.shape.insertion == Insertion::Smart {
            self.daemon.disable_smart_filter(sink.id);
        }
        self.update(next)?;
        let unlinked = self.unlink_those_that_stay(&sink)?;
        self.relink(&unlinked, &old.shape.speakers)?;
        let is_empty = |objects: &Objects| objects.links_into(&sink).next().is_none();
        self.wait_until(next, LEAVING_PATIENCE, is_empty)?;
        if was_playing {
            self.wait_until(next, UNLINKING_TIME, |_| false)?;
        }
        Ok(())
    }

    fn unlink_output(&self, graph: &Graph) {
        let objects = self.daemon.objects();
        if let Some(output) = graph.output(&objects) {
            for link in objects.links_from(output) {
                self.daemon.unlink(link);
            }
        }
    }

    /// Unlinks from our sink what the session manager will not move. Returns the ids of those nodes.
    fn unlink_those_that_stay(&self, sink: &Node) -> Result<BTreeSet<u32>> {
        let objects = self.daemon.objects();
        let stays =
            |node: &Node| !node.is_movable() || self.diversions.is_meant_for(&objects, node, SINK);
        let mut unlinked = BTreeSet::new();
        for link in objects.links_into(sink) {
            if objects.node(link.from).is_some_and(stays) {
                self.daemon.unlink(link);
                unlinked.insert(link.from);
            }
        }
        drop(objects);
        self.daemon.round_trip()?;
        Ok(unlinked)
    }

    /// The ids of the streams for these speakers that a graph may have left without a link.
    pub(super) fn stranded(&self, speakers: &str) -> BTreeSet<u32> {
        let objects = self.daemon.objects();
        let streams = objects.nodes().filter(|node| is_stranded(&objects, node));
        let meant = streams.filter(|node| self.diversions.is_meant_for(&objects, node, speakers));
        meant.map(|stream| stream.id).collect()
    }

    /// Links to the speakers those of these streams that the session manager never will again.
    pub(super) fn relink(&self, stream_ids: &BTreeSet<u32>, speakers: &str) -> Result<()> {
        let objects = self.daemon.objects();
        let Some(speakers) = objects.sink(speakers) else {
            return Ok(());
        };
        let mut wanted = BTreeSet::new();
        let streams = stream_ids.iter().filter_map(|&id| objects.node(id));
        for stream in streams.filter(|stream| is_stranded(&objects, stream)) {
            let outputs = objects.outputs(stream);
            // The sink had the front pair first, under those names even if the speakers have none.
            let front = objects.front_ports(speakers).into_iter().flatten();
            let named = objects.channels(speakers).into_iter();
            let named = named.map(|port| (port.position.as_str(), port));
            for (position, port) in ["FL", "FR"].into_iter().zip(front).chain(named) {
                let output = outputs.iter().find(|output| output.position == position);
                wanted.extend(output.map(|output| output.to(port)));
            }
        }
        drop(objects);
        OwnLinks::lasting().update(self.daemon, &wanted)
    }

    fn update_tap(&mut self, graph: Option<&Graph>) -> Result<()> {
        let objects = self.daemon.objects();
        self.tap
            .take_if(|tap| !graph.is_some_and(|graph| tap.suits(&objects, graph)));
        drop(objects);
        let Some(graph) = graph else {
            return Ok(());
        };
        let tap = match &mut self.tap {
            Some(tap) => tap,
            None => self.tap.insert(Tap::start(self.daemon, graph)?),
        };
        tap.update(self.daemon, graph)
    }

    /// A combine sink makes a stream for every sink, and so one for ours beside the speakers' own.
    fn end_duplicates(&self, graph: &Graph) {
        let objects = self.daemon.objects();
        let speakers = &graph.shape.speakers;
        let plays_to = |stream: &Node, name: &str| stream.text("target.object") == name;
        let is_another_way = |half: &Node| half.name() == speakers || plays_to(half, speakers);
        for stream in objects.nodes().filter(|node| node.is_playback()) {
            if plays_to(stream, SINK) && objects.other_halves(stream).any(is_another_way) {
                self.daemon.destroy(stream);
            }
        }
    }
}

/// Whether a stream has no link, and has asked not to be linked a second time.
fn is_stranded(objects: &Objects, node: &Node) -> bool {
    let is_linked_once = node.flag("node.autoconnect") && node.flag("node.dont-reconnect");
    node.is_playback()
        && is_linked_once
        && node.text(GRAPH_TAG).is_empty()
        && objects.links_from(node).next().is_none()
}

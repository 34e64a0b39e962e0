//! Filtering the sound that is linked straight to the speakers, whoever has linked it.
//!
//! EasyEffects and JACK's clients make their own links, and other streams refuse to be moved. Their
//! links are left as they are. Each gets a twin that leads to a splitter, which sends the sound on
//! twice: inverted to the speakers, where it cancels the original in the same cycle, and as it is
//! to the graph's sink. So the speakers play x - x + filter(x).
//!
//! Nothing of another program's is changed, so nothing needs undoing if the service is killed.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use xtc_pipewire::daemon::{Connection, Ends, Node, Objects, OwnLinks};
use xtc_pipewire::names::{DIRECT_TAG, GRAPH_TAG, TAP};

use super::diversions;
use super::graph::Graph;
use super::shape::Insertion;
use super::splitter::Splitter;

/// How long the session manager gets to move a stream to the sink. If it did so while the stream
/// was tapped, the sound would be doubled for a moment.
const MOVE_PATIENCE: Duration = Duration::from_secs(1);
const START_PATIENCE: Duration = Duration::from_secs(15);

pub(super) struct Tap {
    links: OwnLinks,
    _splitter: Splitter,
    tag: String,
    /// The indexes of the speakers' channels that it has ports for.
    channels: Vec<usize>,
    /// Since when each stream that should be moved has been left on the speakers, by its id.
    unmoved_since: BTreeMap<u32, Instant>,
}

impl Tap {
    pub(super) fn start(daemon: &Connection, graph: &Graph) -> Result<Self> {
        static STARTED: AtomicU64 = AtomicU64::new(0);
        let number = STARTED.fetch_add(1, Ordering::Relaxed);
        let tag = format!("{TAP}-{}-{number}", std::process::id());
        let channels = graph.shape.sink_channels();
        let position = |&index: &usize| graph.shape.positions[index].as_str();
        let positions: Vec<&str> = channels.iter().map(position).collect();
        let splitter = Splitter::start(daemon, &positions, &tag)?;
        let tap = Self {
            links: OwnLinks::passive(),
            _splitter: splitter,
            tag,
            channels,
            unmoved_since: BTreeMap::new(),
        };
        let has_started =
            daemon.wait_until(START_PATIENCE, |objects| tap.node(objects).is_some())?;
        ensure!(has_started, "PipeWire does not start the tap");
        Ok(tap)
    }

    /// Whether it can serve this graph. One tap outlives a change of graph where it can, so that
    /// the speakers never get the plain sound in between.
    pub(super) fn suits(&self, objects: &Objects, graph: &Graph) -> bool {
        self.channels == graph.shape.sink_channels() && self.node(objects).is_some()
    }

    pub(super) fn update(&mut self, daemon: &Connection, graph: &Graph) -> Result<()> {
        let wanted = self.wanted_links(&daemon.objects(), graph);
        self.links.update(daemon, &wanted.unwrap_or_default())
    }

    /// When a stream's time to be moved runs out, if any is waiting.
    pub(super) fn deadline(&self) -> Option<Instant> {
        let deadlines = self
            .unmoved_since
            .values()
            .map(|&since| since + MOVE_PATIENCE);
        deadlines
            .filter(|&deadline| deadline > Instant::now())
            .min()
    }

    /// None unless the splitter, the sink and the speakers all have their ports.
    fn wanted_links(&mut self, objects: &Objects, graph: &Graph) -> Option<BTreeSet<Ends>> {
        let splitter = self.node(objects)?;
        let speakers = graph.shape.find_speakers(objects)?;
        let sink = graph.sink(objects)?;
        let sources = self.sources(objects, graph, sink, speakers);
        let inputs = objects.inputs(splitter);
        let outputs = objects.outputs(splitter);
        let sink_ports = objects.channels(sink);
        let speaker_ports = objects.channels(speakers);

        let mut wanted = BTreeSet::new();
        // With no links, the splitter's thread sleeps.
        if sources.is_empty() {
            return Some(wanted);
        }
        // A copy that came before its inverse would double the sound.
        let ready_outputs = objects
            .links_from(splitter)
            .filter(|link| !link.is_negotiating);
        let is_ready = ready_outputs.count() >= outputs.len();
        let is_in_use = objects.links_into(splitter).next().is_some();
        for (index, &channel) in self.channels.iter().enumerate() {
            let speaker = speaker_ports.get(channel)?;
            wanted.insert(outputs[2 * index].to(speaker));
            wanted.insert(outputs[2 * index + 1].to(sink_ports.get(index)?));
            for link in objects.links_into(speakers) {
                let is_to_tap = link.ports.input == speaker.id && sources.contains(&link.from);
                if is_to_tap && (is_ready || is_in_use) {
                    let input = inputs[index].id;
                    wanted.insert(Ends {
                        input,
                        ..link.ports
                    });
                }
            }
        }
        Some(wanted)
    }

    /// The ids of the nodes whose links to the speakers are to be tapped.
    fn sources(
        &mut self,
        objects: &Objects,
        graph: &Graph,
        sink: &Node,
        speakers: &Node,
    ) -> BTreeSet<u32> {
        let already_filtered = objects.downstream_of(sink);
        let earlier = std::mem::take(&mut self.unmoved_since);
        let mut sources = BTreeSet::new();
        for node in objects.feeders_of(speakers) {
            if already_filtered.contains(&node.id) || !can_tap(node, speakers) {
                continue;
            }
            if should_be_moved(node, &graph.shape.insertion) {
                let since = earlier.get(&node.id).copied().unwrap_or_else(Instant::now);
                self.unmoved_since.insert(node.id, since);
                if since.elapsed() < MOVE_PATIENCE {
                    continue;
                }
            }
            sources.insert(node.id);
        }
        sources
    }

    /// The splitter, once it has all its ports.
    fn node<'a>(&self, objects: &'a Objects) -> Option<&'a Node> {
        let node = objects
            .nodes()
            .find(|node| node.text(GRAPH_TAG) == self.tag)?;
        let count = self.channels.len();
        let has_ports =
            objects.inputs(node).len() == count && objects.outputs(node).len() == 2 * count;
        has_ports.then_some(node)
    }
}

fn can_tap(node: &Node, speakers: &Node) -> bool {
    let is_ours = !node.text(GRAPH_TAG).is_empty() || !node.text(DIRECT_TAG).is_empty();
    // A link to or from such a node takes a cycle, so the inverted sound would come a cycle late.
    let would_lag = node.flag("node.async") && speakers.flag("node.async");
    node.is_described && !is_ours && !would_lag
}

fn should_be_moved(node: &Node, insertion: &Insertion) -> bool {
    match insertion {
        Insertion::Smart => node.is_movable(),
        Insertion::Diverted { .. } => diversions::can_divert(node),
        Insertion::Tapped { .. } => false,
    }
}

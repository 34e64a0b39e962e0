//! Diverting streams into the graph, where the session manager does not insert it by itself.
//!
//! A stream is diverted by giving it our sink's *path* as its target. WirePlumber looks targets up
//! by name or path, but remembers only those given by number. And when no sink has the path, the
//! stream goes to the default again. So nothing needs undoing if the service is killed.

use std::collections::HashMap;

use xtc_pipewire::daemon::{Connection, Node, Objects};
use xtc_pipewire::names::SINK;

use super::graph::Graph;

/// A target that stands for the default sink.
const FOLLOW_DEFAULT: &str = "-1";

#[derive(Default)]
pub(super) struct Diversions {
    /// The target that a stream had been given before we diverted it, by the stream's serial.
    displaced: HashMap<String, String>,
}

/// A stream's new target. None leaves the choice to the session manager.
struct Change {
    stream_id: u32,
    target: Option<String>,
}

impl Diversions {
    /// Diverts to the graph the streams that are meant for its speakers, and lets the others go.
    /// With no graph, it lets them all go.
    pub(super) fn update(&mut self, daemon: &Connection, graph: Option<&Graph>) {
        let objects = daemon.objects();
        let mut changes = Vec::new();
        for stream in objects.nodes().filter(|node| can_divert(node)) {
            let target = objects.wish_for(stream, "target.object");
            let is_for_it =
                |graph: &&Graph| self.is_meant_for(&objects, stream, &graph.shape.speakers);
            // This comes before a new stream is linked, so that not even its start is unfiltered.
            match graph.filter(is_for_it) {
                Some(graph) if target == Some(&graph.tag) => {}
                Some(graph) => changes.push(self.divert(&objects, stream, &graph.tag)),
                None if target.is_some_and(is_ours) => changes.push(self.release(&objects, stream)),
                None => {}
            }
        }
        self.displaced
            .retain(|serial, _| objects.nodes().any(|node| node.serial() == serial));
        drop(objects);
        for Change { stream_id, target } in changes {
            daemon.set_target(stream_id, target.as_deref());
        }
    }

    /// Whether a stream would play to the sink of this name, if it were not for us.
    pub(super) fn is_meant_for(&self, objects: &Objects, stream: &Node, sink_name: &str) -> bool {
        match self.own_target(objects, stream) {
            Some(sink) => sink.name() == sink_name,
            None => objects.default_sink().as_deref() == Some(sink_name),
        }
    }

    /// The sink that the user or the program has asked for, in WirePlumber's order of precedence.
    fn own_target<'a>(&self, objects: &'a Objects, stream: &Node) -> Option<&'a Node> {
        let wished = objects.wish_for(stream, "target.object");
        let displaced = self.displaced.get(stream.serial()).map(String::as_str);
        let by_serial = wished.filter(|target| !is_ours(target)).or(displaced);
        let property = |key| Some(stream.text(key)).filter(|text| !text.is_empty());

        let (target, number_key) = if let Some(target) = by_serial {
            (target, "object.serial")
        } else if let Some(target) = objects.wish_for(stream, "target.node") {
            (target, "object.id")
        } else if let Some(target) = property("target.object") {
            (target, "object.serial")
        } else {
            (property("node.target")?, "object.id")
        };
        if target == FOLLOW_DEFAULT {
            return None;
        }
        let keys = [number_key, "node.name", "object.path"];
        let mut receivers = objects.nodes().filter(|node| !node.is_playback());
        receivers.find(|node| keys.iter().any(|key| node.text(key) == target))
    }

    fn divert(&mut self, objects: &Objects, stream: &Node, path: &str) -> Change {
        let target = objects.wish_for(stream, "target.object");
        if let Some(target) = target.filter(|target| !is_ours(target)) {
            self.displaced.insert(stream.serial().into(), target.into());
        }
        Change {
            stream_id: stream.id,
            target: Some(path.into()),
        }
    }

    fn release(&mut self, objects: &Objects, stream: &Node) -> Change {
        let displaced = self.displaced.remove(stream.serial());
        // WirePlumber restores a program's remembered sink under the other key, and our change
        // would make it forget that. Giving the same sink by its serial has it remembered again.
        let restored = objects.wish_for(stream, "target.node");
        let restored = restored.and_then(|id| objects.node(id.parse().ok()?));
        Change {
            stream_id: stream.id,
            target: displaced.or(restored.map(|sink| sink.serial().into())),
        }
    }
}

/// Another filter's output is left to the tap, since that filter may be the speakers themselves.
pub(super) fn can_divert(node: &Node) -> bool {
    node.is_movable() && node.link_group().is_empty()
}

/// Whether a target is the sink of one of our graphs, which may be long gone.
fn is_ours(target: &str) -> bool {
    target.starts_with(SINK)
}

//! Diverting streams into the graph, where the session manager does not insert it by itself.
//!
//! A stream is diverted by giving it our sink's *name* as its target. WirePlumber looks targets up
//! by name, but remembers only those given by number. And when no sink has the name, the stream
//! goes to the default again. So nothing needs undoing if the service is killed.

use std::collections::HashMap;

use super::shape::Insertion;
use xtc_pipewire::daemon::{Connection, Node, Objects};
use xtc_pipewire::names::{OUTPUT, SINK};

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
    /// Diverts the streams that are meant for `speakers`, and lets the others go. With no
    /// speakers, it lets them all go.
    pub(super) fn update(&mut self, daemon: &Connection, speakers: Option<(&str, Insertion)>) {
        let objects = daemon.objects();
        let mut changes = Vec::new();
        for stream in objects.nodes().filter(|node| can_divert(node)) {
            let is_diverted = objects.wish_for(stream, "target.object") == Some(SINK);
            let is_wanted = speakers.is_some_and(|(name, insertion)| {
                self.should_divert(&objects, stream, name, insertion, is_diverted)
            });
            if is_wanted && !is_diverted {
                changes.push(self.divert(&objects, stream));
            } else if is_diverted && !is_wanted {
                changes.push(self.release(&objects, stream));
            }
        }
        self.displaced
            .retain(|serial, _| objects.nodes().any(|node| node.serial() == serial));
        drop(objects);
        for Change { stream_id, target } in changes {
            daemon.set_target(stream_id, target.as_deref());
        }
    }

    fn should_divert(
        &self,
        objects: &Objects,
        stream: &Node,
        speakers_name: &str,
        insertion: Insertion,
        is_diverted: bool,
    ) -> bool {
        let Some(speakers) = objects.sink(speakers_name) else {
            return false;
        };
        let is_meant_for_speakers = match self.own_target(objects, stream) {
            Some(sink) => sink.id == speakers.id,
            None => objects.default_sink().as_deref() == Some(speakers_name),
        };
        match insertion {
            Insertion::Smart => false,
            // This comes before the stream is linked, so that not even its start is unfiltered.
            Insertion::DivertAll => is_meant_for_speakers,
            Insertion::DivertArrivals => {
                is_meant_for_speakers && (is_diverted || objects.is_linked(stream, speakers))
            }
        }
    }

    /// The sink that the user or the program has asked for, in WirePlumber's order of precedence.
    fn own_target<'a>(&self, objects: &'a Objects, stream: &Node) -> Option<&'a Node> {
        let wished = objects.wish_for(stream, "target.object");
        let displaced = self.displaced.get(stream.serial()).map(String::as_str);
        let by_serial = wished.filter(|&target| target != SINK).or(displaced);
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

    fn divert(&mut self, objects: &Objects, stream: &Node) -> Change {
        if let Some(target) = objects.wish_for(stream, "target.object") {
            self.displaced.insert(stream.serial().into(), target.into());
        }
        Change {
            stream_id: stream.id,
            target: Some(SINK.into()),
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

fn can_divert(node: &Node) -> bool {
    // The session manager would end a stream that may not reconnect, if the graph went away.
    let is_movable = node.flag("node.autoconnect") && !node.flag("node.dont-reconnect");
    node.is_playback() && is_movable && node.name() != OUTPUT
}

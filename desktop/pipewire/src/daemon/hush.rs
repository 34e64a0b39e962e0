//! Keeps other programs' sound out of a measurement.
//!
//! Their streams get `softMute`, and not the mute that a mixer sets. The session manager remembers
//! that one, so a program that ended meanwhile would be silent ever after. A stream goes by its
//! soft volume only until its ordinary one is next set. So the silence has to be renewed, and
//! setting the ordinary mute to what it is ends it.

use std::collections::BTreeMap;
use std::sync::mpsc::{self, Receiver, Sender, TryRecvError};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use pipewire::spa::pod::{Object, Property, Value};
use pipewire::spa::sys;

use super::connection::Connection;
use super::objects::{Node, Objects};
use super::standby::Standby;
use super::trace::Destination;

const RENEWAL_INTERVAL: Duration = Duration::from_millis(100);

/// While this lives, other programs are silent at a sink, and at the other sinks of its card. That
/// goes for those that start later too.
pub struct Hush {
    /// Dropping it ends the thread.
    stop: Option<Sender<()>>,
    thread: Option<JoinHandle<()>>,
    /// What the desktop calls the programs that were playing at first.
    pub programs: Vec<String>,
}

impl Hush {
    pub fn start(sink: &Node) -> Result<Self> {
        let sink = sink.clone();
        let (stop, stopped) = mpsc::channel();
        let (started, start) = mpsc::channel();
        let thread = std::thread::spawn(move || match Silencer::start(sink) {
            Ok(mut silencer) => {
                let _ = started.send(Ok(silencer.playing_programs()));
                // If the daemon has gone, so have the streams.
                let _ = silencer.run(&stopped);
            }
            Err(error) => drop(started.send(Err(error))),
        });
        let programs = start.recv().context("cannot silence other programs")??;
        Ok(Self {
            stop: Some(stop),
            thread: Some(thread),
            programs,
        })
    }
}

impl Drop for Hush {
    fn drop(&mut self) {
        self.stop.take();
        if let Some(thread) = self.thread.take() {
            let _ = thread.join();
        }
    }
}

struct Silencer {
    daemon: Connection,
    sink: Node,
    /// By the stream's id.
    silenced: BTreeMap<u32, Standby>,
}

impl Silencer {
    fn start(sink: Node) -> Result<Self> {
        let mut silencer = Self {
            daemon: Connection::open()?,
            sink,
            silenced: BTreeMap::new(),
        };
        silencer.renew();
        silencer.daemon.round_trip()?;
        Ok(silencer)
    }

    fn playing_programs(&self) -> Vec<String> {
        let objects = self.daemon.objects();
        let streams = self.silenced.keys().filter_map(|&id| objects.node(id));
        let playing = streams.filter(|stream| stream.is_running);
        let mut names: Vec<String> = playing.map(|it| it.description().into()).collect();
        names.sort();
        names.dedup();
        names
    }

    fn run(&mut self, stopped: &Receiver<()>) -> Result<()> {
        let mut renewed = Instant::now();
        let mut link_count = 0;
        while stopped.try_recv() == Err(TryRecvError::Empty) {
            self.daemon.wait(RENEWAL_INTERVAL)?;
            // A new stream is given its volume, and then its links.
            let links_before = link_count;
            link_count = self.daemon.objects().links.len();
            let has_new_stream = !self.silenced.keys().eq(&self.disturbing_streams());
            if has_new_stream || link_count != links_before || renewed.elapsed() > RENEWAL_INTERVAL
            {
                self.renew();
                renewed = Instant::now();
            }
        }
        for &id in self.silenced.keys() {
            self.release(id);
        }
        self.daemon.round_trip()
    }

    fn renew(&mut self) {
        let disturbing = self.disturbing_streams();
        for &id in self.silenced.keys() {
            if !disturbing.contains(&id) {
                self.release(id);
            }
        }
        self.silenced.retain(|id, _| disturbing.contains(id));
        for id in disturbing {
            self.set(id, sys::SPA_PROP_softMute, true);
            let ordinary = format!("{{ mute: {} }}", self.is_muted(id));
            let standby = || Standby::to_set(id, "Props", &ordinary);
            self.silenced.entry(id).or_insert_with(standby);
        }
    }

    fn release(&self, id: u32) {
        self.set(id, sys::SPA_PROP_mute, self.is_muted(id));
    }

    fn is_muted(&self, id: u32) -> bool {
        self.daemon.objects().node(id).is_some_and(Node::is_muted)
    }

    fn set(&self, id: u32, key: u32, value: bool) {
        let props = Object {
            type_: sys::SPA_TYPE_OBJECT_Props,
            id: sys::SPA_PARAM_Props,
            properties: vec![Property::new(key, Value::Bool(value))],
        };
        self.daemon.set_param(id, props);
    }

    /// Their ids, in order.
    fn disturbing_streams(&self) -> Vec<u32> {
        let objects = self.daemon.objects();
        let mut ids = Vec::new();
        for stream in objects.program_streams() {
            // One that has no links yet may be about to play here.
            let is_unlinked = objects.peers_of(stream).next().is_none();
            let has_volume = stream.volume.is_some();
            if has_volume && !must_be_heard(stream) && (is_unlinked || self.hears(&objects, stream))
            {
                ids.push(stream.id);
            }
        }
        ids
    }

    fn hears(&self, objects: &Objects, stream: &Node) -> bool {
        let card = self.sink.text("device.id");
        let mut sinks = objects.sinks();
        sinks.retain(|sink| {
            sink.name() == self.sink.name() || (!card.is_empty() && sink.text("device.id") == card)
        });
        sinks.iter().any(|sink| {
            matches!(
                objects.destination(stream, sink),
                Destination::AroundTheFilter | Destination::ThroughTheFilter
            )
        })
    }
}

/// Our own sweeps, and a screen reader, without which some listeners could not go on.
fn must_be_heard(stream: &Node) -> bool {
    let program = stream.text("application.name");
    program == "xtc"
        || program.starts_with("speech-dispatcher")
        || stream.text("media.role") == "Accessibility"
}

//! The filter-chain module, loaded into this process.

use std::ffi::{CString, c_char, c_void};
use std::rc::Rc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

use anyhow::{Result, bail, ensure};
use pipewire::context::ContextRc;
use serde_json::Value;
use xtc_pipewire::daemon::{Connection, Node, Objects};
use xtc_pipewire::names::{GRAPH_TAG, HIDDEN_STREAM_CLASS, OUTPUT, SINK};

use super::context::real_time_context;
use super::forwarder::Forwarder;
use super::shape::{Insertion, Needs, Shape};
use crate::filter_chain::{self, MODULE};
use crate::player::Player;

/// A session manager that is well links a new graph within this time.
const USUAL_LINK_TIME: Duration = Duration::from_millis(1500);
const LINK_PATIENCE: Duration = Duration::from_secs(15);

// The crate has no binding for it.
unsafe extern "C" {
    fn pw_context_load_module(
        context: *mut pipewire::sys::pw_context,
        name: *const c_char,
        arguments: *const c_char,
        properties: *mut c_void,
    ) -> *mut c_void;
}

/// A running graph. Dropping it takes the graph out, and its streams fall back to the speakers.
pub(super) struct Graph {
    /// The module may end itself at any time. With a context to itself, dropping that context ends
    /// it if it is still there. It goes before the player that it runs.
    _context: ContextRc,
    pub player: Rc<Player>,
    pub shape: Shape,
    /// Tells this graph's nodes from those of one that is on its way out. It is also the sink's
    /// `object.path`, and starts with the sink's name.
    pub tag: String,
    unwell_since: Option<Instant>,
}

impl Graph {
    /// Starts a graph around a player that has been made for `shape`.
    pub(super) fn start(
        daemon: &Connection,
        forwarder: &Forwarder,
        player: Player,
        shape: Shape,
    ) -> Result<Self> {
        static STARTED: AtomicU64 = AtomicU64::new(0);
        let number = STARTED.fetch_add(1, Ordering::Relaxed);
        let tag = format!("{SINK}-{}-{number}", std::process::id());

        let library = forwarder.offer(&player)?;
        let arguments = arguments(&daemon.objects(), &library, &shape, &tag);
        let arguments = CString::new(arguments.to_string())?;
        let name = CString::new(MODULE)?;
        let context = real_time_context(daemon)?;
        // SAFETY: the context and both texts outlive the call, which copies the texts.
        let module = unsafe {
            let no_properties = std::ptr::null_mut();
            let context = context.as_raw_ptr();
            pw_context_load_module(context, name.as_ptr(), arguments.as_ptr(), no_properties)
        };
        if module.is_null() {
            let cause = std::io::Error::last_os_error();
            bail!("PipeWire's filter-chain module does not load: {cause}");
        }
        Ok(Self {
            _context: context,
            player: Rc::new(player),
            shape,
            tag,
            unwell_since: None,
        })
    }

    /// Waits until the graph is linked, or until the desktop has changed so that it is outdated.
    pub(super) fn wait_until_ready(&self, daemon: &Connection, needs: &Needs) -> Result<()> {
        let has_settled = |objects: &Objects| {
            let is_outdated = Shape::wanted(objects, needs).as_ref() != Some(&self.shape);
            is_outdated || (self.is_ready(objects) && !self.is_negotiating(objects))
        };
        if daemon.wait_until(USUAL_LINK_TIME, has_settled)? {
            return Ok(());
        }
        if !daemon.objects().has_smart_filters() && !self.is_ready(&daemon.objects()) {
            daemon.renew_virtual_sinks();
        }
        ensure!(
            daemon.wait_until(LINK_PATIENCE, has_settled)?,
            "the session manager does not link the graph to the speakers"
        );
        Ok(())
    }

    /// Whether something has ended the graph, or sound that goes into it is lost.
    pub(super) fn is_broken(&mut self, objects: &Objects) -> bool {
        if self.is_ready(objects) && !self.is_taken_for_an_output(objects) {
            self.unwell_since = None;
            return false;
        }
        let since = self.unwell_since.get_or_insert_with(Instant::now);
        since.elapsed() > USUAL_LINK_TIME || self.sink(objects).is_none()
    }

    /// Whether it will count as broken soon, unless it recovers.
    pub(super) fn is_unwell(&self) -> bool {
        self.unwell_since.is_some()
    }

    /// Whether it waits for speakers that are away.
    pub(super) fn is_standing_by(&self, objects: &Objects) -> bool {
        self.shape.find_speakers(objects).is_none()
    }

    /// Whether sound may be passing through it at this moment.
    pub(super) fn is_playing(&self, objects: &Objects) -> bool {
        self.is_linked(objects) && self.sink(objects).is_some_and(|sink| sink.is_running)
    }

    fn is_ready(&self, objects: &Objects) -> bool {
        let has_ports = |sink: &Node| !objects.channels(sink).is_empty();
        self.sink(objects).is_some_and(has_ports)
            && (self.is_linked(objects) || self.is_standing_by(objects))
    }

    /// The session manager must link the output.
    fn is_linked(&self, objects: &Objects) -> bool {
        let output = self.output(objects);
        output.is_some_and(|output| objects.peers_of(output).next().is_some())
    }

    /// Sound that reached the sink meanwhile would start the sink before the output. Before 0.3.71,
    /// PipeWire can then run the output's converter while it is being set up, and crash.
    fn is_negotiating(&self, objects: &Objects) -> bool {
        let output = self.output(objects);
        output.is_some_and(|output| objects.links_from(output).any(|link| link.is_negotiating))
    }

    /// With the speakers away, the session manager may settle on our sink in their place.
    fn is_taken_for_an_output(&self, objects: &Objects) -> bool {
        let is_fed = |sink| objects.links_into(sink).next().is_some();
        let is_default = objects.default_sink().as_deref() == Some(SINK);
        self.is_standing_by(objects) && (is_default || self.sink(objects).is_some_and(is_fed))
    }

    pub(super) fn sink<'a>(&self, objects: &'a Objects) -> Option<&'a Node> {
        self.node(objects, SINK)
    }

    pub(super) fn output<'a>(&self, objects: &'a Objects) -> Option<&'a Node> {
        self.node(objects, OUTPUT)
    }

    fn node<'a>(&self, objects: &'a Objects, name: &str) -> Option<&'a Node> {
        let mut ours = objects
            .nodes()
            .filter(|node| node.text(GRAPH_TAG) == self.tag);
        ours.find(|node| node.name() == name)
    }
}

fn arguments(objects: &Objects, library: &str, shape: &Shape, tag: &str) -> Value {
    let mut arguments = filter_chain::arguments(
        filter_chain::player_graph(library, &shape.wiring(0)),
        &shape.sink_positions(),
        &shape.positions,
        Some(&shape.target()),
    );
    for side in ["capture.props", "playback.props"] {
        arguments[side][GRAPH_TAG] = tag.into();
        // The module would give all our graphs one group, in which a new sink starts as soon as it
        // exists. It must start after its output: see `is_negotiating`.
        arguments[side]["node.group"] = tag.into();
        // The session manager remembers volumes by this. Under the node's name it may have the
        // volume of a graph that the keys once controlled.
        arguments[side]["application.id"] = "xtc".into();
    }
    arguments["capture.props"]["object.path"] = tag.into();
    let output = &mut arguments["playback.props"];
    output["media.class"] = HIDDEN_STREAM_CLASS.into();
    if shape.insertion != Insertion::Smart && objects.has_smart_filters() {
        // It must be linked anew when a smart filter ahead of the speakers comes or goes.
        output["node.dont-reconnect"] = false.into();
        output["node.linger"] = true.into();
    }
    arguments
}

//! The filter-chain module, loaded into this process.

use std::ffi::{CString, c_char, c_void};
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

use crate::player::Player;
use anyhow::{Result, bail, ensure};
use pipewire::context::ContextRc;
use pipewire::properties::properties;
use serde_json::Value;

use super::forwarder::Forwarder;
use super::shape::Shape;
use crate::filter_chain::{self, MODULE};
use xtc_common::record::Record;
use xtc_pipewire::daemon::{Connection, Node, Objects};
use xtc_pipewire::names::{GRAPH_TAG, OUTPUT, SINK};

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
    pub player: Player,
    pub shape: Shape,
    /// Tells this graph's nodes from those of one that is on its way out.
    tag: String,
    unlinked_since: Option<Instant>,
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
        let tag = format!("graph-{}-{number}", std::process::id());

        let library = forwarder.offer(&player)?;
        let arguments = CString::new(arguments(&library, &shape, &tag).to_string())?;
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
            player,
            shape,
            tag,
            unlinked_since: None,
        })
    }

    /// Waits until the graph is linked, or until the desktop has changed so that it is outdated.
    pub(super) fn wait_until_ready(&self, daemon: &Connection, record: &Record) -> Result<()> {
        let has_settled = |objects: &Objects| {
            self.is_ready(objects) || Shape::wanted(objects, record).as_ref() != Some(&self.shape)
        };
        if daemon.wait_until(USUAL_LINK_TIME, has_settled)? {
            return Ok(());
        }
        if !daemon.objects().has_smart_filters() {
            daemon.renew_virtual_sinks();
        }
        ensure!(
            daemon.wait_until(LINK_PATIENCE, has_settled)?,
            "the session manager does not link the graph to the speakers"
        );
        Ok(())
    }

    /// Whether something has ended the graph, or has left its output unlinked.
    pub(super) fn is_broken(&mut self, objects: &Objects) -> bool {
        if self.is_ready(objects) {
            self.unlinked_since = None;
            return false;
        }
        let since = self.unlinked_since.get_or_insert_with(Instant::now);
        since.elapsed() > USUAL_LINK_TIME || self.node(objects, SINK).is_none()
    }

    /// Whether sound that goes in comes out. The session manager must link the output for that.
    fn is_ready(&self, objects: &Objects) -> bool {
        let output = self.node(objects, OUTPUT);
        let is_linked = output.is_some_and(|output| objects.peers_of(output).next().is_some());
        let has_ports = |sink: &Node| !objects.positions(sink).is_empty();
        is_linked && self.node(objects, SINK).is_some_and(has_ports)
    }

    fn node<'a>(&self, objects: &'a Objects, name: &str) -> Option<&'a Node> {
        let mut ours = objects
            .nodes()
            .filter(|node| node.text(GRAPH_TAG) == self.tag);
        ours.find(|node| node.name() == name)
    }
}

/// A context whose audio thread asks for real-time priority.
fn real_time_context(daemon: &Connection) -> Result<ContextRc> {
    // SAFETY: it only compares numbers, and returns static text.
    let version = unsafe { std::ffi::CStr::from_ptr(pipewire::sys::pw_get_library_version()) };
    // From 1.4 on, the usual configuration does that itself.
    let has_separate_file = ["0.", "1.0.", "1.2."]
        .iter()
        .any(|start| version.to_bytes().starts_with(start.as_bytes()));
    let properties = has_separate_file.then(|| properties! { "config.name" => "client-rt.conf" });
    Ok(ContextRc::new(daemon.main_loop(), properties)?)
}

fn arguments(library: &str, shape: &Shape, tag: &str) -> Value {
    let wiring = shape.wiring(0);
    let mut arguments = filter_chain::arguments(
        filter_chain::player_graph(library, &wiring),
        &filter_chain::positions(&wiring.inputs),
        &shape.positions,
        Some(&shape.target()),
    );
    for side in ["capture.props", "playback.props"] {
        arguments[side][GRAPH_TAG] = tag.into();
        // The session manager remembers volumes by this. Under the node's name it may have the
        // volume of a graph that the keys once controlled.
        arguments[side]["application.id"] = "xtc".into();
    }
    arguments
}

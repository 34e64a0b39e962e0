//! A stream that reaches a sink as it is, past our filter and all others, as a measurement's must.

use std::collections::BTreeSet;
use std::time::Duration;

use anyhow::{Context, Result};
use pipewire::properties::PropertiesBox;

use super::connection::Connection;
use super::links::OwnLinks;
use super::objects::{Ends, Node, Objects};
use crate::names::{DIRECT_TAG, HIDDEN_STREAM_CLASS};

const PATIENCE: Duration = Duration::from_secs(15);

/// Makes a stereo stream one that nothing links or moves, but [`Connection::link_direct`].
pub fn mark_direct(properties: &mut PropertiesBox) {
    properties.insert("media.class", HIDDEN_STREAM_CLASS);
    properties.insert("node.autoconnect", "false");
    properties.insert(DIRECT_TAG, std::process::id().to_string());
}

impl Connection {
    /// Links this program's marked stream to the front pair of the sink with this serial number.
    pub fn link_direct(&self, sink_serial: &str) -> Result<OwnLinks> {
        // An earlier stream of ours must be gone from the objects.
        self.round_trip()?;
        self.wait_until(PATIENCE, |objects| ends(objects, sink_serial).is_some())?;
        let wanted = ends(&self.objects(), sink_serial);
        let wanted = wanted.context("the speakers have gone, or have no left and right channel")?;
        let mut links = OwnLinks::active();
        links.update(self, &wanted)?;
        Ok(links)
    }
}

/// None until the session manager has given the stream its ports.
fn ends(objects: &Objects, sink_serial: &str) -> Option<BTreeSet<Ends>> {
    let is_ours = |node: &&Node| node.text(DIRECT_TAG).parse() == Ok(std::process::id());
    let stream = objects.nodes().find(is_ours)?;
    let sink = objects.nodes().find(|node| node.serial() == sink_serial)?;
    let [left, right] = objects.outputs(stream)[..] else {
        return None;
    };
    let [left_speaker, right_speaker] = objects.front_ports(sink)?;
    Some([left.to(left_speaker), right.to(right_speaker)].into())
}

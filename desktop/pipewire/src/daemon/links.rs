//! Links that we make ourselves, without the session manager.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Context, Result};
use pipewire::link::Link;
use pipewire::properties::properties;

use super::connection::Connection;
use super::objects::Ends;

/// A set of links, which last until this is dropped or the program ends.
pub struct OwnLinks {
    proxies: BTreeMap<Ends, Link>,
    /// The property that each link is made with.
    kind: (&'static str, &'static str),
}

impl OwnLinks {
    /// Links that make their nodes run.
    pub fn active() -> Self {
        Self::with_property("link.passive", "false")
    }

    /// Links that carry sound only while something else makes their nodes run. From PipeWire
    /// 0.3.68 on, one of the nodes must be `node.passive` for that.
    pub fn passive() -> Self {
        Self::with_property("link.passive", "true")
    }

    /// Links that stay even when this is dropped, for as long as their ports do.
    pub fn lasting() -> Self {
        Self::with_property("object.linger", "true")
    }

    fn with_property(key: &'static str, value: &'static str) -> Self {
        Self {
            proxies: BTreeMap::new(),
            kind: (key, value),
        }
    }

    /// Makes these the links of the set. One that somebody has removed is made again.
    pub fn update(&mut self, daemon: &Connection, wanted: &BTreeSet<Ends>) -> Result<()> {
        let objects = daemon.objects();
        let present: BTreeSet<Ends> = objects.links.values().map(|link| link.ports).collect();
        drop(objects);
        let count = self.proxies.len();
        self.proxies
            .retain(|ends, _| wanted.contains(ends) && present.contains(ends));
        let mut has_changed = self.proxies.len() != count;
        for &ends in wanted.difference(&present) {
            self.proxies.insert(ends, self.make(daemon, ends)?);
            has_changed = true;
        }
        if has_changed {
            // The next update must find them as they are now.
            daemon.round_trip()?;
        }
        Ok(())
    }

    fn make(&self, daemon: &Connection, ends: Ends) -> Result<Link> {
        let (key, value) = self.kind;
        let properties = properties! {
            "link.output.port" => ends.output.to_string(),
            "link.input.port" => ends.input.to_string(),
            key => value,
        };
        let link = daemon.core().create_object("link-factory", &properties);
        link.context("PipeWire cannot make a link")
    }
}

//! One running plugin.

use std::sync::Arc;

use xtc_design::settings::Value;
use xtc_design::{Error, Stream};
use xtc_engine::{Controls, Engine, Session};

use crate::ports::{Control, Plugin, tracker_text};

pub(crate) struct Instance {
    plugin: Plugin,
    stream: Stream,
    ports: Vec<Control>,
    /// The bits of each control as last seen.
    seen: Vec<u32>,
    controls: Arc<Controls>,
    pub engine: Option<Engine>,
}

/// LADSPA has no way to report, and hosts log their plugins' standard error.
fn warn(error: Error) {
    use std::io::Write;
    // A closed stream must not panic.
    let _ = writeln!(std::io::stderr(), "xtc: {error}");
}

impl Instance {
    pub(crate) fn new(plugin: Plugin, rate: u32) -> Self {
        let (ports, stream) = (
            plugin.controls(),
            Stream {
                rate,
                channels: plugin.channels(),
            },
        );
        let controls = Arc::new(Controls::new(&plugin.defaults()));
        Self {
            plugin,
            stream,
            seen: vec![0; ports.len()],
            ports,
            controls,
            engine: None,
        }
    }

    /// Designs the first filter here, so that the first sample is already filtered.
    pub(crate) fn activate(&mut self, values: &[f32]) {
        self.engine = None;
        self.seen
            .iter_mut()
            .zip(values)
            .for_each(|(seen, value)| *seen = !value.to_bits());
        self.follow(values.iter().copied());
        let numbers = self
            .ports
            .iter()
            .zip(values)
            .filter(|(port, _)| port.spec.is_none());
        self.controls.set(
            "tracker",
            tracker_text(
                &numbers
                    .map(|(port, &value)| port.clamp(value))
                    .collect::<Vec<_>>(),
            ),
        );

        // The desktop's sound goes on whatever is wrong: without the tracker, or else at the defaults.
        let start = || Session::open_shared(self.controls.clone())?.engine(&self.stream, warn);
        let without_tracker = |error| {
            warn(error);
            self.controls.set("tracker", Value::Text(String::new()));
            start()
        };
        let at_defaults = |_| {
            let defaults = self
                .ports
                .iter()
                .filter(|port| port.spec.is_some() && port.name != "gain");
            defaults.for_each(|port| self.controls.set(port.name, Value::Number(port.default)));
            let engine = start();
            // The worker takes the real values up again, as soon as they are possible.
            self.ports.iter().zip(values).for_each(|(port, &value)| {
                self.controls
                    .set(port.name, Value::Number(port.clamp(value)))
            });
            engine
        };
        self.engine = start()
            .or_else(without_tracker)
            .or_else(at_defaults)
            .map_err(warn)
            .ok();
    }

    /// Passes changed controls on, without allocating or locking.
    pub(crate) fn follow(&mut self, values: impl Iterator<Item = f32>) {
        for ((port, seen), value) in self.ports.iter().zip(&mut self.seen).zip(values) {
            if std::mem::replace(seen, value.to_bits()) != value.to_bits() && port.spec.is_some() {
                self.controls
                    .set(port.name, Value::Number(port.clamp(value)));
            }
        }
    }

    pub(crate) fn plugin(&self) -> Plugin {
        self.plugin
    }
}

//! One running plugin, whose settings come from its controls.

use std::sync::Arc;

use xtc_design::settings::Value;
use xtc_design::{Error, Stream};
use xtc_engine::{Controls, Engine, Session};

use crate::control::Control;
use crate::effect::{Buffers, Effect, run_engine, warn};
use crate::ports::Plugin;
use crate::tracker;

pub(crate) struct Instance {
    stream: Stream,
    control_ports: Vec<Control>,
    /// Each control's value as last seen. It is kept as bits so that a NaN equals itself.
    last_bits: Vec<u32>,
    controls: Arc<Controls>,
    /// None while the plugin is not active, or if no filter could be made.
    engine: Option<Engine>,
}

impl Effect for Instance {
    /// Designs the first filter for the controls' `values`, so that the first sample is already
    /// filtered.
    fn activate(&mut self, values: &[f32]) {
        self.deactivate();
        for (last_bits, value) in self.last_bits.iter_mut().zip(values) {
            *last_bits = value.to_bits();
        }
        self.set_settings(values);
        self.set_tracker(values);
        match self.start_with_fallbacks(values) {
            Ok(engine) => self.engine = Some(engine),
            Err(error) => warn(error),
        }
    }

    /// Ends the worker, even in the middle of a design, and closes the tracker's port.
    fn deactivate(&mut self) {
        self.engine = None;
    }

    fn run(&mut self, ports: &mut dyn Buffers) {
        self.update_settings(ports);
        match &mut self.engine {
            Some(engine) => run_engine(engine, ports),
            None => ports.silence_all(),
        }
    }

    fn latency(&self) -> Option<usize> {
        self.engine.as_ref().map(Engine::latency)
    }
}

impl Instance {
    pub(crate) fn new(plugin: Plugin, rate: u32) -> Self {
        let control_ports = plugin.controls();
        Self {
            stream: Stream {
                rate,
                channels: plugin.input_channels(),
            },
            last_bits: vec![0; control_ports.len()],
            control_ports,
            controls: Arc::new(Controls::new(&plugin.defaults())),
            engine: None,
        }
    }

    /// Passes on the settings that have changed, without allocating or locking. The tracker's
    /// address is text, which would need both, so it is only read at activation.
    fn update_settings(&mut self, buffers: &dyn Buffers) {
        let ports = self.control_ports.iter().zip(&mut self.last_bits);
        for (index, (port, last_bits)) in ports.enumerate() {
            let value = buffers.control(index);
            if *last_bits != value.to_bits() {
                *last_bits = value.to_bits();
                set_setting(&self.controls, port, value);
            }
        }
    }

    /// The desktop's sound must go on whatever is wrong: without the tracker, or else at the
    /// defaults.
    fn start_with_fallbacks(&self, values: &[f32]) -> Result<Engine, Error> {
        match self.start() {
            Ok(engine) => return Ok(engine),
            Err(error) => warn(error),
        }

        self.controls.set("tracker", Value::Text(String::new()));
        if let Ok(engine) = self.start() {
            return Ok(engine);
        }

        // The gain stays as it is, since its default could be much louder.
        for port in &self.control_ports {
            if port.spec.is_some() && port.name != "gain" {
                self.controls.set(port.name, Value::Number(port.default));
            }
        }
        let engine = self.start();
        // The worker takes the real values up again as soon as they are possible.
        self.set_settings(values);
        engine
    }

    fn start(&self) -> Result<Engine, Error> {
        let session = Session::open_shared(Arc::clone(&self.controls))?;
        session.engine(&self.stream, warn)
    }

    fn set_settings(&self, values: &[f32]) {
        for (port, &value) in self.control_ports.iter().zip(values) {
            set_setting(&self.controls, port, value);
        }
    }

    fn set_tracker(&self, values: &[f32]) {
        let mut tracker_values = Vec::new();
        for (port, &value) in self.control_ports.iter().zip(values) {
            if port.spec.is_none() {
                tracker_values.push(port.nearest_allowed(value));
            }
        }
        let address = tracker::to_text(&tracker_values);
        self.controls.set("tracker", Value::Text(address));
    }
}

/// Passes on one port's value, unless the port is a part of the tracker's address.
fn set_setting(controls: &Controls, port: &Control, value: f32) {
    if port.spec.is_some() {
        controls.set(port.name, Value::Number(port.nearest_allowed(value)));
    }
}

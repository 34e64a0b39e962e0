//! An instance together with the host's memory for its ports.
//!
//! A host may connect an input and an output to the same buffer. Audio ports are therefore only
//! copied through their pointers, and never borrowed as slices.

use std::ptr::NonNull;

use xtc_engine::Exchange;

use crate::instance::Instance;
use crate::ports::Plugin;

/// The host's memory for one port, if it is connected.
type Port = Option<NonNull<f32>>;

pub(super) struct ConnectedInstance {
    instance: Instance,
    ports: Ports,
}

/// The audio inputs, the audio outputs, the latency, and then the controls.
struct Ports {
    all: Vec<Port>,
    first_output: usize,
    latency: usize,
}

impl ConnectedInstance {
    pub(super) fn new(plugin: Plugin, rate: u32, port_count: usize) -> Self {
        Self {
            instance: Instance::new(plugin, rate),
            ports: Ports {
                all: vec![None; port_count],
                first_output: plugin.inputs().len(),
                latency: plugin.inputs().len() + plugin.outputs().len(),
            },
        }
    }

    pub(super) fn connect(&mut self, index: usize, buffer: *mut f32) {
        if let Some(port) = self.ports.all.get_mut(index) {
            *port = NonNull::new(buffer);
        }
    }

    pub(super) fn activate(&mut self) {
        let values: Vec<f32> = self.ports.control_values().collect();
        self.instance.activate(&values);
        self.report_latency();
    }

    pub(super) fn deactivate(&mut self) {
        self.instance.deactivate();
    }

    /// Runs on the host's audio thread.
    pub(super) fn run(&mut self, frames: usize) {
        self.instance.update_settings(self.ports.control_values());
        self.report_latency();
        let Some(engine) = &mut self.instance.engine else {
            self.write_silence(frames);
            return;
        };
        let mut done = 0;
        while done < frames {
            let mut exchange = engine.exchange(frames - done);
            // Every input is read before any output is written, since they may share memory.
            self.ports.read_inputs(done, &mut exchange);
            self.ports.write_outputs(done, &exchange);
            done += exchange.finish();
        }
    }

    pub(super) fn write_silence(&self, frames: usize) {
        for port in self.ports.outputs().iter().flatten() {
            // SAFETY: an audio port holds the frames of a run.
            unsafe { port.write_bytes(0, frames) };
        }
    }

    fn report_latency(&self) {
        if let Some(engine) = &self.instance.engine
            && let Some(port) = self.ports.all[self.ports.latency]
        {
            // SAFETY: a connected control port is one valid float.
            unsafe { port.write(engine.latency() as f32) };
        }
    }
}

impl Ports {
    fn inputs(&self) -> &[Port] {
        &self.all[..self.first_output]
    }

    fn outputs(&self) -> &[Port] {
        &self.all[self.first_output..self.latency]
    }

    /// A control that is not connected reads as NaN, which stands for its default.
    fn control_values(&self) -> impl Iterator<Item = f32> {
        let controls = &self.all[self.latency + 1..];
        controls.iter().map(|port| match port {
            // SAFETY: a connected control port is one valid float.
            Some(port) => unsafe { port.read() },
            None => f32::NAN,
        })
    }

    /// Fills the exchange's inputs, from frame `start` of the run on.
    fn read_inputs(&self, start: usize, exchange: &mut Exchange) {
        for (samples, port) in exchange.inputs().zip(self.inputs()) {
            let Some(port) = port else {
                samples.fill(0.0);
                continue;
            };
            // SAFETY: the port holds the frames of the run, and the exchange lies within those.
            unsafe {
                let source = port.as_ptr().add(start);
                source.copy_to_nonoverlapping(samples.as_mut_ptr(), samples.len());
            }
        }
    }

    /// Copies out the exchange's outputs, from frame `start` of the run on.
    fn write_outputs(&self, start: usize, exchange: &Exchange) {
        for (channel, port) in self.outputs().iter().enumerate() {
            let Some(port) = port else {
                continue;
            };
            let samples = exchange.output(channel);
            // SAFETY: as for the inputs.
            unsafe {
                let target = port.as_ptr().add(start);
                target.copy_from_nonoverlapping(samples.as_ptr(), samples.len());
            }
        }
    }
}

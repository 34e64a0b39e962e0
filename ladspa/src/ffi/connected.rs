//! An instance together with the host's memory for its ports.
//!
//! LADSPA forbids a host to call one instance from two threads at once. PipeWire's filter-chain
//! does so all the same, up to version 1.4.2: it may deactivate a plugin that is still running. So
//! the calls take turns. `run` never waits for its turn, and plays silence if it cannot have it.

use std::ptr::NonNull;
use std::sync::atomic::{AtomicPtr, Ordering};

use try_lock::TryLock;

use crate::effect::{Buffers, Effect};
use crate::lock::wait_for;

pub(super) struct ConnectedInstance {
    effect: TryLock<Box<dyn Effect>>,
    ports: Ports,
}

/// How many ports of each kind a plugin has. The latency comes between the outputs and controls.
#[derive(Clone, Copy)]
pub(super) struct PortCounts {
    pub inputs: usize,
    pub outputs: usize,
    pub controls: usize,
}

/// The host's memory for each port. It is null for one that is not connected.
struct Ports {
    pointers: Vec<AtomicPtr<f32>>,
    counts: PortCounts,
}

/// The ports, while the host promises that the audio ones hold `frames` frames.
struct Run<'a> {
    ports: &'a Ports,
    frames: usize,
}

impl ConnectedInstance {
    pub(super) fn new(effect: Box<dyn Effect>, counts: PortCounts) -> Self {
        let total = counts.inputs + counts.outputs + 1 + counts.controls;
        Self {
            effect: TryLock::new(effect),
            ports: Ports {
                pointers: (0..total).map(|_| AtomicPtr::default()).collect(),
                counts,
            },
        }
    }

    pub(super) fn connect(&self, index: usize, buffer: *mut f32) {
        if let Some(pointer) = self.ports.pointers.get(index) {
            pointer.store(buffer, Ordering::Relaxed);
        }
    }

    pub(super) fn activate(&self) {
        let indexes = 0..self.ports.counts.controls;
        let controls: Vec<f32> = indexes.map(|index| self.ports.control(index)).collect();
        let mut effect = wait_for(&self.effect);
        effect.activate(&controls);
        self.ports.report_latency(effect.latency());
    }

    pub(super) fn deactivate(&self) {
        wait_for(&self.effect).deactivate();
    }

    /// Runs on the host's audio thread.
    pub(super) fn run(&self, frames: usize) {
        let Some(mut effect) = self.effect.try_lock() else {
            self.write_silence(frames);
            return;
        };
        let ports = &self.ports;
        effect.run(&mut Run { ports, frames });
        ports.report_latency(effect.latency());
    }

    pub(super) fn write_silence(&self, frames: usize) {
        let ports = &self.ports;
        Run { ports, frames }.silence_all();
    }
}

impl Ports {
    fn get(&self, index: usize) -> Option<NonNull<f32>> {
        NonNull::new(self.pointers[index].load(Ordering::Relaxed))
    }

    fn latency_index(&self) -> usize {
        self.counts.inputs + self.counts.outputs
    }

    fn control(&self, index: usize) -> f32 {
        match self.get(self.latency_index() + 1 + index) {
            // SAFETY: a connected control port is one valid float.
            Some(port) => unsafe { port.read() },
            None => f32::NAN,
        }
    }

    fn report_latency(&self, frames: Option<usize>) {
        if let Some(frames) = frames
            && let Some(port) = self.get(self.latency_index())
        {
            // SAFETY: as above.
            unsafe { port.write(frames as f32) };
        }
    }
}

impl Run<'_> {
    /// Where `length` frames from `start` on lie in an audio port, if it is connected.
    fn span(&self, port: usize, start: usize, length: usize) -> Option<*mut f32> {
        assert!(port < self.ports.latency_index() && start + length <= self.frames);
        // SAFETY: an audio port holds the frames of the run, and `start` is within those.
        Some(unsafe { self.ports.get(port)?.as_ptr().add(start) })
    }
}

impl Buffers for Run<'_> {
    fn frames(&self) -> usize {
        self.frames
    }

    fn control(&self, index: usize) -> f32 {
        self.ports.control(index)
    }

    fn read(&self, input: usize, start: usize, samples: &mut [f32]) {
        let length = samples.len();
        match self.span(input, start, length) {
            // SAFETY: `span` has checked the frames, and the host's memory is not ours.
            Some(source) => unsafe { source.copy_to_nonoverlapping(samples.as_mut_ptr(), length) },
            None => samples.fill(0.0),
        }
    }

    fn write(&mut self, output: usize, start: usize, samples: &[f32]) {
        let length = samples.len();
        if let Some(target) = self.span(self.ports.counts.inputs + output, start, length) {
            // SAFETY: as in `read`.
            unsafe { target.copy_from_nonoverlapping(samples.as_ptr(), length) };
        }
    }

    fn silence(&mut self, output: usize) {
        if let Some(target) = self.span(self.ports.counts.inputs + output, 0, self.frames) {
            // SAFETY: as in `read`.
            unsafe { target.write_bytes(0, self.frames) };
        }
    }

    fn silence_all(&mut self) {
        for output in 0..self.ports.counts.outputs {
            self.silence(output);
        }
    }
}

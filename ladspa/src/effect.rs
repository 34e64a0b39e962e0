//! What a LADSPA plugin does, apart from the host's pointers.

use std::io::Write;

use xtc_design::Error;
use xtc_engine::Engine;

/// One instance of a plugin. The calls never overlap.
pub trait Effect: Send {
    /// Gets ready to run from silence. `controls` has the value of each control input.
    fn activate(&mut self, controls: &[f32]);

    /// Lets go of what running needs.
    fn deactivate(&mut self);

    /// Processes one buffer, on the audio thread.
    fn run(&mut self, ports: &mut dyn Buffers);

    /// The frames by which the output lags, if that is known.
    fn latency(&self) -> Option<usize>;
}

/// The host's memory during one run. An input and an output may be the same memory, so it is only
/// copied, and every input must be read before the same frames of any output are written.
pub trait Buffers {
    /// The length of this run.
    fn frames(&self) -> usize;

    /// The value of a control input. One that is not connected is NaN.
    fn control(&self, index: usize) -> f32;

    /// Fills `samples` from an input, from frame `start` of the run on.
    fn read(&self, input: usize, start: usize, samples: &mut [f32]);

    /// Copies `samples` to an output, from frame `start` of the run on.
    fn write(&mut self, output: usize, start: usize, samples: &[f32]);

    /// Writes silence to an output, for the whole run.
    fn silence(&mut self, output: usize);

    /// Writes silence to all outputs for the whole run.
    fn silence_all(&mut self);
}

/// Runs an engine that has an output for each of the plugin's.
pub(crate) fn run_engine(engine: &mut Engine, ports: &mut dyn Buffers) {
    let outputs = engine.outputs().len();
    let mut done = 0;
    while done < ports.frames() {
        let mut exchange = engine.exchange(ports.frames() - done);
        for (input, samples) in exchange.inputs().enumerate() {
            ports.read(input, done, samples);
        }
        for output in 0..outputs {
            ports.write(output, done, exchange.output(output));
        }
        done += exchange.finish();
    }
}

/// LADSPA has no way to report a problem, but hosts log their plugins' standard error.
pub fn warn(error: Error) {
    // Unlike `eprintln!`, this does not panic if the stream is closed.
    let _ = writeln!(std::io::stderr(), "xtc: {error}");
}

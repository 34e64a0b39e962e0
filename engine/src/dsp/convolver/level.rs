//! The partitions of one size. Products are summed as spectra, so each input and each output is transformed once.

use std::sync::Arc;

use super::Path;
use super::spectra::{self, AHEAD, GROUP, Spectra};
use super::transform::{Transform, Workspace};
use crate::dsp::buffers::Aligned;
use crate::dsp::kernels;

/// A transform costs about as much as the products of this many partitions.
const TRANSFORM_COST: usize = 8;

pub(super) struct Level {
    transform: Arc<Transform>,
    workspace: Workspace,
    block: usize,
    inputs: Vec<Input>,
    outputs: Vec<Output>,
    /// Where the newest spectrum is in each input's history, and how many each holds.
    newest: usize,
    depth: usize,
    /// For partitions longer than a block, the work to do in each block of their time.
    schedule: Vec<Vec<Task>>,
    /// Counts blocks: through those summed ahead, or through two partitions, since samples are double-buffered.
    tick: usize,
}

struct Input {
    channel: usize,
    samples: Aligned,
    history: Spectra,
}

struct Output {
    channel: usize,
    /// An index into the inputs, and the response's partitions.
    paths: Vec<(usize, Spectra)>,
    /// The spectrum being summed; for partitions of one block, those of the next blocks too.
    sums: Aligned,
    overlap: Aligned,
    samples: Aligned,
}

#[derive(Clone, Copy)]
enum Task {
    Forward { input: usize },
    Multiply { output: usize, group: usize },
    Backward { output: usize },
}

impl Level {
    pub(super) fn new(paths: &[Path], transform: Arc<Transform>, block: usize) -> Self {
        let (size, mut workspace) = (transform.size(), transform.workspace());
        let depth = paths
            .iter()
            .map(|path| path.2.len().div_ceil(size))
            .max()
            .unwrap_or(1);
        let (buffered, ahead) = if size > block {
            (2 * size, 1)
        } else {
            (0, AHEAD)
        };
        let (mut inputs, mut outputs) = (Vec::<Input>::new(), Vec::<Output>::new());
        for &(from, to, taps) in paths {
            let input = inputs
                .iter()
                .position(|input| input.channel == from)
                .unwrap_or_else(|| {
                    inputs.push(Input {
                        channel: from,
                        samples: Aligned::new(buffered),
                        history: Spectra::new(size, depth),
                    });
                    inputs.len() - 1
                });
            let output = outputs
                .iter()
                .position(|output| output.channel == to)
                .unwrap_or_else(|| {
                    outputs.push(Output {
                        channel: to,
                        paths: Vec::new(),
                        sums: Aligned::new(2 * size * ahead),
                        overlap: Aligned::new(size),
                        samples: Aligned::new(buffered),
                    });
                    outputs.len() - 1
                });
            let mut partitions = Spectra::new(size, taps.len().div_ceil(size) + ahead - 1);
            for (index, part) in taps.chunks(size).enumerate() {
                // The transforms are not normalized, so the filter is.
                let mut padded: Vec<f32> = part.iter().map(|tap| tap / size as f32).collect();
                padded.resize(size, 0.0);
                transform.forward(&padded, &mut workspace, &mut partitions, index);
            }
            outputs[output].paths.push((input, partitions));
        }
        let schedule = if size > block {
            schedule(inputs.len(), &outputs, size, block)
        } else {
            Vec::new()
        };
        Self {
            transform,
            workspace,
            block,
            inputs,
            outputs,
            newest: 0,
            depth,
            schedule,
            tick: 0,
        }
    }

    pub(super) fn run(&mut self, inputs: &[f32], outputs: &mut [f32]) {
        if self.schedule.is_empty() {
            self.run_at_once(inputs, outputs)
        } else {
            self.run_spread(inputs, outputs)
        }
    }

    fn run_at_once(&mut self, inputs: &[f32], outputs: &mut [f32]) {
        let block = self.block;
        self.turn();
        for input in &mut self.inputs {
            self.transform.forward(
                &inputs[input.channel * block..][..block],
                &mut self.workspace,
                &mut input.history,
                self.newest,
            );
        }
        for output in &mut self.outputs {
            let terms = output
                .paths
                .iter()
                .map(|(input, partitions)| (&self.inputs[*input].history, partitions));
            if self.tick == 0 {
                spectra::multiply_ahead(&mut output.sums, terms.clone(), self.newest);
            }
            let sum = &mut output.sums[2 * block * self.tick..][..2 * block];
            if self.tick > 0 {
                spectra::multiply(sum, 0..block / GROUP, terms, self.newest, self.tick);
            }
            self.transform.backward(
                sum,
                &mut self.workspace,
                &mut output.overlap,
                &mut outputs[output.channel * block..][..block],
            );
        }
        self.tick = (self.tick + 1) % AHEAD;
    }

    /// One half of each buffer is exchanged block by block, while the other is worked on.
    fn run_spread(&mut self, inputs: &[f32], outputs: &mut [f32]) {
        let (block, size, now) = (self.block, self.transform.size(), self.tick * self.block);
        let (step, other) = (
            self.tick % self.schedule.len(),
            if now < size { size..2 * size } else { 0..size },
        );
        for input in &mut self.inputs {
            input.samples[now..][..block]
                .copy_from_slice(&inputs[input.channel * block..][..block]);
        }
        for output in &self.outputs {
            kernels::add_scaled(
                &mut outputs[output.channel * block..][..block],
                &output.samples[now..][..block],
                1.0,
            );
        }
        if step == 0 {
            self.turn();
        }
        for &task in &self.schedule[step] {
            match task {
                Task::Forward { input } => {
                    let Input {
                        samples, history, ..
                    } = &mut self.inputs[input];
                    self.transform.forward(
                        &samples[other.clone()],
                        &mut self.workspace,
                        history,
                        self.newest,
                    );
                }
                Task::Multiply { output, group } => {
                    let Output { paths, sums, .. } = &mut self.outputs[output];
                    let terms = paths
                        .iter()
                        .map(|(input, partitions)| (&self.inputs[*input].history, partitions));
                    spectra::multiply(sums, group..group + 1, terms, self.newest, self.depth);
                }
                Task::Backward { output } => {
                    let Output {
                        samples,
                        overlap,
                        sums,
                        ..
                    } = &mut self.outputs[output];
                    samples[other.clone()].fill(0.0);
                    self.transform.backward(
                        sums,
                        &mut self.workspace,
                        overlap,
                        &mut samples[other.clone()],
                    );
                    sums.fill(0.0);
                }
            }
        }
        self.tick = (self.tick + 1) % (2 * self.schedule.len());
    }

    /// Histories run from new to old, as partitions do from early to late.
    fn turn(&mut self) {
        self.newest = self.newest.checked_sub(1).unwrap_or(self.depth - 1);
    }

    pub(super) fn clear(&mut self) {
        for input in &mut self.inputs {
            input.samples.fill(0.0);
            input.history.clear();
        }
        for output in &mut self.outputs {
            output.samples.fill(0.0);
            output.sums.fill(0.0);
            output.overlap.fill(0.0);
        }
        self.tick = 0;
    }
}

/// Deals the tasks out in order, so that each block gets about the same cost.
fn schedule(inputs: usize, outputs: &[Output], size: usize, block: usize) -> Vec<Vec<Task>> {
    let (groups, blocks) = (size / GROUP, size / block);
    let mut tasks: Vec<(Task, usize)> = (0..inputs)
        .map(|input| (Task::Forward { input }, TRANSFORM_COST * groups))
        .collect();
    for (output, Output { paths, .. }) in outputs.iter().enumerate() {
        let products = paths.iter().map(|path| path.1.count()).sum();
        tasks.extend((0..groups).map(|group| (Task::Multiply { output, group }, products)));
        tasks.push((Task::Backward { output }, TRANSFORM_COST * groups));
    }
    let (total, mut spent) = (tasks.iter().map(|task| task.1).sum::<usize>(), 0);
    let mut schedule = vec![Vec::new(); blocks];
    for (task, cost) in tasks {
        schedule[(spent + cost / 2) * blocks / total].push(task);
        spent += cost;
    }
    schedule
}

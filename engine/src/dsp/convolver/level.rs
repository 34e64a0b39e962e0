//! The partitions of one size.
//!
//! Each input keeps a history of the spectra of its last partitions. An output's spectrum is a sum
//! over its paths: the newest input spectrum times the response's first partition, the one before
//! times the second, and so on. Since the sum is taken over spectra, each input and each output is
//! transformed only once, however many paths there are.
//!
//! A level whose partitions are one block long does all that in every block. A level with longer
//! partitions spreads it over the time of a partition, by a schedule.

use std::ops::Range;
use std::sync::Arc;

use fearless_simd::{Simd, dispatch};
use xtc_design::stop;

use super::schedule::{Schedule, TASK_BINS, TRANSFORM_COST, Task};
use super::spectra::{BATCH, Spectra, Term, sum_in};
use super::transform::Transform;
use crate::dsp::buffers::Aligned;
use crate::dsp::kernels::{Kernels, channel, channel_mut, with_kernels};

/// A batch reads this far past a response's last partition, and must find silence there.
const SILENT_PARTITIONS: usize = BATCH - 1;

/// The impulse response from one input channel to one output channel.
#[derive(Clone, Copy)]
pub(in crate::dsp) struct Path<'a> {
    pub from: usize,
    pub to: usize,
    pub taps: &'a [f32],
}

pub(super) struct Level {
    transform: Arc<Transform>,
    /// One spectrum, for the forward transform to work in.
    scratch: Aligned,
    block_frames: usize,
    inputs: Vec<Input>,
    outputs: Vec<Output>,
    /// How many spectra each input's history holds.
    history_length: usize,
    /// Where the newest spectrum is in each history. Older ones follow it, and wrap around.
    newest: usize,
    /// It is empty if a partition is one block long.
    schedule: Schedule,
    /// Which of each output's sums is for this partition.
    slot: usize,
    /// With a schedule, counts the blocks through both halves of the double buffers.
    block_index: usize,
}

struct Input {
    channel: usize,
    /// Two partitions of samples. Only a level with a schedule has them.
    double_buffer: Aligned,
    history: Spectra,
}

struct Output {
    channel: usize,
    responses: Vec<Response>,
    /// A ring of spectra that are being summed, one for each partition of a batch.
    sums: Aligned,
    /// What the last partition's convolution left for the next.
    overlap: Aligned,
    /// Two partitions of samples. Only a level with a schedule has them.
    double_buffer: Aligned,
}

/// One path into an output.
struct Response {
    /// An index into the level's inputs.
    input: usize,
    partitions: Spectra,
}

impl Path<'_> {
    /// The same path with only the taps in `range`, if it has any there.
    pub(super) fn part(&self, range: Range<usize>) -> Option<Self> {
        if self.taps.len() <= range.start {
            return None;
        }
        let end = range.end.min(self.taps.len());
        Some(Self {
            taps: &self.taps[range.start..end],
            ..*self
        })
    }
}

impl Output {
    fn partition_count(&self) -> usize {
        let responses = self.responses.iter();
        let stored: usize = responses.map(|response| response.partitions.count()).sum();
        stored - self.responses.len() * SILENT_PARTITIONS
    }
}

impl Level {
    /// The partitions have the size of `transform`.
    pub(super) fn new(paths: &[Path], transform: Arc<Transform>, block_frames: usize) -> Self {
        let size = transform.size();
        let partition_counts = paths.iter().map(|path| path.taps.len().div_ceil(size));
        let mut level = Self {
            scratch: Aligned::new(2 * size),
            transform,
            block_frames,
            inputs: Vec::new(),
            outputs: Vec::new(),
            history_length: partition_counts.max().unwrap_or(1),
            newest: 0,
            schedule: Schedule::default(),
            slot: 0,
            block_index: 0,
        };
        for path in paths {
            let input = level.find_or_add_input(path.from);
            let output = level.find_or_add_output(path.to);
            let partitions = level.partition(path.taps);
            let response = Response { input, partitions };
            level.outputs[output].responses.push(response);
        }
        if level.is_scheduled() {
            let counts: Vec<usize> = level.outputs.iter().map(Output::partition_count).collect();
            level.schedule = Schedule::new(level.inputs.len(), &counts, &level.transform);
        }
        // Until a partition has come in, there is only silence to work on. So a new hall costs
        // little while the old one fades out.
        level.schedule.skip();
        level
    }

    /// The work for one block, counted in products of two complex numbers.
    pub(super) fn block_cost(&self) -> usize {
        let partitions: usize = self.outputs.iter().map(Output::partition_count).sum();
        let transforms = self.inputs.len() + self.outputs.len();
        (partitions + TRANSFORM_COST * transforms) * self.block_frames
    }

    #[inline]
    fn is_scheduled(&self) -> bool {
        self.transform.size() > self.block_frames
    }

    fn new_double_buffer(&self) -> Aligned {
        let partitions = if self.is_scheduled() { 2 } else { 0 };
        Aligned::new(partitions * self.transform.size())
    }

    fn find_or_add_input(&mut self, channel: usize) -> usize {
        if let Some(index) = self
            .inputs
            .iter()
            .position(|known| known.channel == channel)
        {
            return index;
        }
        self.inputs.push(Input {
            channel,
            double_buffer: self.new_double_buffer(),
            history: Spectra::new(self.transform.size(), self.history_length),
        });
        self.inputs.len() - 1
    }

    fn find_or_add_output(&mut self, channel: usize) -> usize {
        if let Some(index) = self
            .outputs
            .iter()
            .position(|known| known.channel == channel)
        {
            return index;
        }
        let size = self.transform.size();
        self.outputs.push(Output {
            channel,
            responses: Vec::new(),
            sums: Aligned::new(2 * size * BATCH),
            overlap: Aligned::new(size),
            double_buffer: self.new_double_buffer(),
        });
        self.outputs.len() - 1
    }

    /// Cuts a response into partitions, and transforms each.
    fn partition(&mut self, taps: &[f32]) -> Spectra {
        let size = self.transform.size();
        let mut partitions = Spectra::new(size, taps.len().div_ceil(size) + SILENT_PARTITIONS);
        for (index, part) in taps.chunks(size).enumerate() {
            stop::checkpoint();
            // The transforms are not normalized, so the filter is.
            let mut padded: Vec<f32> = part.iter().map(|tap| tap / size as f32).collect();
            padded.resize(size, 0.0);
            self.transform
                .forward(&padded, &mut self.scratch, &mut partitions, index);
        }
        partitions
    }

    /// Takes one block of `inputs`, and adds one block to `outputs`.
    pub(super) fn run(&mut self, inputs: &[f32], outputs: &mut [f32]) {
        if self.is_scheduled() {
            self.run_scheduled(inputs, outputs);
        } else {
            with_kernels!(self.transform.unit(), self.block_frames, kernels => {
                self.run_at_once(kernels, inputs, outputs);
            });
        }
    }

    /// Does the tasks that are due once `frames` frames of the next block have come in.
    pub(super) fn work_ahead(&mut self, frames: usize) {
        let size = self.transform.size();
        let position = self.block_index * self.block_frames;
        let (passed, other_half) = if position < size {
            (position, size..2 * size)
        } else {
            (position - size, 0..size)
        };
        while let Some(task) = self.schedule.next_due(passed + frames) {
            self.run_task(task, other_half.clone());
        }
    }

    #[inline(always)]
    fn run_at_once<S: Simd>(&mut self, kernels: Kernels<S>, inputs: &[f32], outputs: &mut [f32]) {
        let frames = kernels.frames;
        for input in &mut self.inputs {
            let samples = channel(inputs, input.channel, frames);
            let passes = self.transform.passes(kernels, &mut self.scratch);
            passes.forward(samples, &mut input.history, self.newest);
        }
        for index in 0..self.outputs.len() {
            self.multiply(kernels, index, 0..frames);
            let output = &mut self.outputs[index];
            let samples = channel_mut(outputs, output.channel, frames);
            let sum = sum_in(&mut output.sums, self.slot, frames);
            let passes = self.transform.passes(kernels, sum);
            passes.backward(&mut output.overlap, samples);
            for half in kernels.blocks(sum) {
                kernels.clear(half);
            }
        }
        self.advance();
    }

    /// Completes some `bins` of one output's spectrum. The kernels are those of a whole partition.
    #[inline(always)]
    fn multiply<S: Simd>(&mut self, kernels: Kernels<S>, index: usize, bins: Range<usize>) {
        let output = &mut self.outputs[index];
        // The start of a batch costs most, so paths and frequencies take it in turns.
        let first_turn = index * output.responses.len() + bins.start / TASK_BINS;
        for (turn, response) in (first_turn..).zip(&output.responses) {
            let term = Term {
                history: &self.inputs[response.input].history,
                newest: self.newest,
                partitions: &response.partitions,
            };
            let phase = (self.slot + turn) % BATCH;
            term.add_to(kernels, &mut output.sums, self.slot, bins.clone(), phase);
        }
    }

    /// One half of each double buffer is exchanged with the caller, block by block, while the tasks
    /// work on the other half. After each partition the halves change roles.
    fn run_scheduled(&mut self, inputs: &[f32], outputs: &mut [f32]) {
        let frames = self.block_frames;
        let start = self.block_index * frames;
        for input in &mut self.inputs {
            let samples = channel(inputs, input.channel, frames);
            input.double_buffer[start..][..frames].copy_from_slice(samples);
        }
        for output in &mut self.outputs {
            let samples = channel_mut(outputs, output.channel, frames);
            let ready = &mut output.double_buffer[start..][..frames];
            with_kernels!(frames, kernels => {
                kernels.add_scaled(samples, ready, 1.0);
                kernels.clear(ready);
            });
        }
        self.work_ahead(frames);

        let size = self.transform.size();
        let end = start + frames;
        if end == size || end == 2 * size {
            self.advance();
            self.schedule.restart();
        }
        self.block_index = if end == 2 * size {
            0
        } else {
            self.block_index + 1
        };
    }

    /// Does a task on one `half` of the double buffers.
    fn run_task(&mut self, task: Task, half: Range<usize>) {
        let transform = &self.transform;
        let size = transform.size();
        match task {
            Task::Forward { input, step } => {
                let input = &mut self.inputs[input];
                let samples = &input.double_buffer[half];
                let history = &mut input.history;
                transform.forward_step(step, samples, &mut self.scratch, history, self.newest);
            }
            Task::Multiply { output, first_bin } => {
                // The last partition's sum has been used up. It is cleared here, bit by bit.
                let bins = first_bin..first_bin + TASK_BINS;
                let last = (self.slot + BATCH - 1) % BATCH;
                let used_up = sum_in(&mut self.outputs[output].sums, last, size);
                used_up[2 * bins.start..2 * bins.end].fill(0.0);
                dispatch!(transform.unit(), simd => {
                    self.multiply(Kernels { simd, frames: size }, output, bins);
                });
            }
            Task::Backward { output, step } => {
                let output = &mut self.outputs[output];
                let sum = sum_in(&mut output.sums, self.slot, size);
                let samples = &mut output.double_buffer[half];
                transform.backward_step(step, sum, &mut output.overlap, samples);
            }
        }
    }

    /// Moves on to the next partition. The oldest place in each history becomes the newest.
    /// Histories then run from new to old, just as partitions run from early to late, so a sum
    /// reads both forward.
    fn advance(&mut self) {
        self.slot = (self.slot + 1) % BATCH;
        if self.newest == 0 {
            self.newest = self.history_length;
        }
        self.newest -= 1;
    }

    pub(super) fn clear(&mut self) {
        for input in &mut self.inputs {
            input.double_buffer.fill(0.0);
            input.history.clear();
        }
        for output in &mut self.outputs {
            output.double_buffer.fill(0.0);
            output.sums.fill(0.0);
            output.overlap.fill(0.0);
        }
        self.schedule.skip();
        self.slot = 0;
        self.block_index = 0;
    }
}

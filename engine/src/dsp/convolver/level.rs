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

use xtc_design::stop;

use super::schedule::{Schedule, TASK_BINS, TRANSFORM_COST, Task};
use super::spectra::{BATCH, Spectra, Term};
use super::transform::Transform;
use crate::dsp::buffers::Aligned;
use crate::dsp::kernels::{self, channel, channel_mut};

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
    /// Counts blocks: through a batch, or with a schedule through both halves of the double
    /// buffers.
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
    /// The spectrum that is being summed. Without a schedule, one for each block of a batch.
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

impl Response {
    #[inline]
    fn term<'a>(&'a self, inputs: &'a [Input], newest: usize) -> Term<'a> {
        Term {
            history: &inputs[self.input].history,
            newest,
            partitions: &self.partitions,
        }
    }
}

impl Output {
    fn partition_count(&self) -> usize {
        let responses = self.responses.iter();
        responses.map(|response| response.partitions.count()).sum()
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
            level.schedule = Schedule::new(level.inputs.len(), &counts, size);
        }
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

    /// How many spectra an output sums at once.
    fn batch_length(&self) -> usize {
        if self.is_scheduled() { 1 } else { BATCH }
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
            sums: Aligned::new(2 * size * self.batch_length()),
            overlap: Aligned::new(size),
            double_buffer: self.new_double_buffer(),
        });
        self.outputs.len() - 1
    }

    /// Cuts a response into partitions, and transforms each.
    fn partition(&mut self, taps: &[f32]) -> Spectra {
        let size = self.transform.size();
        // A batch reads past the last partition, and must find silence there.
        let silent = self.batch_length() - 1;
        let mut partitions = Spectra::new(size, taps.len().div_ceil(size) + silent);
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
            self.run_at_once(inputs, outputs);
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

    /// The first block of a batch sums all that the input so far gives to the whole batch. Each
    /// later block then only adds the products of the input that has come since.
    fn run_at_once(&mut self, inputs: &[f32], outputs: &mut [f32]) {
        let frames = self.block_frames;
        let unit = self.transform.unit();
        self.advance_histories();
        for input in &mut self.inputs {
            let samples = channel(inputs, input.channel, frames);
            let history = &mut input.history;
            self.transform
                .forward(samples, &mut self.scratch, history, self.newest);
        }
        for output in &mut self.outputs {
            let this_block = 2 * frames * self.block_index..2 * frames * (self.block_index + 1);
            if self.block_index == 0 {
                output.sums.fill(0.0);
            }
            for response in &output.responses {
                let term = response.term(&self.inputs, self.newest);
                if self.block_index == 0 {
                    term.add_batch(unit, &mut output.sums);
                } else {
                    let sum = &mut output.sums[this_block.clone()];
                    term.add_products(unit, sum, 0..frames, self.block_index);
                }
            }
            let samples = channel_mut(outputs, output.channel, frames);
            self.transform
                .backward(&mut output.sums[this_block], &mut output.overlap, samples);
        }
        self.block_index = (self.block_index + 1) % BATCH;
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
        for output in &self.outputs {
            let samples = channel_mut(outputs, output.channel, frames);
            kernels::add_scaled(samples, &output.double_buffer[start..][..frames], 1.0);
        }
        self.work_ahead(frames);

        let size = self.transform.size();
        let end = start + frames;
        if end == size || end == 2 * size {
            self.advance_histories();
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
        match task {
            Task::Forward { input } => {
                let input = &mut self.inputs[input];
                let samples = &input.double_buffer[half];
                transform.forward(samples, &mut self.scratch, &mut input.history, self.newest);
            }
            Task::Multiply { output, first_bin } => {
                let output = &mut self.outputs[output];
                let bins = first_bin..first_bin + TASK_BINS;
                output.sums[2 * bins.start..2 * bins.end].fill(0.0);
                for response in &output.responses {
                    let term = response.term(&self.inputs, self.newest);
                    let count = self.history_length;
                    term.add_products(transform.unit(), &mut output.sums, bins.clone(), count);
                }
            }
            Task::Backward { output } => {
                let output = &mut self.outputs[output];
                let samples = &mut output.double_buffer[half];
                samples.fill(0.0);
                transform.backward(&mut output.sums, &mut output.overlap, samples);
            }
        }
    }

    /// Makes the oldest place in each history the newest. Histories then run from new to old, just
    /// as partitions run from early to late, so a sum reads both forward.
    fn advance_histories(&mut self) {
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
        self.schedule.restart();
        self.block_index = 0;
    }
}

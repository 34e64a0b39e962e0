//! The partitions of one size.
//!
//! Each input keeps a history of the spectra of its last partitions. An output's spectrum is a sum
//! over its paths: the newest input spectrum times the response's first partition, the one before
//! times the second, and so on. Since the sum is taken over spectra, each input and each output is
//! transformed only once, however many paths there are.
//!
//! A level whose partitions are one block long does all that in every block. A level with longer
//! partitions spreads it over the blocks of a partition, by a schedule.

use std::ops::Range;
use std::sync::Arc;

use super::schedule::{Task, spread_tasks};
use super::spectra::{self, BATCH, GROUP_BINS, Spectra, Term};
use super::transform::{Transform, Workspace};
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
    workspace: Workspace,
    block_frames: usize,
    inputs: Vec<Input>,
    outputs: Vec<Output>,
    /// How many spectra each input's history holds.
    history_length: usize,
    /// Where the newest spectrum is in each history. Older ones follow it, and wrap around.
    newest: usize,
    /// The tasks for each block of a partition. It is empty if a partition is one block long.
    schedule: Vec<Vec<Task>>,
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
            workspace: transform.workspace(),
            transform,
            block_frames,
            inputs: Vec::new(),
            outputs: Vec::new(),
            history_length: partition_counts.max().unwrap_or(1),
            newest: 0,
            schedule: Vec::new(),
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
            level.schedule = spread_tasks(level.inputs.len(), &counts, size, block_frames);
        }
        level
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
            // The transforms are not normalized, so the filter is.
            let mut padded: Vec<f32> = part.iter().map(|tap| tap / size as f32).collect();
            padded.resize(size, 0.0);
            self.transform
                .forward(&padded, &mut self.workspace, &mut partitions, index);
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

    /// The first block of a batch sums all that the input so far gives to the whole batch. Each
    /// later block then only adds the products of the input that has come since.
    fn run_at_once(&mut self, inputs: &[f32], outputs: &mut [f32]) {
        let frames = self.block_frames;
        self.advance_histories();
        for input in &mut self.inputs {
            let samples = channel(inputs, input.channel, frames);
            let history = &mut input.history;
            self.transform
                .forward(samples, &mut self.workspace, history, self.newest);
        }
        for output in &mut self.outputs {
            let terms = terms_of(&output.responses, &self.inputs);
            let this_block = 2 * frames * self.block_index..2 * frames * (self.block_index + 1);
            if self.block_index == 0 {
                spectra::sum_batch(&mut output.sums, terms, self.newest);
            } else {
                let sum = &mut output.sums[this_block.clone()];
                let all_groups = 0..frames / GROUP_BINS;
                spectra::add_products(sum, all_groups, terms, self.newest, self.block_index);
            }
            self.transform.backward(
                &output.sums[this_block],
                &mut self.workspace,
                &mut output.overlap,
                channel_mut(outputs, output.channel, frames),
            );
        }
        self.block_index = (self.block_index + 1) % BATCH;
    }

    /// One half of each double buffer is exchanged with the caller, block by block, while the tasks
    /// work on the other half. After each partition the halves change roles.
    fn run_scheduled(&mut self, inputs: &[f32], outputs: &mut [f32]) {
        let frames = self.block_frames;
        let offset = self.block_index * frames;
        for input in &mut self.inputs {
            let samples = channel(inputs, input.channel, frames);
            input.double_buffer[offset..][..frames].copy_from_slice(samples);
        }
        for output in &self.outputs {
            let samples = channel_mut(outputs, output.channel, frames);
            kernels::add_scaled(samples, &output.double_buffer[offset..][..frames], 1.0);
        }

        let size = self.transform.size();
        let other_half = if offset < size {
            size..2 * size
        } else {
            0..size
        };
        let step = self.block_index % self.schedule.len();
        if step == 0 {
            self.advance_histories();
        }
        self.run_tasks(step, other_half);
        self.block_index = (self.block_index + 1) % (2 * self.schedule.len());
    }

    /// Does one step of the schedule, on one `half` of the double buffers.
    fn run_tasks(&mut self, step: usize, half: Range<usize>) {
        let transform = &self.transform;
        let workspace = &mut self.workspace;
        for &task in &self.schedule[step] {
            match task {
                Task::Forward { input } => {
                    let input = &mut self.inputs[input];
                    let samples = &input.double_buffer[half.clone()];
                    transform.forward(samples, workspace, &mut input.history, self.newest);
                }
                Task::Multiply { output, group } => {
                    let output = &mut self.outputs[output];
                    spectra::add_products(
                        &mut output.sums,
                        group..group + 1,
                        terms_of(&output.responses, &self.inputs),
                        self.newest,
                        self.history_length,
                    );
                }
                Task::Backward { output } => {
                    let output = &mut self.outputs[output];
                    let samples = &mut output.double_buffer[half.clone()];
                    samples.fill(0.0);
                    transform.backward(&output.sums, workspace, &mut output.overlap, samples);
                    output.sums.fill(0.0);
                }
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
        self.block_index = 0;
    }
}

/// The products that make up one output's spectrum.
#[inline(always)]
fn terms_of<'a>(
    responses: &'a [Response],
    inputs: &'a [Input],
) -> impl Iterator<Item = Term<'a>> + Clone {
    responses.iter().map(|response| Term {
        history: &inputs[response.input].history,
        partitions: &response.partitions,
    })
}

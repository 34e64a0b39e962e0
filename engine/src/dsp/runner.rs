//! One network of a plan, ready to run.
//!
//! A runner mixes its input channels into lanes, such as mid and side. It filters the lanes, and
//! then mixes them to its outputs.

use fearless_simd::Simd;
use xtc_design::plan::{self, Core, Mix, Network, Response};

use super::buffers::{Aligned, DelayLine};
use super::convolver::{Convolver, Path, Transforms};
use super::kernels::{Kernels, MixTerm, channel, channel_mut, with_kernels};
use super::lane::Lane;

/// Takes a runner that is no longer needed, since the audio thread must not free it.
pub(crate) type Retire<'a> = dyn FnMut(Box<Runner>) + 'a;

/// One sample of a recursive lane takes about as long as this many products of complex numbers.
const LANE_COST: usize = 32;

pub(crate) struct Runner {
    block_frames: usize,
    /// For each lane, the input channels that it sums.
    input_mix: Vec<Vec<MixTerm>>,
    filters: Filters,
    /// For each output, the filtered lanes that it sums.
    output_mix: Vec<Vec<MixTerm>>,
    /// One block of the lanes before the filters.
    dry: Aligned,
    /// One block of the lanes after the filters.
    wet: Aligned,
    response_length: usize,
    block_cost: usize,
    cancels: bool,
}

enum Filters {
    Fir(FirMatrix),
    Recursive(Vec<Lane>),
}

/// Finite impulse responses, from any dry lane to any wet lane.
struct FirMatrix {
    convolver: Convolver,
    delays: Vec<DelayPath>,
}

/// A response with a single tap, which needs no convolution.
struct DelayPath {
    from: usize,
    to: usize,
    delay: usize,
    gain: f32,
    line: DelayLine,
}

impl Runner {
    pub(super) fn new(network: &Network, block_frames: usize, transforms: &mut Transforms) -> Self {
        let filters = match &network.core {
            Core::Paths(paths) => Filters::Fir(FirMatrix::new(paths, block_frames, transforms)),
            Core::Lanes(lanes) => {
                let lanes = lanes.iter().map(|lane| Lane::new(lane, block_frames));
                Filters::Recursive(lanes.collect())
            }
        };
        let filter_cost = match &filters {
            Filters::Fir(matrix) => matrix.convolver.block_cost(),
            Filters::Recursive(lanes) => lanes.len() * LANE_COST * block_frames,
        };
        let dry_lanes = network.input.len();
        let wet_lanes = network.output[0].len();
        Self {
            block_frames,
            input_mix: nonzero_terms(&network.input),
            filters,
            output_mix: nonzero_terms(&network.output),
            dry: Aligned::new(dry_lanes * block_frames),
            wet: Aligned::new(wet_lanes * block_frames),
            response_length: longest_response(&network.core),
            block_cost: filter_cost + (dry_lanes + wet_lanes) * block_frames,
            cancels: cancels(&network.core),
        }
    }

    pub(super) fn output_count(&self) -> usize {
        self.output_mix.len()
    }

    /// The length of its longest response, not counting a recursion.
    pub(super) fn response_length(&self) -> usize {
        self.response_length
    }

    /// The work of one [`Self::run`], counted in products of two complex numbers.
    pub(super) fn block_cost(&self) -> usize {
        self.block_cost
    }

    /// False if it only delays and mixes its inputs, as in bypass.
    pub(super) fn cancels(&self) -> bool {
        self.cancels
    }

    /// How many blocks of past input bear on its output.
    pub(super) fn memory_blocks(&self) -> usize {
        match self.filters {
            Filters::Fir(_) => self.response_length.div_ceil(self.block_frames),
            Filters::Recursive(_) => usize::MAX,
        }
    }

    /// Filters one block of all input channels.
    pub(super) fn run(&mut self, input: &[f32]) {
        with_kernels!(self.block_frames, kernels => self.run_with(kernels, input));
    }

    #[inline(always)]
    fn run_with<S: Simd>(&mut self, kernels: Kernels<S>, input: &[f32]) {
        for (lane, terms) in kernels.blocks(&mut self.dry).zip(&self.input_mix) {
            kernels.mix(lane, input, terms);
        }
        match &mut self.filters {
            Filters::Fir(matrix) => matrix.run(kernels, &self.dry, &mut self.wet),
            Filters::Recursive(lanes) => {
                let dry = kernels.blocks(&mut self.dry);
                let wet = kernels.blocks(&mut self.wet);
                for (lane, (dry, wet)) in lanes.iter_mut().zip(dry.zip(wet)) {
                    lane.run(dry, wet);
                }
            }
        }
    }

    /// Does the part of the next run that needs none of its input, and is due `frames` into it.
    pub(super) fn work_ahead(&mut self, frames: usize) {
        if let Filters::Fir(matrix) = &mut self.filters {
            matrix.convolver.work_ahead(frames);
        }
    }

    /// Writes one channel of the last run's output.
    #[inline(always)]
    pub(super) fn write_output<S: Simd>(
        &self,
        kernels: Kernels<S>,
        channel: usize,
        samples: &mut [f32],
    ) {
        kernels.mix(samples, &self.wet, &self.output_mix[channel]);
    }

    pub(super) fn clear(&mut self) {
        match &mut self.filters {
            Filters::Fir(matrix) => matrix.clear(),
            Filters::Recursive(lanes) => {
                for lane in lanes {
                    lane.clear();
                }
            }
        }
    }
}

impl FirMatrix {
    fn new(paths: &[plan::Path], block_frames: usize, transforms: &mut Transforms) -> Self {
        let mut convolved = Vec::new();
        let mut delays = Vec::new();
        for path in paths {
            match &path.response {
                Response::Taps(taps) => convolved.push(Path {
                    from: path.from,
                    to: path.to,
                    taps,
                }),
                &Response::Tap { delay, gain } => delays.push(DelayPath {
                    from: path.from,
                    to: path.to,
                    delay,
                    gain: gain as f32,
                    line: DelayLine::new(delay, block_frames),
                }),
            }
        }
        Self {
            convolver: Convolver::new(&convolved, block_frames, transforms),
            delays,
        }
    }

    #[inline(always)]
    fn run<S: Simd>(&mut self, kernels: Kernels<S>, dry: &[f32], wet: &mut [f32]) {
        let frames = kernels.frames;
        for lane in kernels.blocks(wet) {
            kernels.clear(lane);
        }
        for path in &mut self.delays {
            let input = channel(dry, path.from, frames);
            path.line.next_block()[..frames].copy_from_slice(input);
        }
        self.convolver.run(dry, wet);
        for path in &self.delays {
            let output = channel_mut(wet, path.to, frames);
            kernels.add_scaled(output, path.line.delayed(path.delay), path.gain);
        }
    }

    fn clear(&mut self) {
        self.convolver.clear();
        for path in &mut self.delays {
            path.line.clear();
        }
    }
}

fn longest_response(core: &Core) -> usize {
    let longest = match core {
        Core::Paths(paths) => paths.iter().map(|path| path.response.length()).max(),
        Core::Lanes(lanes) => lanes.iter().map(|lane| lane.delay + 1).max(),
    };
    longest.unwrap_or(1)
}

fn cancels(core: &Core) -> bool {
    match core {
        Core::Paths(paths) => paths
            .iter()
            .any(|path| matches!(path.response, Response::Taps(_))),
        Core::Lanes(lanes) => lanes.iter().any(|lane| lane.recursion.is_some()),
    }
}

/// Each row of a mix, without the channels whose gain is zero.
fn nonzero_terms(mix: &Mix) -> Vec<Vec<MixTerm>> {
    let mut rows = Vec::new();
    for gains in mix {
        let mut terms = Vec::new();
        for (channel, &gain) in gains.iter().enumerate() {
            let gain = gain as f32;
            if gain != 0.0 {
                terms.push(MixTerm { channel, gain });
            }
        }
        rows.push(terms);
    }
    rows
}

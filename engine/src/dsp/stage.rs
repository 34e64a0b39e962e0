//! One network, ready to run.

use xtc_design::plan::{Core, Mix, Network, Response};

use super::buffers::{Aligned, History};
use super::convolver::{Convolver, Transforms};
use super::kernels;
use super::lane::Lane;

pub(crate) struct Stage {
    block: usize,
    input: Vec<Terms>,
    filters: Filters,
    output: Vec<Terms>,
    /// The lanes before and after the filters.
    dry: Aligned,
    wet: Aligned,
    length: usize,
}

/// The channels that count in a sum, and their gains.
type Terms = Vec<(usize, f32)>;

enum Filters {
    Paths(Convolver, Vec<Tap>),
    Lanes(Vec<Lane>),
}

struct Tap {
    from: usize,
    to: usize,
    delay: usize,
    gain: f32,
    history: History,
}

impl Stage {
    pub(super) fn new(network: &Network, block: usize, transforms: &mut Transforms) -> Self {
        let (filters, length) = match &network.core {
            Core::Paths(paths) => {
                let (mut long, mut taps) = (Vec::new(), Vec::new());
                for path in paths {
                    let (from, to) = (path.from, path.to);
                    match path.response {
                        Response::Taps(ref response) => long.push((from, to, response.as_slice())),
                        Response::Tap { delay, gain } => {
                            taps.push(Tap {
                                from,
                                to,
                                delay,
                                gain: gain as f32,
                                history: History::new(delay, block),
                            });
                        }
                    }
                }
                let length = paths.iter().map(|path| path.response.length()).max();
                (
                    Filters::Paths(Convolver::new(&long, block, transforms), taps),
                    length,
                )
            }
            Core::Lanes(lanes) => {
                let length = lanes.iter().map(|lane| lane.delay + 1).max();
                (
                    Filters::Lanes(lanes.iter().map(|lane| Lane::new(lane, block)).collect()),
                    length,
                )
            }
        };
        let (dry, wet) = (
            Aligned::new(network.input.len() * block),
            Aligned::new(network.output[0].len() * block),
        );
        let (input, output) = (sparse(&network.input), sparse(&network.output));
        Self {
            block,
            input,
            filters,
            output,
            dry,
            wet,
            length: length.unwrap_or(1),
        }
    }

    pub(super) fn outputs(&self) -> usize {
        self.output.len()
    }

    /// The length of its longest response, not counting a recursion.
    pub(super) fn length(&self) -> usize {
        self.length
    }

    /// How many blocks of past input bear on its output.
    pub(super) fn memory(&self) -> usize {
        match self.filters {
            Filters::Paths(..) => self.length.div_ceil(self.block),
            Filters::Lanes(_) => usize::MAX,
        }
    }

    pub(super) fn run(&mut self, inputs: &[f32]) {
        let block = self.block;
        self.dry
            .chunks_exact_mut(block)
            .zip(&self.input)
            .for_each(|(lane, terms)| kernels::mix(lane, inputs, terms));
        match &mut self.filters {
            Filters::Paths(convolver, taps) => {
                self.wet.fill(0.0);
                convolver.run(&self.dry, &mut self.wet);
                for tap in taps {
                    tap.history
                        .append()
                        .copy_from_slice(&self.dry[tap.from * block..][..block]);
                    kernels::add_scaled(
                        &mut self.wet[tap.to * block..][..block],
                        tap.history.delayed(tap.delay),
                        tap.gain,
                    );
                }
            }
            Filters::Lanes(lanes) => {
                let blocks = self
                    .dry
                    .chunks_exact(block)
                    .zip(self.wet.chunks_exact_mut(block));
                lanes
                    .iter_mut()
                    .zip(blocks)
                    .for_each(|(lane, (dry, wet))| lane.run(dry, wet));
            }
        }
    }

    /// Writes one channel of the last run's output.
    pub(super) fn mix(&self, channel: usize, samples: &mut [f32]) {
        kernels::mix(samples, &self.wet, &self.output[channel]);
    }

    pub(super) fn clear(&mut self) {
        match &mut self.filters {
            Filters::Paths(convolver, taps) => {
                convolver.clear();
                taps.iter_mut().for_each(|tap| tap.history.clear());
            }
            Filters::Lanes(lanes) => lanes.iter_mut().for_each(Lane::clear),
        }
    }
}

fn sparse(mix: &Mix) -> Vec<Terms> {
    let terms = |gains: &Vec<f64>| {
        gains
            .iter()
            .map(|&gain| gain as f32)
            .enumerate()
            .filter(|term| term.1 != 0.0)
            .collect()
    };
    mix.iter().map(terms).collect()
}

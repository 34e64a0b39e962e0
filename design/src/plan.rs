//! What the engine runs: the contract between the design crate and the engine.

use std::sync::Arc;

use crate::channels::Channel;
use crate::geometry::{Pose, SOUND_SPEED};
pub use crate::mix::Mix;

/// The most outputs that a plan can have: seven speakers, and sixteen for ambience.
pub const MAX_OUTPUTS: usize = 23;
/// A bound on [`Output::delay`], in seconds. Sound crosses the listener's whole range in less.
pub const LONGEST_DELAY: f64 = 3.0 * Pose::REACH / SOUND_SPEED;

/// A smaller tap is inaudible, and its products could be subnormal numbers, which are slow.
const SMALLEST_TAP: f32 = 1e-15;

/// Everything that the settings ask for, at one rate and for one set of inputs.
#[derive(Clone, Debug)]
pub struct Plan {
    /// Feeds the first outputs. The same `Arc` comes back for as long as it is still right.
    pub main: Arc<Network>,
    /// Feeds the ambience outputs, which come after those of `main`.
    pub ambience: Option<Arc<Network>>,
    /// The gain and delay of each output, in order.
    pub outputs: Vec<Output>,
    /// Samples by which `main` delays the sound.
    pub modeling_delay: usize,
    /// Whether the outputs' delays can be other than zero, now or later.
    pub aligns: bool,
    /// Whether the limiter is on.
    pub limiter: bool,
}

/// One speaker.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Output {
    /// Where the speaker stands.
    pub channel: Channel,
    /// An amplitude ratio, applied after the network.
    pub gain: f64,
    /// Seconds that this speaker waits, so that its sound arrives with a farther one's.
    pub delay: f64,
}

/// Filters between two mixes.
#[derive(Debug)]
pub struct Network {
    /// Mixes the stream's channels to the core's inputs.
    pub input: Mix,
    /// The filters.
    pub core: Core,
    /// Mixes the core's outputs to the speakers.
    pub output: Mix,
}

/// The filters of a [`Network`].
#[derive(Debug)]
pub enum Core {
    /// A sparse matrix of convolutions. Paths to the same output are summed.
    Paths(Vec<Path>),
    /// Recursive filters side by side, each from one input to the output of the same index.
    Lanes(Vec<Lane>),
}

/// A convolution from one of the core's inputs to one of its outputs.
#[derive(Clone, Debug, PartialEq)]
pub struct Path {
    /// The index of the input.
    pub from: usize,
    /// The index of the output.
    pub to: usize,
    /// The impulse response.
    pub response: Response,
}

/// An impulse response.
#[derive(Clone, Debug, PartialEq)]
pub enum Response {
    /// A single tap, which needs no convolution.
    Tap {
        /// Samples before the tap.
        delay: usize,
        /// The tap's value.
        gain: f64,
    },
    /// Every tap, from time zero.
    Taps(Vec<f32>),
}

/// One signal's way through `racefilter`: the signal itself plus its echoes, and then a delay.
#[derive(Clone, Debug, Default)]
pub struct Lane {
    /// The filters, in series, that the signal itself passes.
    pub through: Vec<Section>,
    /// Makes echoes of the lane's input, which are added to what `through` gives.
    pub recursion: Option<Recursion>,
    /// Samples by which the sum is delayed.
    pub delay: usize,
}

/// A feedback loop that gives the echoes `depth · G / (1 - G)`.
///
/// `G` is one step around the loop: `gain`, a delay of whole samples, and an all-pass filter.
#[derive(Clone, Debug)]
pub struct Recursion {
    /// The filters, in series, that select the band to make echoes of. They are outside the loop.
    pub band: Vec<Section>,
    /// The gain of all the echoes together.
    pub depth: f64,
    /// The gain of one step, with its sign.
    pub gain: f64,
    /// The samples of a step's delay that the all-pass filter does not supply.
    pub whole_delay: usize,
    /// The all-pass filter's denominator, which starts with 1. Its numerator is the reverse.
    pub all_pass: Vec<f64>,
}

/// A second-order Butterworth filter, or the all-pass filter with the same poles.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Section {
    /// Which frequencies it passes.
    pub pass: Pass,
    /// The corner frequency, prewarped for the bilinear transform: `tan(π · frequency / rate)`.
    pub corner: f64,
}

/// Which frequencies a [`Section`] passes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pass {
    /// Those below the corner.
    Low,
    /// Those above the corner.
    High,
    /// All of them, with the phase shift of a fourth-order Linkwitz-Riley crossover.
    All,
}

impl Response {
    /// How many samples it lasts.
    pub fn length(&self) -> usize {
        match self {
            Self::Tap { delay, .. } => delay + 1,
            Self::Taps(taps) => taps.len(),
        }
    }

    /// The form of some taps that is cheapest to run, or none if they are silent.
    pub(crate) fn of(mut taps: Vec<f32>) -> Option<Self> {
        for tap in &mut taps {
            if tap.abs() < SMALLEST_TAP {
                *tap = 0.0;
            }
        }
        let first = taps.iter().position(|&tap| tap != 0.0)?;
        let last = taps.iter().rposition(|&tap| tap != 0.0)?;
        if first == last {
            return Some(Self::Tap {
                delay: first,
                gain: taps[first].into(),
            });
        }
        taps.truncate(last + 1);
        Some(Self::Taps(taps))
    }
}

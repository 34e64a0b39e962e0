//! What the engine runs: the contract between the two crates.

use std::sync::Arc;

use crate::channels::Channel;
use crate::geometry::{Pose, SOUND_SPEED};
pub use crate::mix::Mix;

/// Seven speakers and sixteen for ambience.
pub const MAX_OUTPUTS: usize = 23;
/// No output waits this many seconds: sound crosses the diagonal of the listener's range in less.
pub const LONGEST_DELAY: f64 = 3.0 * Pose::REACH / SOUND_SPEED;

/// Everything that the settings ask for, at one rate and for one set of inputs.
#[derive(Clone, Debug)]
pub struct Plan {
    /// Feeds the first outputs. The same `Arc` comes back for as long as it is still right.
    pub main: Arc<Network>,
    /// Feeds the outputs after those.
    pub ambience: Option<Arc<Network>>,
    pub outputs: Vec<Output>,
    /// Samples by which `main` delays the sound.
    pub modeling_delay: usize,
    /// Whether the outputs' delays can be other than zero, now or later.
    pub aligns: bool,
    pub limiter: bool,
}

/// One speaker.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Output {
    pub channel: Channel,
    pub gain: f64,
    /// Seconds, to wait for a farther speaker.
    pub delay: f64,
}

/// A mix into lanes, filters, and a mix to the outputs.
#[derive(Debug)]
pub struct Network {
    pub input: Mix,
    pub core: Core,
    pub output: Mix,
}

#[derive(Debug)]
pub enum Core {
    /// A sparse matrix of convolutions.
    Paths(Vec<Path>),
    /// One recursive filter for each lane.
    Lanes(Vec<Lane>),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Path {
    pub from: usize,
    pub to: usize,
    pub response: Response,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Response {
    /// Needs no convolution.
    Tap {
        delay: usize,
        gain: f64,
    },
    Taps(Vec<f32>),
}

/// `through`, plus the recursion's echoes, all delayed by `delay` samples.
#[derive(Clone, Debug, Default)]
pub struct Lane {
    pub through: Vec<Section>,
    pub recursion: Option<Recursion>,
    pub delay: usize,
}

/// The echoes `depth · G / (1 - G)` of what `band` lets through, where `G` is `gain` times the step's delay.
#[derive(Clone, Debug)]
pub struct Recursion {
    pub band: Vec<Section>,
    pub depth: f64,
    pub gain: f64,
    /// The step's delay is this many samples, and then an all-pass filter.
    pub whole_delay: usize,
    /// The all-pass filter's denominator, from 1. Its numerator is the reverse.
    pub all_pass: Vec<f64>,
}

/// A second-order Butterworth filter, or the all-pass filter with the same poles.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Section {
    pub pass: Pass,
    /// `tan(π · frequency / rate)`.
    pub corner: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pass {
    Low,
    High,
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

    /// The cheapest form of some taps; none if they are silent.
    pub(crate) fn of(mut taps: Vec<f32>) -> Option<Self> {
        // Anything smaller is inaudible, and its products could be slow subnormal numbers.
        taps.iter_mut()
            .filter(|tap| tap.abs() < 1e-15)
            .for_each(|tap| *tap = 0.0);
        let (first, last) = (
            taps.iter().position(|&tap| tap != 0.0)?,
            taps.iter().rposition(|&tap| tap != 0.0)?,
        );
        taps.truncate(last + 1);
        Some(if first == last {
            Self::Tap {
                delay: first,
                gain: taps[first].into(),
            }
        } else {
            Self::Taps(taps)
        })
    }
}

//! What a method is given: a plant, what the ears should get, and the band to work in.

mod band;
mod scene;
mod targets;

pub(crate) use band::Band;
pub(crate) use scene::{Plant, Scene};
pub(crate) use targets::{Source, TargetResponse, resolved_target};

use crate::settings::Settings;

/// The taps of the filters that an adaptive method found last time, in the order it found them.
pub(crate) type WarmStart = Vec<Vec<f64>>;

/// One design task.
pub(crate) struct Problem<'a> {
    pub settings: &'a Settings,
    /// The head and the speakers, which give the plant.
    pub scene: &'a Scene<'a>,
    /// What the ears should get from each input.
    pub target: &'a TargetResponse,
    /// The frequencies at which the result will be used.
    pub band: &'a Band,
    /// The length of the finished filter.
    pub taps: usize,
    /// Samples by which the finished filter will be delayed, to make it causal.
    pub modeling_delay: usize,
    /// An adaptive method starts from these filters, and leaves its own here for next time.
    pub warm_start: &'a mut WarmStart,
}

//! What a method is given: a plant, what the ears should get, and the band to work in.

mod band;
mod scene;
mod targets;

pub(crate) use band::Band;
pub(crate) use scene::{Plant, Scene};
pub(crate) use targets::{Source, TargetResponse, resolved_target};

use crate::settings::Settings;

pub(crate) struct Problem<'a> {
    pub settings: &'a Settings,
    pub scene: &'a Scene<'a>,
    pub wanted: &'a TargetResponse,
    pub band: &'a Band,
    pub taps: usize,
    pub modeling_delay: usize,
    /// Filters that an adaptive method may continue from, and leaves for next time.
    pub memory: &'a mut Vec<Vec<f64>>,
}

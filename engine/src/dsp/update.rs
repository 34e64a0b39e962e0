//! Turns a plan into what the audio thread can take over without allocating.

use std::sync::Arc;

use xtc_design::Plan;
use xtc_design::plan::{MAX_OUTPUTS, Network};

use super::aligner::Alignment;
use super::buffers::block_frames_at;
use super::convolver::Transforms;
use super::runner::Runner;

/// What the worker sends to the audio thread. A network that has not changed is left out.
pub(crate) struct Update {
    pub(super) main: Option<Box<Runner>>,
    pub(super) ambience: Option<Box<Runner>>,
    /// One for each output. It is an array so that the audio thread has nothing to free.
    pub(super) alignments: [Alignment; MAX_OUTPUTS],
    pub(super) limiter_enabled: bool,
}

/// Builds updates for one sample rate.
pub(crate) struct UpdateBuilder {
    pub(super) rate: f64,
    pub(super) block_frames: usize,
    transforms: Transforms,
}

impl UpdateBuilder {
    pub(crate) fn new(rate: u32) -> Self {
        Self {
            rate: rate.into(),
            block_frames: block_frames_at(rate),
            transforms: Transforms::default(),
        }
    }

    /// The update that leads from `previous` to `plan`. With no previous plan, nothing is left out.
    pub(crate) fn build(&mut self, plan: &Plan, previous: Option<&Plan>) -> Update {
        let previous_main = previous.map(|previous| &previous.main);
        let main = self.runner_if_changed(&plan.main, previous_main);

        let previous_ambience = previous.and_then(|previous| previous.ambience.as_ref());
        let ambience = match &plan.ambience {
            Some(network) => self.runner_if_changed(network, previous_ambience),
            None => None,
        };

        let mut alignments = [Alignment::default(); MAX_OUTPUTS];
        for (alignment, output) in alignments.iter_mut().zip(&plan.outputs) {
            alignment.gain = output.gain;
            alignment.delay_samples = output.delay * self.rate;
        }
        Update {
            main,
            ambience,
            alignments,
            limiter_enabled: plan.limiter,
        }
    }

    fn runner_if_changed(
        &mut self,
        network: &Arc<Network>,
        previous: Option<&Arc<Network>>,
    ) -> Option<Box<Runner>> {
        // The designer returns the same `Arc` for as long as a network is still right.
        if previous.is_some_and(|previous| Arc::ptr_eq(network, previous)) {
            return None;
        }
        let runner = Runner::new(network, self.block_frames, &mut self.transforms);
        Some(Box::new(runner))
    }
}

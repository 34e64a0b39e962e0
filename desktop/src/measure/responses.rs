//! From a recording of the sweeps to the four paths, on one clock.
//!
//! 1. A first deconvolution shows when the sweeps arrived, and how far the two clocks drifted.
//! 2. The recording is deconvolved again for each sweep. This time the divisor is stretched by the
//!    drift, and starts when that sweep was played. So the three responses come out sharp, and in
//!    the same place, as if both speakers had played at the same instant.
//! 3. The left speaker's two responses are averaged.
//! 4. A gate cuts out the direct sound.

use anyhow::Result;

use super::correlation::{TINY, align, energy};
use super::deconvolve::Deconvolver;
use super::gate::Gate;
use super::stereo::{AtEars, LEFT, Paths, RIGHT, each_path};
use super::sweep::{PERIOD_SECONDS, REPEAT_SECONDS};
use super::timing::{Timing, excerpt};

/// The gated impulse responses, and what is needed to judge them.
pub(super) struct Responses {
    pub paths: Paths<Vec<f64>>,
    /// How alike the left speaker's two sweeps came out: 1 at best.
    pub repeat_similarity: f64,
    /// The energy that the gate would let through if nothing had been played.
    noise_energies: Paths<f64>,
}

impl Responses {
    pub(super) fn extract(ears: [&[f32]; 2], rate: u32, window_seconds: f64) -> Result<Self> {
        let rate = f64::from(rate);
        let deconvolver = Deconvolver::new(ears, rate);
        let timing = Timing::find(&deconvolver, ears[LEFT].len(), rate)?;

        let response_to_sweep_at = |start_seconds| {
            let whole = deconvolver.deconvolve(start_seconds, timing.player_speed);
            excerpt(&whole, timing.arrival_frame, rate)
        };
        let left_speaker = response_to_sweep_at(0.0);
        let right_speaker = response_to_sweep_at(PERIOD_SECONDS);
        let left_repeat = response_to_sweep_at(REPEAT_SECONDS);

        let left_mean = [LEFT, RIGHT].map(|ear| mean(&left_speaker[ear], &left_repeat[ear]));
        let excerpts = [left_mean, right_speaker];

        let gate = Gate::new(&excerpts, window_seconds, rate);
        Ok(Self {
            paths: each_path(|speaker, ear| gate.direct_sound(&excerpts[speaker][ear])),
            repeat_similarity: similarity(&left_speaker, &left_repeat, &gate),
            noise_energies: each_path(|speaker, ear| energy(&gate.noise(&excerpts[speaker][ear]))),
        })
    }

    /// A path's energy, which is never zero.
    pub(super) fn energy(&self, speaker: usize, ear: usize) -> f64 {
        energy(&self.paths[speaker][ear]) + TINY
    }

    pub(super) fn path_signal_to_noise_db(&self, speaker: usize, ear: usize) -> f64 {
        let noise_energy = self.noise_energies[speaker][ear] + TINY;
        decibels(self.energy(speaker, ear) / noise_energy)
    }

    /// That of the worse direct path. The cross paths are weaker by nature, and are not judged.
    pub(super) fn signal_to_noise_db(&self) -> f64 {
        let left_db = self.path_signal_to_noise_db(LEFT, LEFT);
        let right_db = self.path_signal_to_noise_db(RIGHT, RIGHT);
        left_db.min(right_db)
    }
}

pub(super) fn decibels(energy_ratio: f64) -> f64 {
    10.0 * energy_ratio.log10()
}

fn mean(first: &[f64], second: &[f64]) -> Vec<f64> {
    let pairs = first.iter().zip(second);
    pairs.map(|(a, b)| (a + b) / 2.0).collect()
}

/// Compares the direct sound of two sweeps, at both ears together. Drift has been taken out, so no
/// more than one sample of lag is forgiven.
fn similarity(first: &AtEars, repeat: &AtEars, gate: &Gate) -> f64 {
    let first = first.each_ref().map(|ear| gate.direct_sound(ear));
    let repeat = repeat.each_ref().map(|ear| gate.direct_sound(ear));
    align(&repeat.concat(), &first.concat(), 1).similarity
}

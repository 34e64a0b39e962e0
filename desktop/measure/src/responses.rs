//! From a recording of the sweeps to the paths, on one clock.
//!
//! 1. A first deconvolution shows when the sweeps arrived, and how far the two clocks drifted.
//! 2. The recording is deconvolved again for each sweep. This time the divisor is stretched by the
//!    drift, and starts when that sweep was played. So the three responses come out sharp, and in
//!    the same place, as if both speakers had played at the same instant.
//! 3. The left speaker's two responses are averaged.
//! 4. A gate cuts out the direct sound.

use anyhow::Result;

use crate::correlation::{TINY, align, energy};
use crate::deconvolve::Deconvolver;
use crate::gate::Gate;
use crate::stereo::{AtEars, LEFT, Paths, RIGHT, each_path};
use crate::sweep::Sweeps;
use crate::timing::{Timing, excerpt, frames};

/// Automatic gain smears a response by less than this, and a lossy codec by more.
const PRE_ECHO_SECONDS: f64 = 0.01;

/// The gated impulse responses, and what is needed to judge them.
pub(super) struct Responses {
    pub paths: Paths<Vec<f64>>,
    /// What the gate would let through if nothing had been played.
    pub noise: Paths<Vec<f64>>,
    /// The paths with the room, before the gate.
    pub excerpts: Paths<Vec<f64>>,
    /// The direct sound of the left speaker's first sweep and of its repeat, with the ears joined.
    pub repeats: [Vec<f64>; 2],
    /// The same at the first microphone, before the gate.
    pub whole_repeats: [Vec<f64>; 2],
    /// What the gate would let through of that microphone a little too early, for each speaker.
    pub pre_echoes: [Vec<f64>; 2],
    /// By how much the recorder's clock seems to gain from one sweep to the next.
    pub drift_seconds: f64,
    /// Where the first sweep starts in the recording.
    pub arrival_frame: usize,
}

impl Responses {
    pub(super) fn extract(
        sweeps: Sweeps,
        ears: &[&[f32]],
        rate: u32,
        window_seconds: f64,
    ) -> Result<Self> {
        let rate = f64::from(rate);
        let deconvolver = Deconvolver::new(sweeps, ears, rate);
        let timing = Timing::find(&deconvolver, ears[0].len(), rate)?;

        let response_to_sweep_at = |start_seconds| {
            let whole = deconvolver.deconvolve(start_seconds, timing.player_speed);
            excerpt(&whole, timing.arrival_frame, rate)
        };
        let left_speaker = response_to_sweep_at(0.0);
        let right_speaker = response_to_sweep_at(sweeps.period_seconds);
        let left_repeat = response_to_sweep_at(sweeps.repeat_seconds());

        let both_sweeps = left_speaker.iter().zip(&left_repeat);
        let left_mean: AtEars = both_sweeps
            .map(|(first, repeat)| mean(first, repeat))
            .collect();
        let excerpts = [left_mean, right_speaker];

        let gate = Gate::new(&excerpts, window_seconds, rate);
        let whole_repeats = [left_speaker[0].clone(), left_repeat[0].clone()];
        let lead_frames = frames(PRE_ECHO_SECONDS, rate);
        let pre_echoes = [LEFT, RIGHT].map(|it| gate.ahead(&excerpts[it][0], lead_frames));
        let repeats = each_path(&[left_speaker, left_repeat], |path| gate.direct_sound(path));
        Ok(Self {
            paths: each_path(&excerpts, |path| gate.direct_sound(path)),
            noise: each_path(&excerpts, |path| gate.noise(path)),
            excerpts,
            repeats: repeats.map(|ears| ears.concat()),
            whole_repeats,
            pre_echoes,
            drift_seconds: (timing.player_speed.recip() - 1.0) * sweeps.period_seconds,
            arrival_frame: timing.arrival_frame,
        })
    }

    /// Those from the left and the right speaker.
    pub(super) fn paths_to(&self, microphone: usize) -> [Vec<f64>; 2] {
        [LEFT, RIGHT].map(|speaker| self.paths[speaker][microphone].clone())
    }

    /// How alike the left speaker's two sweeps came out: 1 at best. Drift has been taken out, so
    /// no more than one sample of lag is forgiven.
    pub(super) fn repeat_similarity(&self) -> f64 {
        let [first, repeat] = &self.repeats;
        align(repeat, first, 1).similarity
    }

    /// A path's energy, which is never zero.
    pub(super) fn energy(&self, speaker: usize, ear: usize) -> f64 {
        energy(&self.paths[speaker][ear]) + TINY
    }

    pub(super) fn path_signal_to_noise_db(&self, speaker: usize, ear: usize) -> f64 {
        let noise_energy = energy(&self.noise[speaker][ear]) + TINY;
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

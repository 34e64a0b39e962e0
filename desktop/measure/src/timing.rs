//! Finds when the sweeps arrived, and how the recorder's clock ran against the player's.
//!
//! The player and the recorder may be two devices, each with its own crystal. If those differ by 50
//! parts per million, the right speaker's sweep seems to come 200 µs early or late, as it is played
//! four seconds after the left's. That is more than the delay between the ears which is being
//! measured, and a filter made from it would cancel nothing.
//!
//! The left speaker's two sweeps measure this drift. They are played exactly eight seconds apart,
//! and take the same path. So if the recording has them further apart than that, the recorder's
//! clock is fast by just that ratio.

use anyhow::{Result, ensure};

use crate::correlation::{align, energy};
use crate::deconvolve::Deconvolver;
use crate::stereo::AtEars;

/// The search for the sweeps works on blocks this long. The repeat may drift by one block, which is
/// 625 parts per million.
pub(super) const BLOCK_SECONDS: f64 = 0.005;
/// An [`excerpt`] reaches this far to each side of an arrival.
pub(super) const EXCERPT_REACH_SECONDS: f64 = 0.12;

pub(super) struct Timing {
    /// The start of the block in which the first sweep's response is loudest.
    pub arrival_frame: usize,
    /// The seconds that pass on the player's clock in one second of the recorder's.
    pub player_speed: f64,
}

impl Timing {
    pub(super) fn find(
        deconvolver: &Deconvolver,
        recording_frames: usize,
        rate: f64,
    ) -> Result<Self> {
        let repeat_seconds = deconvolver.sweeps.repeat_seconds();
        // Drift is not yet allowed for. It smears all three responses alike, which does no harm.
        let responses = deconvolver.deconvolve(0.0, 1.0);
        let arrival_frame = first_arrival_frame(&responses, repeat_seconds, rate);
        let end_frame = arrival_frame + frames(deconvolver.sweeps.all_seconds(), rate);
        ensure!(
            end_frame <= recording_frames + frames(BLOCK_SECONDS, rate),
            "it does not hold all three sweeps: they are cut off, or lost in the noise"
        );
        Ok(Self {
            arrival_frame,
            player_speed: player_speed(&responses, arrival_frame, repeat_seconds, rate),
        })
    }
}

pub(super) fn frames(seconds: f64, rate: f64) -> usize {
    (seconds * rate).round() as usize
}

/// The part of each ear's circular responses that lies around `center_frame`.
pub(super) fn excerpt(responses: &AtEars, center_frame: usize, rate: f64) -> AtEars {
    let reach = frames(EXCERPT_REACH_SECONDS, rate);
    let around_center = |response: &Vec<f64>| {
        let start = (center_frame + response.len() - reach) % response.len();
        let wrapped = response[start..].iter().chain(response);
        wrapped.take(2 * reach).copied().collect()
    };
    responses.iter().map(around_center).collect()
}

/// Looks for a loud block that has others where the later sweeps belong. Loudness alone could pick
/// one of those, or a bump.
fn first_arrival_frame(responses: &AtEars, repeat_seconds: f64, rate: f64) -> usize {
    let block_frames = frames(BLOCK_SECONDS, rate);
    let mut energies = vec![0.0; responses[0].len().div_ceil(block_frames)];
    for response in responses {
        for (sum, block) in energies.iter_mut().zip(response.chunks(block_frames)) {
            *sum += energy(block);
        }
    }
    let blocks_to_repeat = (repeat_seconds * rate / block_frames as f64).round() as usize;

    let mut best_block = 0;
    let mut best_score = 0.0;
    for block in 0..energies.len() - blocks_to_repeat - 1 {
        // Drift may have moved them into a neighboring block.
        let around = |later: usize| energies[later - 1..=later + 1].iter().sum::<f64>();
        let right_energy = around(block + blocks_to_repeat / 2);
        let score = energies[block] * right_energy * around(block + blocks_to_repeat);
        if score >= best_score {
            best_block = block;
            best_score = score;
        }
    }
    best_block * block_frames
}

/// Compares where the repeat is with where it would be if the clocks agreed.
fn player_speed(responses: &AtEars, arrival_frame: usize, repeat_seconds: f64, rate: f64) -> f64 {
    let expected_frame = arrival_frame + frames(repeat_seconds, rate);
    // The ears are joined end to end, so that one correlation uses both.
    let first = excerpt(responses, arrival_frame, rate).concat();
    let repeat = excerpt(responses, expected_frame, rate).concat();
    let late_frames = align(&repeat, &first, frames(BLOCK_SECONDS, rate)).lag_samples;
    let recorder_speed = 1.0 + late_frames / (repeat_seconds * rate);
    1.0 / recorder_speed
}

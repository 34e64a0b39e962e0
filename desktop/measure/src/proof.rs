//! Measures the new filter at the ear.
//!
//! The sweeps are played through the filter `H`, so the microphone gives `Y = C H`, where `C` is
//! the plant as it is at that moment. The separation of `Y` is what the listener gets, room and
//! all. Since `H` is known, `C = Y H⁻¹` follows too. That gives the figure for the direct sound
//! alone, and the figures that the built-in head's filter would have had in the same take.

use std::path::Path;

use anyhow::{Result, ensure};
use xtc_design::analysis::Transfer;
use xtc_design::settings::file_name;
use xtc_design::{Complex, Settings, Stream, Transform};
use xtc_engine::Impulses;

use crate::gate::Gate;
use crate::stereo::{LEFT, Paths, RIGHT, each_path};
use crate::sweep::Sweeps;
use crate::take::{self, Ears};

/// Keeps the inverse of the filter finite where it has a null. It is 60 dB under the center.
const REGULARIZATION: f64 = 1e-6;
/// A smaller gain could be chance.
const LEAST_GAIN_DB: f64 = 1.0;
const MIN_SIGNAL_TO_NOISE_DB: f64 = 20.0;
/// It is 200 parts per million of a guided take.
const MAX_DRIFT_SECONDS: f64 = 380e-6;
const MIN_REPEAT_SIMILARITY: f64 = 0.5;

/// Separations in dB, at the ears that had a microphone.
#[derive(Clone, Copy)]
pub struct Proof {
    pub ears: Ears,
    pub direct_db: f64,
    pub built_in_direct_db: f64,
    pub with_room_db: f64,
    pub built_in_with_room_db: f64,
    /// With the head that the new one would replace, if there is one.
    pub earlier_direct_db: Option<f64>,
}

impl Proof {
    pub fn is_better(&self) -> bool {
        // A room's reflections can hide nearly all of the gain, but they do not make a loss.
        self.direct_db > self.built_in_direct_db + LEAST_GAIN_DB
            && self.with_room_db > self.built_in_with_room_db
    }

    /// Whether nothing would be lost by giving up the earlier head.
    pub(super) fn matches_earlier(&self) -> bool {
        self.earlier_direct_db
            .is_none_or(|earlier_db| self.direct_db > earlier_db - LEAST_GAIN_DB)
    }

    /// What to tell the listener if it is no better.
    pub const NO_BETTER: &str = "the new filter is no better than the built-in head's. Keep the \
        microphone at the opening of the ear, sit as you did, and measure again";
}

/// The new filter and those that it is compared with, with a center gain of 1.
pub(super) struct Filters {
    own: Impulses,
    built_in: Impulses,
    earlier: Option<Impulses>,
}

impl Filters {
    pub(super) fn design(settings: &Settings, earlier: Option<&Path>, rate: u32) -> Result<Self> {
        // A stage for music leaves some crosstalk in on purpose, which would hide the gain.
        let mut own = match settings.has_stage() {
            true => settings.for_binaural(),
            false => settings.clone(),
        };
        own.gain = 0.0;
        let stream = Stream::stereo(rate);
        let with_head = |file: Option<&Path>| {
            let mut other = own.clone();
            other.hrtf_file = file.map(file_name::to_text);
            Impulses::of(&other, &stream)
        };
        Ok(Self {
            own: Impulses::of(&own, &stream)?,
            built_in: with_head(None)?,
            // A file that is no head gives nothing to compare with.
            earlier: earlier.and_then(|file| with_head(Some(file)).ok()),
        })
    }

    /// The sweeps through the new filter, and no louder than they were.
    pub(super) fn filtered(&self, program: &[Vec<f32>; 2]) -> [Vec<f32>; 2] {
        let frames = program[LEFT].len();
        let least_size = frames + self.own.taps[0][0].len();
        let transform = Transform::new(least_size.next_power_of_two());
        let inputs = program
            .each_ref()
            .map(|channel| transform.spectrum_of(channel));
        let mut feeds = [LEFT, RIGHT].map(|speaker| {
            let paths =
                [LEFT, RIGHT].map(|input| transform.spectrum_of(&self.own.taps[input][speaker]));
            let sum = |bin: usize| {
                inputs[LEFT][bin] * paths[LEFT][bin] + inputs[RIGHT][bin] * paths[RIGHT][bin]
            };
            let signal = transform.signal((0..inputs[LEFT].len()).map(sum).collect());
            single(&signal[..frames])
        });
        let peak = |sound: &[Vec<f32>; 2]| {
            sound
                .iter()
                .flatten()
                .map(|sample| sample.abs())
                .fold(0.0, f32::max)
        };
        let scale = (peak(program) / peak(&feeds)).min(1.0);
        for sample in feeds.iter_mut().flatten() {
            *sample *= scale;
        }
        feeds
    }

    /// Judges a recording of [`Self::filtered`].
    pub(super) fn judge(
        &self,
        sweeps: Sweeps,
        channels: &[Vec<f32>],
        ears: Ears,
        window_seconds: f64,
    ) -> Result<Proof> {
        let rate = self.own.rate;
        let (_, responses) = take::extract(sweeps, channels, rate, ears, window_seconds)?;
        ensure!(
            responses.path_signal_to_noise_db(ears.indexes()[0], 0) > MIN_SIGNAL_TO_NOISE_DB,
            "there is too much noise, or the sound dropped out"
        );
        ensure!(
            responses.drift_seconds.abs() < MAX_DRIFT_SECONDS
                && responses.repeat_similarity() > MIN_REPEAT_SIMILARITY,
            "the sound dropped out, or the head moved"
        );
        let with_room = self.plant(&responses.excerpts);
        let gate = Gate::new(&with_room, window_seconds, rate.into());
        let direct = transfer(
            &each_path(&with_room, |path| gate.direct_sound(path)),
            ears,
            rate,
        );
        let with_room = transfer(&with_room, ears, rate);
        let heard = transfer(&responses.excerpts, ears, rate);
        let built_in = filter_transfer(&self.built_in);
        let earlier = self.earlier.as_ref().map(filter_transfer);
        Ok(Proof {
            ears,
            earlier_direct_db: earlier.map(|filter| filter.separation_db(&direct)),
            direct_db: filter_transfer(&self.own).separation_db(&direct),
            built_in_direct_db: built_in.separation_db(&direct),
            with_room_db: Transfer::plain().separation_db(&heard),
            built_in_with_room_db: built_in.separation_db(&with_room),
        })
    }

    /// The paths from the speakers, given those from the filter's inputs.
    fn plant(&self, heard: &Paths<Vec<f64>>) -> Paths<Vec<f64>> {
        let frames = heard[LEFT][0].len();
        let least_size = 2 * frames + self.own.taps[0][0].len();
        let transform = Transform::new(least_size.next_power_of_two());
        // Without its delay, the filter's inverse leaves the sound where it is in the excerpt.
        let filter = [LEFT, RIGHT].map(|input| {
            let taps = &self.own.taps[input];
            [LEFT, RIGHT]
                .map(|speaker| advanced_spectrum(&transform, &taps[speaker], self.own.delay))
        });
        let mut plant = Paths::default();
        for microphone in 0..heard[LEFT].len() {
            let heard = [LEFT, RIGHT].map(|input| transform.spectrum_of(&heard[input][microphone]));
            for (speaker, other) in [(LEFT, RIGHT), (RIGHT, LEFT)] {
                // Cramer's rule.
                let solve = |bin: usize| {
                    let path = |input: usize, speaker: usize| filter[input][speaker][bin];
                    let determinant = path(LEFT, speaker) * path(RIGHT, other)
                        - path(RIGHT, speaker) * path(LEFT, other);
                    let numerator = heard[LEFT][bin] * path(RIGHT, other)
                        - heard[RIGHT][bin] * path(LEFT, other);
                    numerator * determinant.conj() / (determinant.norm_sqr() + REGULARIZATION)
                };
                let mut path = transform.signal((0..heard[LEFT].len()).map(solve).collect());
                path.truncate(frames);
                plant[speaker].push(path);
            }
        }
        plant
    }
}

/// An ear that had no microphone hears nothing, and so does not count.
fn transfer(paths: &Paths<Vec<f64>>, ears: Ears, rate: u32) -> Transfer {
    let mut taps: [Vec<f32>; 4] = std::array::from_fn(|_| vec![0.0]);
    for speaker in [LEFT, RIGHT] {
        for (path, &ear) in paths[speaker].iter().zip(ears.indexes()) {
            taps[2 * speaker + ear] = single(path);
        }
    }
    Transfer::of_taps(taps.each_ref().map(Vec::as_slice), rate)
}

fn filter_transfer(filter: &Impulses) -> Transfer {
    let taps = std::array::from_fn(|path| filter.taps[path / 2][path % 2].as_slice());
    Transfer::of_taps(taps, filter.rate)
}

fn single(samples: &[f64]) -> Vec<f32> {
    samples.iter().map(|&sample| sample as f32).collect()
}

/// The spectrum of taps that come `frames` earlier, and wrap around.
fn advanced_spectrum(transform: &Transform, taps: &[f32], frames: usize) -> Vec<Complex> {
    let mut padded = taps.to_vec();
    padded.resize(transform.size(), 0.0);
    padded.rotate_left(frames);
    transform.spectrum_of(&padded)
}

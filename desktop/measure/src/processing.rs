//! Names what a phone, a headset or a sound server has done to a recording.
//!
//! A measurement needs the same gain for both speakers' sweeps, at every frequency. Whatever
//! changes the gain in time shows in one of two ways. The left speaker's two sweeps differ. Or the
//! room's noise, which is steady, is not the same during a sweep as in the pause after it.

use std::f64::consts::PI;
use std::ops::Range;

use anyhow::{Result, ensure};
use xtc_design::Transform;

use crate::correlation::{TINY, energy};
use crate::responses::{Responses, decibels};
use crate::stereo::{LEFT, RIGHT};
use crate::sweep::Sweeps;
use crate::timing::frames;

pub(super) const TELEPHONE: &str = "a Bluetooth headset records only the telephone band, \
    so use a wired one";
const REMEDY: &str = "turn it off, or record with another program";

const SPEECH_HZ: Range<f64> = 1000.0..3000.0;
/// A telephone passes nothing here, and any microphone does.
const ABOVE_TELEPHONE_HZ: Range<f64> = 4500.0..6500.0;
const MAX_TREBLE_LOSS_DB: f64 = 33.0;
/// A head that keeps still gives the same level twice to a tenth of this.
const MAX_LEVEL_CHANGE_DB: f64 = 0.7;
const MAX_OCTAVE_CHANGE_DB: f64 = 1.5;
/// The noise is judged in this band, while the sweep passes through the next.
const NOISE_HZ: Range<f64> = 3500.0..7000.0;
const SWEEP_HZ: Range<f64> = 350.0..900.0;
const MAX_NOISE_DROP_DB: f64 = 4.0;
/// A loudspeaker's distortion and a lossy recording both add noise, but less than this.
const MAX_NOISE_RISE_DB: f64 = 20.0;
/// Noise that is this far under the sweep is only rounding.
const NEGLIGIBLE_NOISE_DB: f64 = 90.0;

/// A codec that smears this much of a response ahead of its time has spoiled it.
const MAX_PRE_ECHO_DB: f64 = -22.0;
/// From here up, it is the likeliest cause if the same sweep comes out in two ways.
const SUSPECT_PRE_ECHO_DB: f64 = -33.0;
/// Noise is as loud there as anywhere else, to within this.
const NOISE_SPREAD_DB: f64 = 5.0;
const UNLIKE_REPEATS: f64 = 0.98;

/// One microphone's recording, and the responses that were found in it.
pub(super) struct Evidence<'a> {
    pub sweeps: Sweeps,
    pub recording: &'a [f32],
    pub rate: f64,
    pub responses: &'a Responses,
}

impl Evidence<'_> {
    /// Refuses a take that a lossy codec has spoiled. Such a codec's errors lie close to the tone
    /// of the moment, and so end up just before and after the response.
    pub(super) fn check_compression(&self) -> Result<()> {
        let responses = self.responses;
        let limit_db = if responses.repeat_similarity() < UNLIKE_REPEATS {
            SUSPECT_PRE_ECHO_DB
        } else {
            MAX_PRE_ECHO_DB
        };
        let direct = responses.energy(LEFT, 0).max(responses.energy(RIGHT, 0));
        for speaker in [LEFT, RIGHT] {
            let pre_echo = energy(&responses.pre_echoes[speaker]);
            let noise = energy(&responses.noise[speaker][0]) + TINY;
            ensure!(
                decibels(pre_echo / direct) < limit_db
                    || decibels(pre_echo / noise) < NOISE_SPREAD_DB,
                "lossy compression has smeared the sweeps, as in a voice message or at a low bit \
                 rate. Record as WAV or FLAC, or with 96 kbit/s or more"
            );
        }
        Ok(())
    }

    /// Refuses a take that processing has spoiled. It must stand well above its noise.
    pub(super) fn check(&self) -> Result<()> {
        let [first, repeat] = &self.responses.repeats;
        let direct = &self.responses.paths[0][0];
        let treble_loss_db =
            self.level_db(direct, SPEECH_HZ) - self.level_db(direct, ABOVE_TELEPHONE_HZ);
        ensure!(
            treble_loss_db < MAX_TREBLE_LOSS_DB,
            "it holds nothing above 4 kHz: {TELEPHONE}"
        );

        let level_change_db = decibels((energy(repeat) + TINY) / (energy(first) + TINY)).abs();
        let noise_rise_db = self.noise_rise_db();
        ensure!(
            level_change_db < MAX_LEVEL_CHANGE_DB || noise_rise_db < MAX_NOISE_RISE_DB,
            "noise suppression has turned a sweep down; {REMEDY}"
        );
        ensure!(
            noise_rise_db > -MAX_NOISE_DROP_DB,
            "automatic gain has turned the recording down during the sweeps; {REMEDY}"
        );
        ensure!(
            level_change_db < MAX_LEVEL_CHANGE_DB,
            "the same sweep came out {level_change_db:.1} dB apart. Automatic gain or noise \
             suppression does that; {REMEDY}. Otherwise the microphone slipped"
        );
        for low_hz in [500.0, 1000.0, 2000.0] {
            let octave = low_hz..2.0 * low_hz;
            let change_db = self.level_db(repeat, octave.clone()) - self.level_db(first, octave);
            ensure!(
                change_db.abs() < MAX_OCTAVE_CHANGE_DB,
                "the same sweep came out with two tones. Noise suppression does that; {REMEDY}. \
                 Otherwise the head moved"
            );
        }
        Ok(())
    }

    /// What to tell of suppression, whether or not it has done any harm that shows.
    pub(super) fn suppression(&self) -> Option<String> {
        let is_gated = self.noise_rise_db() > MAX_NOISE_RISE_DB;
        is_gated.then(|| format!("noise suppression seems to be on; {REMEDY}"))
    }

    /// By how much the noise is louder during the sweeps than in the pauses between them.
    fn noise_rise_db(&self) -> f64 {
        let sweeps = self.sweeps;
        let sweeping = sweeps.seconds_at(SWEEP_HZ.start)..sweeps.seconds_at(SWEEP_HZ.end);
        // The room's reverberation has died down by the end of a pause.
        let pause_seconds = sweeps.period_seconds - sweeps.seconds;
        let pausing = -0.4 * pause_seconds..-0.02;
        let mut rises = Vec::new();
        for start_seconds in [sweeps.period_seconds, sweeps.repeat_seconds()] {
            let during = self.part(start_seconds, &sweeping);
            let noise_db = self.median_db(&during, NOISE_HZ);
            let sweep_db = self.level_db(&during, SWEEP_HZ);
            let floor_db = sweep_db - NEGLIGIBLE_NOISE_DB;
            let pause_db = self.median_db(&self.part(start_seconds, &pausing), NOISE_HZ);
            rises.push(noise_db.max(floor_db) - pause_db.max(floor_db));
        }
        // A cough in one pause, or during one sweep, is no processing.
        let smallest = rises.into_iter().min_by(|a, b| a.abs().total_cmp(&b.abs()));
        smallest.unwrap_or(0.0)
    }

    /// A stretch of the recording under a Hann window, scaled so that its length does not matter.
    fn part(&self, start_seconds: f64, seconds: &Range<f64>) -> Vec<f64> {
        let start = self.responses.arrival_frame + frames(start_seconds + seconds.start, self.rate);
        let length = frames(seconds.end - seconds.start, self.rate);
        let mut part = Vec::new();
        for (index, &sample) in self.recording.iter().skip(start).take(length).enumerate() {
            let window = (PI * index as f64 / length as f64).sin().powi(2);
            part.push(f64::from(sample) * window / (length as f64).sqrt());
        }
        part
    }

    fn level_db(&self, samples: &[f64], band: Range<f64>) -> f64 {
        let powers = self.powers(samples, band);
        decibels(powers.iter().sum::<f64>() / powers.len() as f64 + TINY)
    }

    /// The median passes over a sweep's harmonics, and a whine.
    fn median_db(&self, samples: &[f64], band: Range<f64>) -> f64 {
        let mut powers = self.powers(samples, band);
        powers.sort_by(f64::total_cmp);
        decibels(powers[powers.len() / 2] + TINY)
    }

    fn powers(&self, samples: &[f64], band: Range<f64>) -> Vec<f64> {
        let size = samples.len().max(4096).next_power_of_two();
        let transform = Transform::new(size);
        let bin_at = |hz: f64| (hz / self.rate * size as f64) as usize;
        let bins = transform.spectrum_of(samples);
        let in_band = bins[bin_at(band.start)..bin_at(band.end)].iter();
        in_band.map(|bin| bin.norm_sqr()).collect()
    }
}

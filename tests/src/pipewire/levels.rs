//! How loud a sink is, for sound that no test can predict sample by sample.

use super::desktop::Desktop;
use super::recording::mismatch_db;
use crate::signal::{Sound, decibels, joined, most, noise, part, silence};
use crate::{check, rig};

/// The time over which a rise in level is judged.
const RISE_SECONDS: f64 = 0.2;

impl Desktop {
    /// Records the speakers' front pair during `work`, and for a moment before and after it.
    pub fn record_during(&self, work: impl FnOnce()) -> Sound {
        let recorder = self.record("speakers", 2);
        recorder.wait_for_sound(self, 0.4);
        work();
        recorder.wait_for_sound(self, 0.4);
        // The recorder's two channels are linked one after the other.
        part(&recorder.finish(self), self.rate as usize / 5..)
    }

    /// Asserts that the tone of [`Self::start_tone`], with 0.25 in the left channel alone, comes out
    /// of the speakers as loud as it does out of an element.
    pub fn assert_tone_sounds_like(&self, element: &str) {
        let frames = self.rate as usize;
        let tone = crate::signal::sine(500.0, self.rate, frames, 0.25);
        let output = rig::run(element, self.rate, &[tone, vec![0.0; frames]]);
        let expected = tone_levels_db(&part(&output, frames / 2..));
        let take = || {
            let heard = tone_levels_db(&self.record_during(|| {}));
            let errors = heard.iter().zip(&expected);
            most(errors.map(|(heard, expected)| (heard - expected).abs()))
        };
        check!(
            self.unbroken_take(0.25, take),
            ..0.25,
            "the tone, as {element}"
        );
    }

    /// Asserts that noise comes out of a sink as it does out of an element, when a shell command
    /// plays it from `played.wav`.
    pub fn assert_plays_like(&self, command: &str, sink: &str, element: &str) {
        let input = noise(1, 2, 20000, 0.2);
        let pause = silence(2, self.rate as usize / 2);
        let padded = joined(&joined(&pause, &input), &pause);
        self.home.write_wav("played.wav", self.rate, &padded);
        let expected = rig::run(element, self.rate, &input);
        let take = || {
            let recorder = self.record(sink, 2);
            self.home.sh(command);
            mismatch_db(&recorder.finish(self), &expected, 1.0)
        };
        check!(self.unbroken_take(-100.0, take), ..-100.0, "{command}");
    }
}

/// The level of each channel's tone, in the median hundredth of a second. A period that a busy
/// machine drops does not change it. Anything below -100 dB counts as that.
pub fn tone_levels_db(sound: &[Vec<f32>]) -> Vec<f64> {
    let median_level = |channel: &Vec<f32>| {
        let mut levels: Vec<f64> = channel.chunks(480).map(peak_level_db).collect();
        levels.sort_by(f64::total_cmp);
        levels[levels.len() / 2]
    };
    sound.iter().map(median_level).collect()
}

fn peak_level_db(samples: &[f32]) -> f64 {
    let power = most(samples.iter().map(|&sample| f64::from(sample).powi(2)));
    decibels(power).max(-100.0)
}

/// The most by which a tone rises in a fifth of a second, over the highest level that it has had
/// before. So its return after a gap is no rise.
pub fn steepest_rise_db(tone: &[f32], rate: u32) -> f64 {
    const STEPS: usize = 20;
    let step_frames = (RISE_SECONDS * f64::from(rate)) as usize / STEPS;
    let mut highest_so_far = Vec::new();
    let mut highest = f64::NEG_INFINITY;
    for step in tone.chunks(step_frames) {
        highest = highest.max(peak_level_db(step));
        highest_so_far.push(highest);
    }
    let spans = highest_so_far.windows(STEPS + 1);
    most(spans.map(|span| span[STEPS] - span[0]))
}

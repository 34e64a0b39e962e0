//! The channels that are not filtered, such as a subwoofer's. They get the filter's gain and delay,
//! so that they keep their balance and timing with the front pair.

use std::sync::Arc;

use xtc_design::settings::Value;
use xtc_engine::Controls;

/// The gain follows its setting through three one-pole low-pass filters, as the engine's does.
const GLIDE_SECONDS: f64 = 0.0015;

pub(super) struct Passthrough {
    pub channels: Vec<PassedChannel>,
    controls: Arc<Controls>,
    /// The output of each low-pass filter. The last is the gain.
    poles: [f64; 3],
    /// The part of its remaining way that a pole covers in one frame.
    coefficient: f64,
}

pub(super) struct PassedChannel {
    /// The plugin's output that it goes to.
    pub speaker: usize,
    /// A ring of the latest samples.
    history: Vec<f32>,
    oldest: usize,
}

impl Passthrough {
    pub(super) fn new(
        speakers: &[usize],
        delay_frames: usize,
        rate: u32,
        controls: Arc<Controls>,
    ) -> Self {
        let channel = |&speaker| PassedChannel {
            speaker,
            history: vec![0.0; delay_frames],
            oldest: 0,
        };
        let mut passthrough = Self {
            channels: speakers.iter().map(channel).collect(),
            controls,
            poles: [0.0; 3],
            coefficient: 1.0 - (-1.0 / (GLIDE_SECONDS * f64::from(rate))).exp(),
        };
        passthrough.reset();
        passthrough
    }

    /// Forgets all sound.
    pub(super) fn reset(&mut self) {
        self.poles = [self.target_gain(); 3];
        for channel in &mut self.channels {
            channel.history.fill(0.0);
        }
    }

    /// Moves on by as many frames as `gains` has, and writes the gain of each.
    pub(super) fn next_gains(&mut self, gains: &mut [f32]) {
        let target = self.target_gain();
        for gain in gains {
            let mut input = target;
            for pole in &mut self.poles {
                *pole += self.coefficient * (input - *pole);
                input = *pole;
            }
            *gain = input as f32;
        }
    }

    fn target_gain(&self) -> f64 {
        match self.controls.get("gain") {
            Some(Value::Number(decibels)) => 10_f64.powf(decibels / 20.0),
            _ => 1.0,
        }
    }
}

impl PassedChannel {
    /// Delays `samples` in place, and multiplies each by its gain.
    pub(super) fn process(&mut self, samples: &mut [f32], gains: &[f32]) {
        for (sample, gain) in samples.iter_mut().zip(gains) {
            if let Some(delayed) = self.history.get_mut(self.oldest) {
                std::mem::swap(sample, delayed);
                self.oldest = (self.oldest + 1) % self.history.len();
            }
            *sample *= gain;
        }
    }
}

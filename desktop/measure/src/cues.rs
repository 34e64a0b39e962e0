//! The sounds that guide a listener who is looking away from the screen.

use std::f64::consts::{PI, TAU};

const NOTE_SECONDS: f64 = 0.12;
const GAP_SECONDS: f64 = 0.08;
/// The cues are this much quieter than the sweeps, since a steady tone seems louder.
const RELATIVE_LEVEL: f64 = 0.5;

#[derive(Clone, Copy)]
pub(super) enum Cue {
    /// As many beeps as the number of the point to look at, and then time to turn to it.
    Look {
        number: usize,
    },
    /// A beep from the left speaker.
    TurnLeft,
    TurnRight,
    /// A high beep from both.
    KeepStill,
    /// Two low, falling notes.
    Again,
    /// Three rising notes: this ear, or the whole measurement, is done.
    Done,
}

struct Phrase {
    pitches_hz: Vec<f64>,
    gains: [f64; 2],
    pause_seconds: f64,
}

impl Cue {
    pub(super) fn sound(self, rate: u32, level_dbfs: f64) -> [Vec<f32>; 2] {
        let phrase = self.phrase();
        let rate = f64::from(rate);
        let amplitude = RELATIVE_LEVEL * 10f64.powf(level_dbfs / 20.0);
        let silence = |seconds: f64| std::iter::repeat_n(0.0, (seconds * rate) as usize);
        let mut samples = Vec::new();
        for pitch_hz in phrase.pitches_hz {
            samples.extend(silence(GAP_SECONDS));
            for frame in 0..(NOTE_SECONDS * rate) as usize {
                let seconds = frame as f64 / rate;
                let envelope = (PI * seconds / NOTE_SECONDS).sin().powi(2);
                samples.push(amplitude * envelope * (TAU * pitch_hz * seconds).sin());
            }
        }
        samples.extend(silence(phrase.pause_seconds));
        let scaled = |gain: f64| {
            samples
                .iter()
                .map(|sample| (gain * sample) as f32)
                .collect()
        };
        phrase.gains.map(scaled)
    }

    fn phrase(self) -> Phrase {
        let (pitches_hz, gains, pause_seconds) = match self {
            Self::Look { number } => (vec![660.0; number], [1.0; 2], 1.8),
            Self::TurnLeft => (vec![660.0], [1.0, 0.0], 0.1),
            Self::TurnRight => (vec![660.0], [0.0, 1.0], 0.1),
            Self::KeepStill => (vec![1320.0], [1.0; 2], 0.1),
            Self::Again => (vec![330.0, 220.0], [1.0; 2], 1.0),
            Self::Done => (vec![523.0, 659.0, 784.0], [1.0; 2], 0.2),
        };
        Phrase {
            pitches_hz,
            gains,
            pause_seconds,
        }
    }
}

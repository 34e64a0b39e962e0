//! One recording of the sweeps, at one turn of the head, with each ear kept by itself.

use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};
use xtc_design::{EarTake, Pose};

use crate::correlation::{TINY, energy};
use crate::deconvolve::Deconvolver;
use crate::processing::Evidence;
use crate::responses::Responses;
use crate::stereo::{LEFT, RIGHT, SIDE_NAMES};
use crate::sweep::Sweeps;
use crate::{checks, dropouts, pitch};

/// With less, the noise would leave the result no better than the built-in head.
const MIN_SIGNAL_TO_NOISE_DB: f64 = 25.0;
const MIN_REPEAT_SIMILARITY: f64 = 0.95;

/// Where the microphones are.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, clap::ValueEnum)]
pub enum Ears {
    Left,
    Right,
    Both,
}

impl Ears {
    pub(super) fn indexes(self) -> &'static [usize] {
        match self {
            Self::Left => &[LEFT],
            Self::Right => &[RIGHT],
            Self::Both => &[LEFT, RIGHT],
        }
    }

    /// What the listener must do before the takes.
    pub fn placing(self) -> &'static str {
        match self {
            Self::Left => "Hold or tape the microphone at the opening of your left ear",
            Self::Right => "Hold or tape the microphone at the opening of your right ear",
            Self::Both => "Put a microphone in each ear, the left one on the first channel",
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Left => "left ear",
            Self::Right => "right ear",
            Self::Both => "both ears",
        }
    }
}

/// What one ear heard of the two speakers.
#[derive(Clone, Serialize, Deserialize)]
pub struct Take {
    pub(super) ear: usize,
    /// The turn that was asked for, in degrees to the left.
    pub(super) turn: f64,
    /// The head's real x, y and yaw, as far as they are known.
    pub(super) pose: [f64; 3],
    pub(super) rate: u32,
    pub(super) paths: [Vec<f64>; 2],
    noise: Vec<f64>,
    pub(super) signal_to_noise_db: f64,
    /// By how much the recorder's clock seems to gain from one sweep to the next.
    #[serde(default)]
    pub(super) drift_seconds: f64,
    /// Whether the other ear was recorded with it.
    #[serde(default)]
    pub(super) is_paired: bool,
}

/// What a recording gave.
pub struct Takes {
    /// One for each ear that had a microphone.
    pub by_ear: Vec<Take>,
    pub warning: Option<String>,
}

impl Takes {
    /// An error names what the listener should mend.
    pub fn analyze(
        sweeps: Sweeps,
        channels: &[Vec<f32>],
        rate: u32,
        ears: Ears,
        turn: f64,
        window_seconds: f64,
    ) -> Result<Self> {
        let takes = Self::find(sweeps, channels, rate, ears, turn, window_seconds);
        if takes.is_err() {
            // Sweeps that are out of time bring on the signs of all other faults.
            for channel in channels {
                pitch::check_spacing(sweeps, channel, rate)?;
            }
        }
        takes
    }

    fn find(
        sweeps: Sweeps,
        channels: &[Vec<f32>],
        rate: u32,
        ears: Ears,
        turn: f64,
        window_seconds: f64,
    ) -> Result<Self> {
        let (microphones, responses) = extract(sweeps, channels, rate, ears, window_seconds)?;
        dropouts::check(sweeps, microphones[0], rate, &responses)?;
        let evidence = Evidence {
            sweeps,
            recording: microphones[0],
            rate: rate.into(),
            responses: &responses,
        };
        let mut by_ear = Vec::new();
        for (microphone, &ear) in ears.indexes().iter().enumerate() {
            by_ear.push(Take {
                ear,
                turn,
                pose: [0.0, 0.0, turn],
                rate,
                paths: responses.paths_to(microphone),
                noise: responses.noise[RIGHT][microphone].clone(),
                signal_to_noise_db: responses.path_signal_to_noise_db(ear, microphone),
                drift_seconds: responses.drift_seconds,
                is_paired: ears == Ears::Both,
            });
        }
        evidence.check_compression()?;
        let warning = evidence.suppression();
        match (check(&evidence, &by_ear), &warning) {
            (Err(error), Some(warning)) => return Err(error.context(warning.clone())),
            (checked, _) => checked?,
        }
        checks::check_polarity(&responses, rate)?;
        Ok(Self { by_ear, warning })
    }
}

impl Take {
    /// Such as "the left ear's take at a turn of 10 degrees".
    pub(super) fn name(&self) -> String {
        let side = SIDE_NAMES[self.ear];
        format!("the {side} ear's take at {}", self.turn_in_words())
    }

    pub(super) fn turn_in_words(&self) -> String {
        // Adding zero turns -0 into 0.
        format!("a turn of {} degrees", self.turn + 0.0)
    }

    /// Whether a tracker has seen where the head really was.
    pub(super) fn is_tracked(&self) -> bool {
        self.pose != [0.0, 0.0, self.turn]
    }

    pub(super) fn for_design(&self) -> EarTake<'_> {
        let [x, y, yaw] = self.pose;
        EarTake {
            ear: self.ear,
            pose: Pose { x, y, yaw },
            rate: self.rate,
            paths: self.paths.each_ref().map(Vec::as_slice),
            noise: &self.noise,
            excess_seconds: 0.0,
        }
    }
}

fn check(evidence: &Evidence, takes: &[Take]) -> Result<()> {
    let responses = evidence.responses;
    let rate = evidence.rate as u32;
    let is_clear = |take: &Take| take.signal_to_noise_db >= MIN_SIGNAL_TO_NOISE_DB;
    if takes.iter().all(is_clear) {
        evidence.check()?;
    }
    if takes.len() == 2 {
        return checks::check_responses(responses, rate);
    }
    checks::check_speaker(responses, LEFT, RIGHT)?;
    checks::check_speaker(responses, RIGHT, LEFT)?;
    ensure!(
        is_clear(&takes[0]),
        "there is too much noise: the sweeps stand {:.0} dB above it, and need \
         {MIN_SIGNAL_TO_NOISE_DB}. Check that they come from the speakers and not from earphones, \
         turn noise suppression off, and quiet the room or raise --level",
        takes[0].signal_to_noise_db.max(0.0)
    );
    ensure!(
        responses.repeat_similarity() >= MIN_REPEAT_SIMILARITY,
        "the first and the last sweep differ: the head or the microphone moved, or the sound \
         dropped out"
    );
    Ok(())
}

/// The channels that hold the ears' sound, and the responses in them.
pub(super) fn extract(
    sweeps: Sweeps,
    channels: &[Vec<f32>],
    rate: u32,
    ears: Ears,
    window_seconds: f64,
) -> Result<(Vec<&[f32]>, Responses)> {
    let microphones = microphones(sweeps, channels, rate, ears)?;
    let responses = Responses::extract(sweeps, &microphones, rate, window_seconds)?;
    for (recording, &ear) in microphones.iter().zip(ears.indexes()) {
        let arrival_frame = responses.arrival_frame;
        checks::check_clipping(sweeps, recording, rate, arrival_frame, SIDE_NAMES[ear])?;
    }
    Ok((microphones, responses))
}

fn microphones(
    sweeps: Sweeps,
    channels: &[Vec<f32>],
    rate: u32,
    ears: Ears,
) -> Result<Vec<&[f32]>> {
    let &[ear] = ears.indexes() else {
        return Ok(checks::check_recording(sweeps, channels, rate)?.into());
    };
    let first = channels.first().context("it holds no sound")?;
    checks::check_length(sweeps, first.len(), rate)?;
    let live = if channels.iter().all(|channel| channel == first) {
        first
    } else {
        let scored = channels
            .iter()
            .map(|channel| (sharpness(sweeps, channel, rate), channel));
        scored
            .max_by(|(a, _), (b, _)| a.total_cmp(b))
            .map_or(first, |(_, channel)| channel)
    };
    checks::check_sound(live, SIDE_NAMES[ear])?;
    Ok(vec![live])
}

/// How far the sweeps' responses stand out. A dead input may hiss louder than a live one hears.
fn sharpness(sweeps: Sweeps, channel: &[f32], rate: u32) -> f64 {
    let deconvolver = Deconvolver::new(sweeps, &[channel], rate.into());
    let response = deconvolver.deconvolve(0.0, 1.0).remove(0);
    let peak_power = response.iter().map(|tap| tap * tap).fold(0.0, f64::max);
    // The sweep that leaks into a dead input is as sharp, but far quieter.
    peak_power * peak_power / (energy(&response) + TINY)
}

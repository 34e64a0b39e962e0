//! `xtc test-track`.

use std::f32::consts::{FRAC_PI_2, PI, TAU};
use std::path::PathBuf;

use anyhow::Result;

use crate::output;

const RATE: u32 = 48000;
const CUE_SECONDS: f32 = 3.0;
const PAN_SECONDS: f32 = 12.0;
/// About -12 dBFS, which leaves the limiter idle at the defaults.
const PEAK: f32 = 0.25;

const GUIDE: &str = "0:00  left: single low notes
0:03  right: three high notes at a time
0:06  center: pairs of middle notes
0:09  the same three again
0:18  pulses of noise, moving slowly from left to right and back
Sit where left and right are widest, well outside the speakers, and the center is sharp.
";

/// Write left, right and center cues for finding the seat
#[derive(clap::Args)]
#[command(after_help = "Example:\n  xtc test-track cues.wav && xtc play --span 20 cues.wav")]
pub(crate) struct TestTrack {
    /// The WAV file to write
    output: PathBuf,
}

impl TestTrack {
    pub(crate) fn run(self) -> Result<()> {
        let (mut left, mut right, mut random) =
            (Vec::new(), Vec::new(), fastrand::Rng::with_seed(1));
        let mut add = |sound: Vec<f32>, pan: &dyn Fn(f32) -> f32| {
            let scale = PEAK
                / sound
                    .iter()
                    .fold(0.0, |peak: f32, sample| peak.max(sample.abs()));
            for (at, sample) in sound.iter().enumerate() {
                let position = pan(at as f32 / sound.len() as f32);
                left.push(sample * scale * (FRAC_PI_2 * (1.0 - position)).sin());
                right.push(sample * scale * (FRAC_PI_2 * position).sin());
            }
        };
        for (hz, notes, position) in [(262.0, 1, 0.0), (784.0, 3, 1.0), (440.0, 2, 0.5)].repeat(2) {
            add(cue(hz, notes, &mut random), &|_| position);
        }
        add(pulses(&mut random), &|part| 1.0 - (2.0 * part - 1.0).abs());
        output::write_wav(&self.output, RATE, 0, &[&left, &right])?;
        output::print(GUIDE)
    }
}

fn times(seconds: f32) -> impl Iterator<Item = f32> {
    (0..(seconds * RATE as f32) as usize).map(|frame| frame as f32 / RATE as f32)
}

/// Groups of plucked notes. Their overtones and the noise of the pluck fill the band, which makes them easy to place.
fn cue(hz: f32, notes: u8, random: &mut fastrand::Rng) -> Vec<f32> {
    const GROUP: f32 = 0.8;
    const APART: f32 = 0.16;
    let pluck = |time: f32, noise: f32| {
        let overtone = |order: u8| {
            (TAU * hz * f32::from(order) * time).sin() / f32::from(order)
                * (-time * f32::from(order)).exp()
        };
        let envelope =
            (time / 0.003).min(1.0) * (1.0 - time / (GROUP - 2.0 * APART)).max(0.0).powi(3);
        envelope * ((1..=10).map(overtone).sum::<f32>() + noise * (-time * 30.0).exp())
    };
    let sample = |time: f32| {
        let (noise, sounds) = (2.0 * random.f32() - 1.0, time < 3.0 * GROUP);
        let ages = (0..notes).map(|note| time % GROUP - APART * f32::from(note));
        ages.filter(|&age| sounds && age >= 0.0)
            .map(|age| pluck(age, noise))
            .sum()
    };
    times(CUE_SECONDS).map(sample).collect()
}

fn pulses(random: &mut fastrand::Rng) -> Vec<f32> {
    let mut softened = 0.0;
    let sample = |time: f32| {
        softened += 0.25 * (random.f32() - 0.5 - softened);
        softened * (4.0 * PI * time).sin().powi(4)
    };
    times(PAN_SECONDS).map(sample).collect()
}

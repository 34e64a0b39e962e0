//! A measured head, from SOFA or from an audio file, brought to a common time and level.
//!
//! Files differ in level and polarity, and in how much of the time of flight they keep. The direct
//! sound from the front is the reference for all three: it is made to arrive at time zero, with a
//! positive peak and a level of 1.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::audio::Audio;
use super::cause::{Cause, reject};
use super::limits::MAX_TAPS;
use super::measurement::{Measurement, RawHead};
use super::read::parse_file;
use super::sofa;
use crate::error::Error;
use crate::geometry::Point;
use crate::grid::Grid;
use crate::matrix::{LEFT, RIGHT};

/// A response with less than this fraction of the strongest one's energy was not measured.
const SILENT_ENERGY: f64 = 1e-8;
/// The band whose level is made 1. It is below the ear canal's resonance, and above the bass that
/// a small loudspeaker lacks.
const LEVEL_BAND_HZ: Range<f64> = 300.0..1500.0;

/// A head, as the responses of its ears to one source or more.
pub(crate) struct Measurements {
    pub path: PathBuf,
    /// The sample rate of the responses, in Hz.
    pub rate: f64,
    pub responses: Vec<Measurement>,
    /// The factor on every tap that brings the level to about 1, and the polarity to positive.
    pub scale: f64,
}

impl Measurements {
    /// Reads a SOFA file, or a WAV or FLAC file of the paths from two speakers to the ears.
    pub(crate) fn read(path: &Path) -> Result<Arc<Self>, Error> {
        let head = parse_file(path, |bytes| Self::decode(path, bytes))?;
        Ok(Arc::new(head))
    }

    fn decode(path: &Path, bytes: Vec<u8>) -> Result<Self, Cause> {
        let raw = if sofa::is_sofa(&bytes) {
            sofa::decode(bytes)?
        } else if Audio::is_audio(&bytes) {
            speaker_responses(&Audio::decode(path, &bytes)?)?
        } else {
            reject!("this is not a SOFA, WAV or FLAC file");
        };

        let responses = without_silence(raw.responses);
        if responses.is_empty() {
            reject!("it holds only silence, in one ear or both");
        }
        if responses.iter().all(Measurement::ears_are_identical) {
            reject!(
                "both ears have the very same response to every direction, so it is not of a head"
            );
        }

        let mut head = Self {
            path: path.to_owned(),
            rate: raw.rate,
            responses,
            scale: 1.0,
        };
        head.normalize()?;
        Ok(head)
    }

    /// Sets the scale and takes out the time of flight, both by the response from the front.
    fn normalize(&mut self) -> Result<(), Cause> {
        let front = self.nearest(Point::x());
        // An audio file offers its left speaker, whose direct path is to the left ear.
        let ear = if front.source.is_some() && front.energy(RIGHT) > front.energy(LEFT) {
            RIGHT
        } else {
            LEFT
        };
        let taps = &front.ears[ear];
        let arrival = front.arrival(ear);
        let flight_seconds = front.delays[ear] + arrival as f64 / self.rate;
        let polarity = f64::from(taps[arrival].signum());
        let level = direct_sound_level(taps, arrival, self.rate);
        if level < 1e-12 {
            reject!("the response from the front is all but silent");
        }

        self.scale = polarity / level;
        for response in &mut self.responses {
            response.delays[LEFT] -= flight_seconds;
            response.delays[RIGHT] -= flight_seconds;
        }
        Ok(())
    }

    /// The response whose source is nearest a direction. Of an audio file, the left speaker's.
    pub(crate) fn nearest(&self, direction: Point) -> &Measurement {
        let remoteness = |response: &Measurement| match response.source {
            Some(source) => -source.normalize().dot(&direction),
            None => 0.0,
        };
        self.responses
            .iter()
            .min_by(|a, b| remoteness(a).total_cmp(&remoteness(b)))
            .expect("files with no responses are refused")
    }
}

/// The left and the right speaker's responses, from the four paths of an audio file.
fn speaker_responses(audio: &Audio) -> Result<RawHead, Cause> {
    let [left_direct, left_cross, right_cross, right_direct] =
        audio.paths().map_err(Error::into_cause)?;
    if audio.frames() > MAX_TAPS {
        reject!(
            "its responses have {} taps, over the limit of {MAX_TAPS}",
            audio.frames()
        );
    }
    for direct in [left_direct, right_direct] {
        if direct.iter().all(|&tap| tap == 0.0) {
            reject!("a direct path (L>L or R>R) is silent");
        }
    }
    let speaker = |left_ear: &[f32], right_ear: &[f32]| Measurement {
        source: None,
        ears: [left_ear.to_vec(), right_ear.to_vec()],
        delays: [0.0; 2],
    };
    Ok(RawHead {
        rate: audio.rate.into(),
        responses: vec![
            speaker(left_direct, left_cross),
            speaker(right_cross, right_direct),
        ],
    })
}

/// Drops the directions that are silent in either ear: some files hold zeros where nothing was
/// measured. An audio file's speakers stay, since an ideal plant has a silent cross path.
fn without_silence(responses: Vec<Measurement>) -> Vec<Measurement> {
    let energies: Vec<[f64; 2]> = responses
        .iter()
        .map(|response| [response.energy(LEFT), response.energy(RIGHT)])
        .collect();
    let strongest = energies.iter().flatten().copied().fold(0.0, f64::max);
    let floor = SILENT_ENERGY * strongest;

    let mut kept = Vec::new();
    for (response, [left, right]) in responses.into_iter().zip(energies) {
        let both_ears_hear = left > floor && right > floor;
        if both_ears_hear || response.source.is_none() {
            kept.push(response);
        }
    }
    kept
}

/// The RMS magnitude over [`LEVEL_BAND_HZ`] of the 20 ms that start 5 ms before the arrival.
fn direct_sound_level(taps: &[f32], arrival: usize, rate: f64) -> f64 {
    let milliseconds = |count: usize| count * rate as usize / 1000;
    let start = arrival.saturating_sub(milliseconds(5));
    let direct_sound: Vec<f64> = taps[start..]
        .iter()
        .take(milliseconds(20))
        .map(|&tap| tap.into())
        .collect();

    let grid = Grid::new(8000.0, 256);
    let response = grid.response(&direct_sound, rate);
    let mut powers = Vec::new();
    for (value, hz) in response.iter().zip(grid.frequencies()) {
        if LEVEL_BAND_HZ.contains(&hz) {
            powers.push(value.norm_sqr());
        }
    }
    let mean_power = powers.iter().sum::<f64>() / powers.len() as f64;
    mean_power.sqrt()
}

//! A measured head, from SOFA or from an audio file, brought to a common time and level.
//!
//! Files differ in level and polarity, and in how much of the time of flight they keep. The direct
//! sound from the front is the reference for all three: it is made to arrive at time zero, with a
//! positive peak and a level of 1.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::cause::{Cause, reject};
use super::measurement::{Measurement, nearest};
use super::read::{Bytes, parse_file};
use super::taps::mean_power;
use super::{physics, sofa, speaker_responses};
use crate::error::Error;
use crate::geometry::Point;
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
    /// Degrees between the speakers of an audio file, if its format says.
    pub stated_span: Option<f64>,
    /// The same, roughly, as its delays show it.
    pub apparent_span: Option<f64>,
    /// Whether xtc has measured it. The responses then come in pairs, one from each speaker.
    pub is_own: bool,
    /// What was mended, in words for the user.
    pub notices: Vec<String>,
}

impl Measurements {
    /// Reads a SOFA file, or an audio file of the paths from two speakers to the ears.
    pub(crate) fn read(path: &Path) -> Result<Arc<Self>, Error> {
        let head = parse_file(path, |bytes| Self::decode(path, bytes))?;
        Ok(Arc::new(head))
    }

    fn decode(path: &Path, bytes: Bytes) -> Result<Self, Cause> {
        let mut raw = if sofa::is_sofa(&bytes) {
            sofa::decode(bytes)?
        } else {
            speaker_responses::decode(path, bytes)?
        };

        let count = raw.responses.len();
        raw.responses = without_silence(raw.responses);
        raw.is_own &= raw.responses.len() == count;
        if raw.responses.is_empty() {
            reject!("it holds only silence, in one ear or both");
        }
        if raw.responses.iter().all(Measurement::ears_are_identical) {
            reject!(
                "both ears have the very same response to every direction, so it is not of a head"
            );
        }
        let findings = physics::check_and_mend(&mut raw)?;

        let mut head = Self {
            path: path.to_owned(),
            rate: raw.rate,
            responses: raw.responses,
            scale: 1.0,
            is_own: raw.is_own,
            stated_span: raw.stated_span,
            apparent_span: findings.apparent_span,
            notices: findings.notices,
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
        nearest(&self.responses, direction)
    }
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
    mean_power(&direct_sound, rate, LEVEL_BAND_HZ).sqrt()
}

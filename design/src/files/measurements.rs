//! A measured head, from SOFA or from an audio file, brought to a common time and level.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{Cause, parse_file, reject, sofa};
use crate::error::Error;
use crate::files::Audio;
use crate::geometry::Point;
use crate::grid::{Grid, peak_index};

/// The most taps in one response.
pub(super) const MAX_TAPS: usize = 1 << 20;
/// A response with less than this part of the strongest one's energy was not measured.
const SILENT: f64 = 1e-8;
/// The band whose level is made 1: below the ear canal's resonance, above a small loudspeaker's bass.
const LEVEL_HZ: std::ops::Range<f64> = 300.0..1500.0;

pub(crate) struct Measurements {
    pub path: PathBuf,
    pub rate: f64,
    pub responses: Vec<Measurement>,
    /// Brings the level to about 1, and the polarity to positive.
    pub scale: f64,
}

pub(crate) struct Measurement {
    /// None for the left and right speaker of an audio file.
    pub source: Option<Point>,
    pub ears: [Vec<f32>; 2],
    /// Seconds from the sound's passing the center of the head to each ear's first tap.
    pub delays: [f64; 2],
}

impl Measurement {
    fn energy(&self, ear: usize) -> f64 {
        self.ears[ear]
            .iter()
            .map(|&tap| f64::from(tap).powi(2))
            .sum()
    }

    /// The first tap near the largest: in a room, a reflection can be the largest.
    fn arrival(&self, ear: usize) -> usize {
        let taps = &self.ears[ear];
        let peak = taps[peak_index(taps.iter().map(|&tap| tap.into()))].abs();
        let onset = taps
            .iter()
            .position(|tap| tap.abs() >= 0.5 * peak)
            .unwrap_or(0);
        onset
            + taps[onset..]
                .windows(2)
                .take_while(|pair| pair[1].abs() > pair[0].abs())
                .count()
    }
}

impl Measurements {
    pub(crate) fn read(path: &Path) -> Result<Arc<Self>, Error> {
        parse_file(path, |bytes| {
            let (rate, responses) = match &bytes {
                _ if sofa::is_sofa(&bytes) => sofa::decode(bytes)?,
                _ if Audio::is_audio(&bytes) => speakers_of(&Audio::decode(path, bytes)?)?,
                _ => reject!("this is not a SOFA, WAV or FLAC file"),
            };
            Self::new(path, rate, responses).map(Arc::new)
        })
    }

    fn new(path: &Path, rate: f64, mut responses: Vec<Measurement>) -> Result<Self, Cause> {
        let energies: Vec<[f64; 2]> = responses
            .iter()
            .map(|each| [0, 1].map(|ear| each.energy(ear)))
            .collect();
        let floor = SILENT
            * energies
                .iter()
                .flatten()
                .fold(0.0, |most: f64, &energy| most.max(energy));
        // A speaker's far ear may be silent, as in an ideal plant; a direction of a head may not.
        let mut heard = energies
            .iter()
            .map(|ears| ears.map(|energy| energy > floor));
        responses.retain(|each| {
            heard
                .next()
                .is_some_and(|[left, right]| left && right || each.source.is_none())
        });
        if responses.is_empty() {
            reject!("it holds only silence, in one ear or both");
        }
        if responses
            .iter()
            .all(|each| each.ears[0] == each.ears[1] && each.delays[0] == each.delays[1])
        {
            reject!(
                "both ears have the very same response to every direction, so it is not of a head"
            );
        }
        let mut head = Self {
            path: path.to_owned(),
            rate,
            responses,
            scale: 1.0,
        };

        let front = head.nearest(Point::x());
        let ear = usize::from(front.energy(1) > front.energy(0) && front.source.is_some());
        let arrival = front.arrival(ear);
        let flight = front.delays[ear] + arrival as f64 / rate;
        let direct = &front.ears[ear][arrival.saturating_sub(rate as usize / 200)..];
        let direct: Vec<f64> = direct
            .iter()
            .take(rate as usize / 50)
            .map(|&tap| tap.into())
            .collect();
        let grid = Grid::new(8000.0, 256);
        let band = grid
            .response(&direct, rate)
            .into_iter()
            .zip(grid.frequencies())
            .filter(|at| LEVEL_HZ.contains(&at.1));
        let powers: Vec<f64> = band.map(|(value, _)| value.norm_sqr()).collect();
        let level = (powers.iter().sum::<f64>() / powers.len() as f64).sqrt();
        if level < 1e-12 {
            reject!("the response from the front is all but silent");
        }
        head.scale = f64::from(front.ears[ear][arrival].signum()) / level;
        head.responses
            .iter_mut()
            .flat_map(|each| &mut each.delays)
            .for_each(|delay| *delay -= flight);
        Ok(head)
    }

    /// The response from nearest a direction; of an audio file, the left speaker's.
    pub(crate) fn nearest(&self, direction: Point) -> &Measurement {
        let miss = |each: &Measurement| {
            each.source
                .map_or(0.0, |source| -source.normalize().dot(&direction))
        };
        self.responses
            .iter()
            .min_by(|a, b| miss(a).total_cmp(&miss(b)))
            .expect("there is at least one")
    }
}

fn speakers_of(audio: &Audio) -> Result<(f64, Vec<Measurement>), Cause> {
    let paths = audio.paths().map_err(Error::into_cause)?;
    if audio.frames() > MAX_TAPS {
        reject!(
            "its responses have {} taps, over the limit of {MAX_TAPS}",
            audio.frames()
        );
    }
    if [paths[0], paths[3]]
        .iter()
        .any(|direct| direct.iter().all(|&tap| tap == 0.0))
    {
        reject!("a direct path (L>L or R>R) is silent");
    }
    let speaker = |ears: &[&[f32]]| Measurement {
        source: None,
        ears: [ears[0].to_vec(), ears[1].to_vec()],
        delays: [0.0; 2],
    };
    Ok((audio.rate.into(), paths.chunks(2).map(speaker).collect()))
}

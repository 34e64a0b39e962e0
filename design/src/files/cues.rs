//! How much earlier and louder each ear hears the source on its own side.
//!
//! With one source to the left of another, the direct paths `LL` and `RR` are compared with the
//! cross paths as `(LL · RR) / (LR · RL)`. Each microphone and each speaker stands once above the
//! line and once below. So their gains, delays and polarities drop out, and only the head is left.

use std::collections::BTreeMap;
use std::ops::Range;

use super::measurement::{Measurement, nearest};
use crate::geometry::{Point, SOUND_SPEED, point_at};
use crate::grid::{Grid, Spectrum};
use crate::math::smooth_step;
use crate::matrix::{Complex, LEFT, RIGHT, phase_of};

/// Sources are paired at about these angles to each side. Farther out, the far ear hears too
/// little of the direct sound.
const PAIR_AZIMUTHS: [f64; 4] = [15.0, 25.0, 35.0, 60.0];
/// The median of this many pairs is not misled by a bad measurement or two.
const MAX_PAIRS: usize = 9;
/// A lag under this is lost in the error of a measurement.
pub(super) const LEAST_LAG_SECONDS: f64 = 15e-6;
const USUAL_RADIUS_METERS: f64 = 0.0875;

/// At the far ear, the direct sound may peak at only this fraction of a reflection.
const LEAST_DIRECT_PEAK: f32 = 0.15;
/// The direct sound is taken from this long before its peak to this long after.
const BEFORE_PEAK_SECONDS: f64 = 0.0015;
const AFTER_PEAK_SECONDS: f64 = 0.003;
/// Above what so short a window resolves, and below the pinna's notches.
const BAND_HZ: Range<f64> = 400.0..5000.0;
/// The fraction of a file's band that is surely clear of its anti-aliasing filter.
const CLEAR_BAND: f64 = 0.8;

/// The direct paths' lead over the cross paths, summed over both ears.
#[derive(Clone, Copy)]
pub(super) struct Cues {
    pub lag_seconds: f64,
    pub level_db: f64,
    /// The lag over that of a usual head. None if the file does not say where its sources stood.
    pub lag_ratio: Option<f64>,
}

impl Cues {
    /// None if the file has no two sources to compare.
    pub(super) fn of(responses: &[Measurement], rate: f64) -> Option<Self> {
        let grid = Grid::new(32000.0, 512);
        let mut all = Vec::new();
        for pair in pairs(responses) {
            all.extend(pair.cues(rate, &grid));
        }
        Some(Self {
            lag_seconds: median(all.iter().map(|cues| cues.lag_seconds))?,
            level_db: median(all.iter().map(|cues| cues.level_db))?,
            lag_ratio: median(all.iter().filter_map(|cues| cues.lag_ratio)),
        })
    }

    /// The span at which a usual head has this lag, for small and middling spans.
    pub(super) fn apparent_span_degrees(self) -> f64 {
        let radians = self.lag_seconds.abs() * SOUND_SPEED / (2.0 * USUAL_RADIUS_METERS);
        radians.to_degrees()
    }
}

fn median(values: impl Iterator<Item = f64>) -> Option<f64> {
    let mut values: Vec<f64> = values.collect();
    values.sort_by(f64::total_cmp);
    values.get(values.len() / 2).copied()
}

/// Two responses of one take, the first from farther to the left.
struct Pair<'a> {
    left: &'a Measurement,
    right: &'a Measurement,
}

/// The pairs that should differ most.
fn pairs(responses: &[Measurement]) -> Vec<Pair<'_>> {
    if let [left, right] = responses
        && left.source.is_none()
    {
        return vec![Pair { left, right }];
    }
    let mut takes: BTreeMap<usize, Vec<&Measurement>> = BTreeMap::new();
    for response in responses {
        takes.entry(response.take).or_default().push(response);
    }
    let mut pairs = Vec::new();
    for take in takes.values() {
        let nearest_to = |azimuth| nearest(take.iter().copied(), point_at(azimuth, 0.0, 1.0));
        for azimuth in PAIR_AZIMUTHS {
            pairs.push(Pair {
                left: nearest_to(azimuth),
                right: nearest_to(-azimuth),
            });
        }
    }
    let usual_lag = |pair: &Pair| pair.usual_lag_seconds().unwrap_or(0.0);
    pairs.retain(|pair| usual_lag(pair) > LEAST_LAG_SECONDS);
    pairs.sort_by(|a, b| usual_lag(b).total_cmp(&usual_lag(a)));
    pairs.truncate(MAX_PAIRS);
    pairs
}

impl Pair<'_> {
    fn usual_lag_seconds(&self) -> Option<f64> {
        Some(interaural_seconds(self.left.source?) - interaural_seconds(self.right.source?))
    }

    /// None if a path is silent, as the cross paths of an ideal plant are.
    fn cues(&self, rate: f64, grid: &Grid) -> Option<Cues> {
        let sound = |response, ear| DirectSound::of(response, ear, rate, grid);
        let direct = sound(self.left, LEFT).times(&sound(self.right, RIGHT));
        let cross = sound(self.left, RIGHT).times(&sound(self.right, LEFT));

        let mut direct_phases = vec![Complex::ZERO; grid.bins()];
        let mut cross_phases = direct_phases.clone();
        let mut weighted_db = 0.0;
        let mut total_weight = 0.0;
        for (bin, hz) in grid.frequencies().enumerate() {
            if !BAND_HZ.contains(&hz) || hz > CLEAR_BAND * rate / 2.0 {
                continue;
            }
            // With the levels left in, a resonance would make the lag ambiguous by its period.
            direct_phases[bin] = phase_of(direct.spectrum[bin]);
            cross_phases[bin] = phase_of(cross.spectrum[bin]);
            // Each octave weighs the same.
            let ratio = direct.spectrum[bin].norm() / cross.spectrum[bin].norm();
            weighted_db += 20.0 * ratio.log10() / hz;
            total_weight += 1.0 / hz;
        }

        let level_db = weighted_db / total_weight;
        let start_lag = cross.start_seconds - direct.start_seconds;
        let lag_seconds = start_lag + grid.lag(&cross_phases, &direct_phases);
        level_db.is_finite().then(|| Cues {
            lag_seconds,
            level_db,
            lag_ratio: self.usual_lag_seconds().map(|usual| lag_seconds / usual),
        })
    }
}

/// By how much the right ear lags the left, by Woodworth's formula for a sphere.
fn interaural_seconds(source: Point) -> f64 {
    let sine = source.normalize().y.clamp(-1.0, 1.0);
    USUAL_RADIUS_METERS / SOUND_SPEED * (sine.asin() + sine)
}

/// A response without the room.
struct DirectSound {
    /// With time counted from `start_seconds`.
    spectrum: Spectrum,
    start_seconds: f64,
}

impl DirectSound {
    fn of(response: &Measurement, ear: usize, rate: f64, grid: &Grid) -> Self {
        let peak = response.first_peak(ear, LEAST_DIRECT_PEAK) as f64;
        let start = (peak - BEFORE_PEAK_SECONDS * rate).max(0.0).floor();
        let end = peak + AFTER_PEAK_SECONDS * rate;
        let taps = response.ears[ear].iter().enumerate();

        let mut windowed = Vec::new();
        for (index, &tap) in taps.take(end as usize).skip(start as usize) {
            let fade = smooth_step(2.0 * (end - index as f64) / (end - peak));
            windowed.push(f64::from(tap) * fade);
        }
        // Counted from their peaks, all paths lie within a period of the grid.
        let spectrum = grid.response(&windowed, rate);
        Self {
            spectrum: grid.delayed(&spectrum, (start - peak) / rate),
            start_seconds: response.delays[ear] + peak / rate,
        }
    }

    /// The two paths in series.
    fn times(mut self, other: &Self) -> Self {
        for (value, factor) in self.spectrum.iter_mut().zip(&other.spectrum) {
            *value *= factor;
        }
        self.start_seconds += other.start_seconds;
        self
    }
}

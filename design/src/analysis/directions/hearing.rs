//! From what the ears get to a direction, by each of the two cues of Rayleigh's duplex theory.
//!
//! A listener knows what real sources around them sound like, and a cue points to the source that
//! it is most like. How a listener weighs two cues that disagree is not modeled.

use std::ops::{Range, RangeInclusive};

use super::room::{Arrival, BINS};
use crate::analysis::listener::Listener;
use crate::analysis::transfer::STEP_HZ;
use crate::math::power_db;
use crate::matrix::{Column, Complex, LEFT, RIGHT, phase_of};
use crate::third_octaves::third_octaves;

/// Real sources are learned this many degrees apart, from 90 at the right to 90 at the left.
const SOURCE_STEP_DEGREES: usize = 10;
const SIDE_DEGREES: f64 = 90.0;

/// The edges of the bands in which the ears' phases are compared. Each is about one of the ear's
/// own filters wide.
const TIME_BAND_EDGES_HZ: [f64; 13] = [
    180.0, 230.0, 290.0, 355.0, 430.0, 515.0, 605.0, 715.0, 830.0, 965.0, 1120.0, 1290.0, 1480.0,
];
const TIME_BANDS: usize = TIME_BAND_EDGES_HZ.len() - 1;
/// A direction that fits worse than the best by this much counts `e` times less. People and rooms
/// differ, so among directions that fit nearly alike, each is somebody's best.
const FIT_TOLERANCE: f64 = 0.02;

/// The third octaves in which the ears' levels are compared.
const LEVEL_BANDS_HZ: RangeInclusive<f64> = 1600.0..=6400.0;
/// Farther to the side, the level difference grows no more.
const WIDEST_BY_LEVEL_DEGREES: f64 = 60.0;

/// For each band: the phase between the ears, with their coherence as its magnitude.
type Coherences = [Complex; TIME_BANDS];

/// What one listener has learned of real sources.
pub(super) struct Hearing {
    /// Both ears' response to each source, from the right to the left.
    sources: Vec<Column>,
    /// The phases for every degree, from the right to the left.
    phases: Vec<Coherences>,
    /// The level differences in dB of the sources that it tells apart, rising.
    levels_db: Vec<f64>,
}

pub(super) struct Place {
    /// Degrees to the left.
    pub azimuth: f64,
    /// How well the best direction fits, up to 1.
    pub focus: f64,
}

impl Hearing {
    pub(super) fn new(listener: &Listener) -> Self {
        let mut sources = Vec::new();
        let mut coherences = Vec::new();
        let mut levels_db = Vec::new();
        for from_right in (0..=180).step_by(SOURCE_STEP_DEGREES) {
            let azimuth = f64::from(from_right) - SIDE_DEGREES;
            let mut response = listener.source_response(azimuth);
            response.truncate(BINS);
            let arrival: Vec<Arrival> = response.iter().map(Arrival::of).collect();
            coherences.push(band_coherences(&arrival));
            if azimuth.abs() <= WIDEST_BY_LEVEL_DEGREES {
                levels_db.push(level_difference_db(&arrival));
            }
            sources.push(response);
        }
        levels_db.sort_by(f64::total_cmp);
        Self {
            sources,
            phases: phases_by_degree(&coherences),
            levels_db,
        }
    }

    /// Both ears' response to the real source nearest this many degrees to the left.
    pub(super) fn real_source(&self, azimuth: f64) -> &Column {
        let steps = (azimuth + SIDE_DEGREES) / SOURCE_STEP_DEGREES as f64;
        &self.sources[(steps.round() as usize).min(self.sources.len() - 1)]
    }

    /// The direction whose phases fit those that arrive, over all bands.
    pub(super) fn place_by_time(&self, arrival: &[Arrival]) -> Place {
        let heard = band_coherences(arrival);
        let fits: Vec<f64> = self.phases.iter().map(|known| fit(&heard, known)).collect();
        let focus = fits.iter().copied().fold(f64::MIN, f64::max);

        let mut weighted_sum = 0.0;
        let mut weights = 0.0;
        for (from_right, fit) in fits.iter().enumerate() {
            let weight = ((fit - focus) / FIT_TOLERANCE).exp();
            weighted_sum += weight * (from_right as f64 - SIDE_DEGREES);
            weights += weight;
        }
        Place {
            azimuth: weighted_sum / weights,
            focus,
        }
    }

    /// Degrees to the left at which a real source has the direct sound's level difference.
    pub(super) fn azimuth_by_level(&self, arrival: &[Arrival]) -> f64 {
        let heard_db = level_difference_db(arrival);
        let above = self.levels_db.partition_point(|&db| db < heard_db);
        if above == 0 {
            return -WIDEST_BY_LEVEL_DEGREES;
        }
        let Some(above_db) = self.levels_db.get(above) else {
            return WIDEST_BY_LEVEL_DEGREES;
        };
        let below_db = self.levels_db[above - 1];
        let steps = (above - 1) as f64 + (heard_db - below_db) / (above_db - below_db);
        steps * SOURCE_STEP_DEGREES as f64 - WIDEST_BY_LEVEL_DEGREES
    }
}

fn band_coherences(arrival: &[Arrival]) -> Coherences {
    std::array::from_fn(|band| {
        let mut cross_power = Complex::ZERO;
        let mut left_power = 0.0;
        let mut right_power = 0.0;
        for bin in &arrival[time_band_bins(band)] {
            cross_power += bin.cross_power;
            left_power += bin.powers[LEFT];
            right_power += bin.powers[RIGHT];
        }
        // A silent band has no phase.
        cross_power / (left_power * right_power).sqrt().max(1e-100)
    })
}

fn time_band_bins(band: usize) -> Range<usize> {
    let bin_at = |edge: usize| (TIME_BAND_EDGES_HZ[edge] / STEP_HZ) as usize;
    bin_at(band)..bin_at(band + 1)
}

/// Fills in the degrees between the sources. Each band's phase turns evenly from one to the next.
fn phases_by_degree(sources: &[Coherences]) -> Vec<Coherences> {
    let mut phases = Vec::new();
    for pair in sources.windows(2) {
        for degree in 0..SOURCE_STEP_DEGREES {
            let fraction = degree as f64 / SOURCE_STEP_DEGREES as f64;
            phases.push(std::array::from_fn(|band| {
                let turn = (pair[1][band] * pair[0][band].conj()).arg();
                Complex::cis(pair[0][band].arg() + fraction * turn)
            }));
        }
    }
    phases.extend(sources.last().map(|last| last.map(phase_of)));
    phases
}

/// 1 if every band is coherent and has the known phase.
fn fit(heard: &Coherences, known: &Coherences) -> f64 {
    let pairs = heard.iter().zip(known);
    let sum: f64 = pairs.map(|(heard, known)| (heard * known.conj()).re).sum();
    sum / TIME_BANDS as f64
}

/// How much louder the direct sound is at the left ear, as the mean over the bands.
fn level_difference_db(arrival: &[Arrival]) -> f64 {
    let [left_db, right_db] = [LEFT, RIGHT].map(|ear| {
        let powers: Vec<f64> = arrival.iter().map(|bin| bin.direct_powers[ear]).collect();
        let bands = third_octaves(&powers, STEP_HZ, LEVEL_BANDS_HZ);
        let sum_db: f64 = bands.iter().map(|band| power_db(band.power)).sum();
        sum_db / bands.len() as f64
    });
    left_db - right_db
}

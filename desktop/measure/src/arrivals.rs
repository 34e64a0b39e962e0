//! Which of the two speakers one ear hears first, by how much, and how loudly.
//!
//! The lag is where the two paths' correlation peaks, with their levels taken out and each octave
//! weighing the same. Whatever both have in common, such as the microphone, drops out.

use std::f64::consts::TAU;
use std::ops::Range;

use xtc_design::{Complex, Transform};

use crate::correlation::TINY;
use crate::responses::decibels;

/// Above what the gate resolves, and below the pinna's notches.
const BAND_HZ: Range<f64> = 300.0..4000.0;
/// Speakers whose distances differ by a meter are still found.
const MAX_LAG_MICROSECONDS: i32 = 3000;
const COARSE_STEP_MICROSECONDS: i32 = 20;
/// The transform is at least this long, so that no lag can be taken for another.
const LEAST_SECONDS: f64 = 0.02;

/// The right speaker's sound at an ear, against the left one's.
#[derive(Clone, Copy)]
pub(super) struct Arrivals {
    /// By how much it is later.
    pub lag_seconds: f64,
    /// By how much it is softer.
    pub loss_db: f64,
    /// 1 if the two differ in no other way, and -1 if one is also inverted.
    pub likeness: f64,
}

impl Arrivals {
    pub(super) fn of(paths: &[Vec<f64>; 2], rate: u32) -> Self {
        let rate = f64::from(rate);
        let least_size = paths[0].len().max((LEAST_SECONDS * rate) as usize);
        let transform = Transform::new(least_size.next_power_of_two());
        let [left, right] = paths.each_ref().map(|path| transform.spectrum_of(path));

        let mut phases = Vec::new();
        let mut weighted_loss_db = 0.0;
        let mut total_weight = 0.0;
        for (bin, (left, right)) in left.iter().zip(&right).enumerate() {
            let hz = bin as f64 * rate / transform.size() as f64;
            if BAND_HZ.contains(&hz) {
                let product = right * left.conj();
                phases.push((hz, product / (product.norm() + TINY) / hz));
                let power_ratio = (left.norm_sqr() + TINY) / (right.norm_sqr() + TINY);
                weighted_loss_db += decibels(power_ratio) / hz;
                total_weight += 1.0 / hz;
            }
        }

        let likeness_at = |microseconds: i32| {
            let seconds = 1e-6 * f64::from(microseconds);
            let advanced = |&(hz, phase): &(f64, Complex)| {
                (phase * Complex::cis(TAU * hz * seconds)).re / total_weight
            };
            phases.iter().map(advanced).sum::<f64>()
        };
        let best_near = |center: i32, reach: i32, step: i32| {
            let lags = (center - reach..=center + reach).step_by(step as usize);
            let scored = lags.map(|lag| (likeness_at(lag).abs(), lag));
            let best = scored.max_by(|(a, _), (b, _)| a.total_cmp(b));
            best.map_or(center, |(_, lag)| lag)
        };
        let coarse = best_near(0, MAX_LAG_MICROSECONDS, COARSE_STEP_MICROSECONDS);
        let microseconds = best_near(coarse, COARSE_STEP_MICROSECONDS, 1);
        Self {
            lag_seconds: 1e-6 * f64::from(microseconds),
            loss_db: weighted_loss_db / total_weight,
            likeness: likeness_at(microseconds),
        }
    }
}

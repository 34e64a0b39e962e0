//! The recursion of Glasgal and Miller, "True-to-life sound reproduction using RACE" (2006), Appendix A.
//!
//! Each output is fed back, inverted, to the other through the step `G = g · z^-d`. That is `1 / (1 + G)` on the mid
//! and `1 / (1 - G)` on the side. Both are multiplied by `1 + center · G`, which costs no separation.

use std::f64::consts::{SQRT_2, TAU};

use super::Crossovers;
use crate::geometry::SOUND_SPEED;
use crate::math::{amplitude, bisect};
use crate::matrix::Complex;
use crate::plan::{Pass, Recursion, Section};
use crate::settings::Settings;

/// dB of head shadow for a speaker at the side, as a fit to measured heads at small angles.
const SHADOW: f64 = 11.4;
const MAX_DERIVED_BOOST: f64 = 15.8;
const ATTENUATIONS: (f64, f64) = (0.5, 20.0);
/// Samples. A shorter delay would put the all-pass filter's pole on the unit circle.
const LEAST_DELAY: f64 = 0.01;
const MAX_ORDER: usize = 3;
const POINTS_PER_OCTAVE: f64 = 60.0;

#[derive(Clone, Copy)]
pub(crate) struct Step {
    pub samples: f64,
    pub decibels: f64,
}

impl Step {
    pub(crate) fn new(settings: &Settings, span: f64, rate: f64) -> Self {
        let ear_offset = settings.head_radius * (span / 2.0).to_radians().sin();
        let seconds = if settings.delay > 0.0 {
            settings.delay * 1e-6
        } else {
            2.0 * ear_offset / SOUND_SPEED
        };
        let mut step = Self {
            samples: (seconds * rate).max(LEAST_DELAY),
            decibels: settings.attenuation,
        };
        if settings.attenuation == 0.0 {
            let spreading = 20.0
                * ((settings.distance + ear_offset) / (settings.distance - ear_offset)).log10();
            let natural = (SHADOW * ear_offset / settings.head_radius + spreading)
                .clamp(ATTENUATIONS.0, ATTENUATIONS.1);
            step.decibels = step.tamed(natural, settings, rate);
        }
        step
    }

    /// The mid's recursion has the sign -1, and the side's +1. There is none where `center` undoes it.
    pub(super) fn recursion(self, sign: f64, center: f64) -> Option<Recursion> {
        let (depth, (whole_delay, all_pass)) = (1.0 + sign * center, self.delay_filter());
        (depth > 0.0).then(|| Recursion {
            band: Vec::new(),
            depth,
            gain: sign * amplitude(-self.decibels),
            whole_delay,
            all_pass,
        })
    }

    /// Whole samples, and Thiran's all-pass filter for the rest. Its gain is exactly 1, so the loop is always stable.
    fn delay_filter(self) -> (usize, Vec<f64>) {
        let rounded = (self.samples.round() as usize).max(1);
        let order = rounded.min(MAX_ORDER);
        let (whole, n) = (rounded - order, order as f64);
        let excess = self.samples - whole as f64 - n;
        let mut denominator = vec![1.0];
        for k in (0..order).map(|k| k as f64) {
            denominator.push(
                denominator[denominator.len() - 1] * (k - n) * (excess + k)
                    / ((k + 1.0) * (excess + n + k + 1.0)),
            );
        }
        (whole, denominator)
    }

    /// The least attenuation, from `natural` up, that keeps the boost within bounds.
    fn tamed(self, natural: f64, settings: &Settings, rate: f64) -> f64 {
        let (crossovers, (whole, all_pass)) =
            (Crossovers::new(settings, rate), self.delay_filter());
        // At each frequency: the band's share, and the step's phase.
        let point = |index: u32| {
            let hz = 20.0 * (f64::from(index) / POINTS_PER_OCTAVE).exp2();
            let angle = TAU * hz / rate;
            let back = Complex::cis(-angle);
            let denominator = all_pass
                .iter()
                .rev()
                .fold(Complex::ZERO, |sum, coefficient| sum * back + coefficient);
            let turn = Complex::cis(-angle * (whole + all_pass.len() - 1) as f64)
                * denominator.conj()
                / denominator;
            (
                hz,
                crossovers
                    .band
                    .iter()
                    .map(|section| magnitude(section, angle))
                    .product::<f64>(),
                turn,
            )
        };
        let points: Vec<_> = (0..)
            .map(point)
            .take_while(|point| point.0 < rate / 2.0)
            .collect();
        let fits = |decibels: f64| {
            let power = |sign: f64, &(_, share, turn): &(f64, f64, Complex)| {
                let step = turn * sign * amplitude(-decibels);
                (1.0 + share * (1.0 + sign * settings.center) * step / (1.0 - step)).norm_sqr()
            };
            let heard = points
                .iter()
                .filter(|point| (90.0..9000.0).contains(&point.0));
            let mut centers: Vec<f64> = heard.map(|point| power(-1.0, point)).collect();
            centers.sort_by(f64::total_cmp);
            let peak = points
                .iter()
                .map(|point| power(1.0, point).max(power(-1.0, point)))
                .fold(0.0, f64::max);
            10.0 * (peak / centers[centers.len() / 2]).log10() <= MAX_DERIVED_BOOST
        };
        if fits(natural) {
            natural
        } else {
            bisect(ATTENUATIONS.1, natural, 12, fits)
        }
    }
}

fn magnitude(section: &Section, angle: f64) -> f64 {
    let ratio = (angle / 2.0).tan() / section.corner;
    let denominator = Complex::new(1.0 - ratio * ratio, SQRT_2 * ratio).norm();
    match section.pass {
        Pass::Low => 1.0 / denominator,
        Pass::High => ratio * ratio / denominator,
        Pass::All => 1.0,
    }
}

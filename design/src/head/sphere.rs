//! Duda and Martens' rigid sphere (JASA 104, 1998), with `μ = ka` and `ρ = r / a`:
//!
//! `H = -(ρ / μ) · exp(iμρ) · Σ (2m + 1) · Pm(cos θ) · hm(μρ) / hm'(μ)`
//!
//! Only ratios of Hankel functions are computed, since the functions themselves overflow in the bass.

use std::f64::consts::TAU;

use super::Head;
use crate::geometry::{Point, SOUND_SPEED, mirrored, point_at};
use crate::grid::Grid;
use crate::matrix::{Column, Complex, Pair, from_rows, row};

/// The response is smooth enough to compute this seldom.
const STEP_HZ: f64 = 100.0;
/// Stands for 0 Hz, where the series is singular.
const STILL_HZ: f64 = 1e-4;
const MAX_TERMS: usize = 200;
const NEGLIGIBLE_POWER: f64 = 1e-12;

pub(crate) struct Sphere {
    pub radius: f64,
    pub ear_angle: f64,
}

impl Sphere {
    /// With the ears ten degrees back, as in Kirkeby's example.
    pub(crate) fn usual(radius: f64) -> Self {
        Self {
            radius,
            ear_angle: 100.0,
        }
    }

    /// Both ears' response to a steady pressure.
    pub(crate) fn still(&self, source: Point) -> [f64; 2] {
        let ears = self.series(source, STILL_HZ, &self.legendre(source));
        [ears.x.re, ears.y.re]
    }

    /// `(2m + 1) · Pm(cos θ)` for each ear.
    fn legendre(&self, source: Point) -> Vec<[f64; 2]> {
        let ear = point_at(self.ear_angle, 0.0, 1.0);
        let cosines = [source, mirrored(source)].map(|source| source.normalize().dot(&ear));
        let (mut before, mut now) = ([0.0; 2], [1.0; 2]);
        let term = |order: usize| {
            let m = order as f64;
            let term = now.map(|value| (2.0 * m + 1.0) * value);
            (before, now) = (
                now,
                [0, 1].map(|ear| (cosines[ear] * term[ear] - m * before[ear]) / (m + 1.0)),
            );
            term
        };
        (0..MAX_TERMS).map(term).collect()
    }

    fn series(&self, source: Point, hz: f64, legendre: &[[f64; 2]]) -> Pair {
        let (mu, rho) = (
            TAU * hz * self.radius / SOUND_SPEED,
            source.norm() / self.radius,
        );
        let (per_surface, per_source) = (1.0 / mu, 1.0 / (mu * rho));
        let reciprocal = |value: Complex| value.conj() * value.norm_sqr().recip();
        // h(m + 1) / h(m), on the surface and at the source; and the source's h(m) over the surface's.
        let (mut surface, mut far) = (
            Complex::new(per_surface, 1.0),
            Complex::new(per_source, 1.0),
        );
        let mut spread = -Complex::cis(mu) * per_surface;
        let mut sum = Pair::zeros();
        for (order, weights) in legendre.iter().enumerate() {
            let m = order as f64;
            let term = spread * reciprocal(m * per_surface - surface);
            sum += Pair::new(term * weights[0], term * weights[1]);
            if m > mu && term.norm_sqr() * m * m < NEGLIGIBLE_POWER && order > 0 {
                break;
            }
            let back = reciprocal(surface);
            spread *= far * back;
            surface = (2.0 * m + 3.0) * per_surface - back;
            far = (2.0 * m + 3.0) * per_source - reciprocal(far);
        }
        sum
    }
}

impl Head for Sphere {
    fn ears(&self, source: Point, grid: &Grid) -> Column {
        let (legendre, steps) = (
            self.legendre(source),
            (grid.working_rate() / 2.0 / STEP_HZ) as usize + 3,
        );
        let at =
            |step: usize| self.series(source, (step as f64 * STEP_HZ).max(STILL_HZ), &legendre);
        let coarse: Column = (0..steps).map(at).collect();
        let [left, right] = [0, 1].map(|ear| grid.interpolate(&row(&coarse, ear), STEP_HZ));
        from_rows(&left, &right)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn matches_the_reference_table() {
        let ears = Sphere::usual(0.09).ears(point_at(5.0, 0.0, 1.0), &Grid::new(40960.0, 8192));
        for (hz, expected) in [
            (0, [(-0.159, 0.0), (-0.353, 0.0)]),
            (500, [(-0.759, -4.11), (-1.135, -17.48)]),
            (2000, [(0.548, -20.80), (-0.571, -61.43)]),
            (8000, [(0.867, -103.18), (-1.062, 116.50)]),
        ] {
            for (value, (decibels, degrees)) in ears[hz / 5].iter().zip(expected) {
                assert!(
                    (20.0 * value.norm().log10() - decibels).abs() < 0.002,
                    "{hz} Hz: {value}"
                );
                assert!(
                    (value.arg().to_degrees() - degrees).abs() < 0.02,
                    "{hz} Hz: {value}"
                );
            }
        }
    }
}

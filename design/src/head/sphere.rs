//! A rigid sphere, after Duda and Martens, "Range dependence of the response of a spherical head
//! model" (JASA 104, 1998).
//!
//! `H = -(ρ / μ) · exp(iμρ) · Σ (2m + 1) · Pm(cos θ) · hm(μρ) / hm'(μ)`
//!
//! For a sphere of radius `a` and a source at a distance `r`, `μ = ωa / c` and `ρ = r / a`. `θ` is
//! the angle between the source and the ear. `Pm` is the Legendre polynomial of order `m`. `hm` is
//! the spherical Hankel function, here of the second kind, so that a delay has a negative phase.
//!
//! The Hankel functions overflow in the bass, so only their ratios `Rm = h(m + 1) / hm` are
//! computed. The functions' own recurrences give all that the series needs:
//!
//! `R0(x) = 1 / x + i`
//!
//! `R(m + 1)(x) = (2m + 3) / x - 1 / Rm(x)`
//!
//! `hm'(x) / hm(x) = m / x - Rm(x)`

use std::f64::consts::TAU;

use super::model::Head;
use crate::geometry::{Point, SOUND_SPEED, mirrored, point_at};
use crate::grid::Grid;
use crate::matrix::{Column, Complex, LEFT, Pair, RIGHT, from_rows, row};

/// The response is smooth enough to be computed at this spacing, and interpolated between.
const STEP_HZ: f64 = 100.0;
/// Stands for 0 Hz, where the series is singular.
const NEAR_ZERO_HZ: f64 = 1e-4;
const MAX_TERMS: usize = 200;
/// The series ends at a term with less power than this.
const NEGLIGIBLE_POWER: f64 = 1e-12;

pub(crate) struct Sphere {
    /// In meters.
    pub radius: f64,
    /// Degrees from straight ahead to each ear.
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

    /// The left and the right ear's response at 0 Hz, where it is real.
    pub(crate) fn still(&self, source: Point) -> [f64; 2] {
        let ears = self.sum_series(source, NEAR_ZERO_HZ, &self.angular_factors(source));
        [ears[LEFT].re, ears[RIGHT].re]
    }

    /// `(2m + 1) · Pm(cos θ)` for each order and ear. It is the same at every frequency.
    fn angular_factors(&self, source: Point) -> Vec<[f64; 2]> {
        let left_ear = point_at(self.ear_angle, 0.0, 1.0);
        let left = weighted_legendre(source.normalize().dot(&left_ear));
        let right = weighted_legendre(mirrored(source).normalize().dot(&left_ear));
        left.into_iter().zip(right).map(Into::into).collect()
    }

    /// Both ears' response at one frequency.
    fn sum_series(&self, source: Point, hz: f64, angular_factors: &[[f64; 2]]) -> Pair {
        let mu = TAU * hz * self.radius / SOUND_SPEED;
        let rho = source.norm() / self.radius;
        let one_over_mu = 1.0 / mu;
        let one_over_mu_rho = 1.0 / (mu * rho);

        // Rm(μ), Rm(μρ), and -(ρ / μ) · exp(iμρ) · hm(μρ) / hm(μ). All start at order 0.
        let mut surface_ratio = Complex::new(one_over_mu, 1.0);
        let mut source_ratio = Complex::new(one_over_mu_rho, 1.0);
        let mut source_over_surface = -Complex::cis(mu) * one_over_mu;

        let mut sum = Pair::zeros();
        for (order, [left, right]) in angular_factors.iter().enumerate() {
            let m = order as f64;
            let log_derivative = m * one_over_mu - surface_ratio;
            let radial_factor = source_over_surface * reciprocal(log_derivative);
            sum += Pair::new(radial_factor * left, radial_factor * right);

            // The terms fall steadily only once the order is past μ.
            if m > mu && radial_factor.norm_sqr() * m * m < NEGLIGIBLE_POWER {
                break;
            }

            let surface_reciprocal = reciprocal(surface_ratio);
            source_over_surface *= source_ratio * surface_reciprocal;
            surface_ratio = (2.0 * m + 3.0) * one_over_mu - surface_reciprocal;
            source_ratio = (2.0 * m + 3.0) * one_over_mu_rho - reciprocal(source_ratio);
        }
        sum
    }
}

impl Head for Sphere {
    fn ears(&self, source: Point, grid: &Grid) -> Column {
        let angular_factors = self.angular_factors(source);
        // The cubic interpolation reads two steps past the highest frequency.
        let steps = (grid.working_rate() / 2.0 / STEP_HZ) as usize + 3;
        let coarse: Column = (0..steps)
            .map(|step| (step as f64 * STEP_HZ).max(NEAR_ZERO_HZ))
            .map(|hz| self.sum_series(source, hz, &angular_factors))
            .collect();
        let left = grid.interpolate(&row(&coarse, LEFT), STEP_HZ);
        let right = grid.interpolate(&row(&coarse, RIGHT), STEP_HZ);
        from_rows(&left, &right)
    }
}

/// `(2m + 1) · Pm(x)` for each order, by Bonnet's recursion:
/// `(m + 1) · P(m + 1) = (2m + 1) · x · Pm - m · P(m - 1)`.
fn weighted_legendre(x: f64) -> Vec<f64> {
    let mut terms = Vec::with_capacity(MAX_TERMS);
    let mut previous = 0.0;
    let mut current = 1.0;
    for order in 0..MAX_TERMS {
        let m = order as f64;
        let term = (2.0 * m + 1.0) * current;
        terms.push(term);
        let next = (x * term - m * previous) / (m + 1.0);
        previous = current;
        current = next;
    }
    terms
}

/// `1 / value` with one real division, where a complex quotient takes two.
fn reciprocal(value: Complex) -> Complex {
    value.conj() * value.norm_sqr().recip()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn matches_the_reference_table() {
        // The level in dB and the phase in degrees, at 95 and at 105 degrees from the source.
        let table = [
            (0, [(-0.159, 0.0), (-0.353, 0.0)]),
            (500, [(-0.759, -4.11), (-1.135, -17.48)]),
            (2000, [(0.548, -20.80), (-0.571, -61.43)]),
            (8000, [(0.867, -103.18), (-1.062, 116.50)]),
        ];
        let every_5_hz = Grid::new(40960.0, 8192);
        let ears = Sphere::usual(0.09).ears(point_at(5.0, 0.0, 1.0), &every_5_hz);
        for (hz, expected) in table {
            for (value, (decibels, degrees)) in ears[hz / 5].iter().zip(expected) {
                let level_error = 20.0 * value.norm().log10() - decibels;
                let phase_error = value.arg().to_degrees() - degrees;
                assert!(level_error.abs() < 0.002, "{hz} Hz: {value}");
                assert!(phase_error.abs() < 0.02, "{hz} Hz: {value}");
            }
        }
    }
}

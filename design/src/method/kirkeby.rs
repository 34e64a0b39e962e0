//! Fast deconvolution with frequency-dependent regularization. This is Eq. 6, with a target matrix
//! added, of Kirkeby, Rubak, Nelson and Farina, "Design of cross-talk cancellation networks by
//! using fast deconvolution" (AES 106, 1999):
//!
//! ```text
//! H = (Cᴴ C + β |B|² I)⁻¹ Cᴴ A
//! ```
//!
//! `C` is the plant and `A` the target response. At each frequency, `H` minimizes the squared error
//! at the ears plus `β |B|²` times the power sent to the speakers. The gain factor `β` says how
//! much that power costs, and the shape factor `B` says at which frequencies it costs most.

#[cfg(test)]
mod examples;

use std::ops::RangeInclusive;

use crate::grid::Grid;
use crate::math::{amplitude, bisect};
use crate::matrix::{Column, Matrix, inverse};
use crate::problem::{Plant, Problem, TargetResponse, resolved_target};
use crate::settings::{Settings, Shape};

/// The automatic gain factor is sought among these powers of ten.
const BETA_EXPONENTS: RangeInclusive<i32> = -10..=3;
/// This many halvings of a decade find it to within 2 percent.
const BISECTIONS: usize = 7;

pub(super) fn solve(problem: &mut Problem) -> Vec<Column> {
    let plant = problem.scene.plant();
    let shape_powers = shape_powers(&shape_factor(problem.settings), problem.scene.grid);
    let beta = if problem.settings.beta >= 0.0 {
        problem.settings.beta
    } else {
        automatic_beta(problem, &plant, &shape_powers)
    };
    let targets = problem.target.at_ears(problem.scene, &plant);
    regularized_feeds(&plant, beta, &shape_powers, &targets)
}

/// The shape factor that the settings give, or else that of the paper's Fig. 2.
fn shape_factor(settings: &Settings) -> Shape {
    let given = settings.shape.as_ref().and_then(|text| text.parse().ok());
    given.unwrap_or_else(Shape::figure_2)
}

/// `|B|²` at each frequency.
fn shape_powers(shape: &Shape, grid: &Grid) -> Vec<f64> {
    grid.frequencies()
        .map(|hz| shape.magnitude(hz).powi(2))
        .collect()
}

/// Eq. 6: the speaker feeds for each target.
fn regularized_feeds(
    plant: &Plant,
    beta: f64,
    shape_powers: &[f64],
    targets: &[Column],
) -> Vec<Column> {
    let inverse_plant: Vec<Matrix> = plant
        .iter()
        .zip(shape_powers)
        .map(|(paths, shape_power)| regularized_inverse(paths, beta * shape_power))
        .collect();

    let mut feeds = Vec::new();
    for target in targets {
        let bins = inverse_plant.iter().zip(target);
        feeds.push(bins.map(|(inverse, ears)| inverse * ears).collect());
    }
    feeds
}

/// `(Cᴴ C + regularization · I)⁻¹ Cᴴ` at one frequency.
fn regularized_inverse(paths: &Matrix, regularization: f64) -> Matrix {
    let normal_matrix = paths.adjoint() * paths + Matrix::identity().scale(regularization);
    inverse(&normal_matrix) * paths.adjoint()
}

/// The least gain factor that keeps within `max-boost`, or if none does, the one with least boost.
fn automatic_beta(problem: &Problem, plant: &Plant, shape_powers: &[f64]) -> f64 {
    // Boost is a property of a stereo canceller, so one is designed even for virtual sources.
    let stereo = TargetResponse::Ears(resolved_target(problem.settings));
    let targets = stereo.at_ears(problem.scene, plant);
    let boost_at = |exponent: f64| {
        let feeds = regularized_feeds(plant, 10f64.powf(exponent), shape_powers, &targets);
        problem.band.boost(&feeds)
    };
    let limit = amplitude(problem.settings.max_boost);
    let fits = |exponent: f64| boost_at(exponent) <= limit;

    // Boost is relative to the center, so it need not fall as β grows. Try each decade in turn.
    let mut least_boost = f64::INFINITY;
    let mut best_exponent = 0.0;
    for exponent in BETA_EXPONENTS.map(f64::from) {
        let boost = boost_at(exponent);
        if boost <= limit {
            best_exponent = bisect(exponent, exponent - 1.0, BISECTIONS, fits);
            break;
        }
        if boost < least_boost {
            least_boost = boost;
            best_exponent = exponent;
        }
    }
    10f64.powf(best_exponent)
}

//! Fast deconvolution with frequency-dependent regularization: Kirkeby, Rubak, Nelson and Farina, "Design of
//! cross-talk cancellation networks by using fast deconvolution" (AES 106, 1999), Eq. 6 with a target matrix.
//!
//! `H = (Cᴴ C + β |B|² I)⁻¹ Cᴴ A`, with gain factor `β`, shape factor `B` and target `A`.

#[cfg(test)]
mod examples;

use crate::math::{amplitude, bisect};
use crate::matrix::{Column, Matrix, inverse};
use crate::problem::{Plant, Problem, TargetResponse, resolved_target};
use crate::settings::Shape;

/// The automatic gain factor is sought between these powers of ten.
const EXPONENTS: (i32, i32) = (-10, 3);
/// Each halves the doubt in the exponent.
const BISECTIONS: usize = 7;

pub(super) fn solve(problem: &mut Problem) -> Vec<Column> {
    let plant = problem.scene.plant();
    let shape = problem
        .settings
        .shape
        .as_ref()
        .and_then(|text| text.parse().ok())
        .unwrap_or_else(Shape::figure_2);
    let efforts: Vec<f64> = problem
        .scene
        .grid
        .frequencies()
        .map(|hz| shape.magnitude(hz).powi(2))
        .collect();
    let beta = match problem.settings.beta {
        given if given >= 0.0 => given,
        _ => least_beta(problem, &plant, &efforts),
    };
    regularized(
        &plant,
        beta,
        &efforts,
        &problem.wanted.targets(problem.scene, &plant),
    )
}

fn regularized(plant: &Plant, beta: f64, efforts: &[f64], targets: &[Column]) -> Vec<Column> {
    let solver = |(paths, effort): (&Matrix, &f64)| {
        inverse(&(paths.adjoint() * paths + Matrix::identity().scale(beta * effort)))
            * paths.adjoint()
    };
    let solvers: Vec<Matrix> = plant.iter().zip(efforts).map(solver).collect();
    targets
        .iter()
        .map(|target| {
            solvers
                .iter()
                .zip(target)
                .map(|(solver, target)| solver * target)
                .collect()
        })
        .collect()
}

/// The least gain factor that keeps `max-boost`; failing that, the one that comes nearest.
fn least_beta(problem: &Problem, plant: &Plant, efforts: &[f64]) -> f64 {
    let targets =
        TargetResponse::Ears(resolved_target(problem.settings)).targets(problem.scene, plant);
    let boost = |exponent: f64| {
        problem
            .band
            .boost(&regularized(plant, 10f64.powf(exponent), efforts, &targets))
    };
    let limit = amplitude(problem.settings.max_boost);
    let mut nearest = (f64::INFINITY, 0.0);
    for exponent in (EXPONENTS.0..=EXPONENTS.1).map(f64::from) {
        let reached = boost(exponent);
        if reached <= limit {
            return 10f64.powf(bisect(exponent, exponent - 1.0, BISECTIONS, |exponent| {
                boost(exponent) <= limit
            }));
        }
        if reached < nearest.0 {
            nearest = (reached, exponent);
        }
    }
    10f64.powf(nearest.1)
}

//! The feed-forward networks of Atal and Schroeder, and of Sibbald ("Transaural acoustic crosstalk cancellation").
//!
//! Each channel is fed across by `-xA / S`, and both then pass `G = T · S / (S² - x²A²)`. `S` and `A` are the direct
//! and cross path of a distant source, and `x` is the extra loss of a near one; Atal and Schroeder have `x = 1`.
//! `T` is 1 for unity gain, and `S` for S-gain. Together that is the inverse of `[S, xA; xA, S]`, times `T`.

use super::shuffler;
use crate::geometry::Point;
use crate::head::Sphere;
use crate::matrix::Column;
use crate::problem::Problem;

/// Sibbald gives no formula. The sphere's cross path over its direct path at 0 Hz meets his one figure.
pub(crate) fn crosstalk_factor(speaker: Point, direct_ear: usize, head_radius: f64) -> f64 {
    let ears = Sphere::usual(head_radius).still(speaker);
    ears[1 - direct_ear] / ears[direct_ear]
}

pub(super) fn schroeder(problem: &mut Problem) -> Vec<Column> {
    network(problem, [1.0; 2])
}

pub(super) fn sibbald(problem: &mut Problem) -> Vec<Column> {
    let (given, radius) = (
        problem.settings.crosstalk_factor,
        problem.settings.head_radius,
    );
    let factor = |side| {
        if given >= 0.0 {
            given
        } else {
            crosstalk_factor(problem.scene.speakers[side], side, radius)
        }
    };
    network(problem, [factor(0), factor(1)])
}

fn network(problem: &Problem, factors: [f64; 2]) -> Vec<Column> {
    let mut plant = problem.scene.distant_plant();
    // Cooper and Bauck: no cross-feed in the treble, where heads differ too much for it to cancel anything.
    for (paths, hz) in plant.iter_mut().zip(problem.scene.grid.frequencies()) {
        let share = problem.band.below_treble(hz);
        paths.m21 *= factors[0] * share;
        paths.m12 *= factors[1] * share;
    }
    shuffler::invert(problem, &plant)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::point_at;

    #[test]
    fn the_factor_meets_sibbalds_figure_and_falls_with_distance() {
        for (distance, expected) in [(2.0, 0.937), (1.0, 0.879), (0.5, 0.780)] {
            assert!(
                (crosstalk_factor(point_at(30.0, 0.0, distance), 0, 0.09) - expected).abs() < 0.001
            );
        }
    }
}

//! The default method: plain stereo, plus the correction that gives the ears their target.
//!
//! ```text
//! H = P + C⁻¹ (T - C P)
//! ```
//!
//! `C` is the plant, `T` the target response, and `P` the speaker feeds of plain stereo. The
//! `center` target is what plain stereo gives a centered sound already, so a centered sound needs
//! no correction and passes untouched. On a symmetric plant with direct path `C1` and cross path
//! `C2`, what is left is to multiply the side signal by `(C1 + C2) / (C1 - C2)`. This is the
//! shuffler of Cooper and Bauck, "Prospects for transaural recording" (JAES, 1989), with its mid
//! filter divided out. With `stage`, [`stage`] then makes other side feeds from these.

use super::stage;
use crate::matrix::{Column, Matrix, inverse};
use crate::problem::{Plant, Problem, TargetResponse};

pub(super) fn solve(problem: &mut Problem) -> Vec<Column> {
    let feeds = exact_feeds(problem, &problem.scene.plant());
    match problem.target {
        TargetResponse::Ears(_) if problem.settings.has_stage() => stage::feeds(problem, &feeds),
        _ => feeds,
    }
}

/// Each input's speaker feeds that meet the target exactly, through the given plant.
///
/// Where the plant has no inverse, they are those of plain stereo.
pub(super) fn exact_feeds(problem: &Problem, plant: &Plant) -> Vec<Column> {
    let inverse_plant: Vec<Matrix> = plant.iter().map(inverse).collect();
    let targets = problem.target.at_ears(problem.scene, plant);
    let plain_feeds = problem.target.plain_feeds();

    let mut all_feeds = Vec::new();
    for (target, plain) in targets.iter().zip(plain_feeds) {
        let mut feeds = Column::with_capacity(plant.len());
        for bin in 0..plant.len() {
            let shortfall = target[bin] - plant[bin] * plain;
            feeds.push(plain + inverse_plant[bin] * shortfall);
        }
        all_feeds.push(feeds);
    }
    all_feeds
}

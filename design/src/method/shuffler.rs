//! The default method: plain stereo, plus the least that turns what it gives the ears into the target.
//!
//! `H = P + C⁻¹ (T - C P)`, with plant `C`, target `T` and plain feeds `P`. The `center` target is what `P` gives a
//! centered sound already, so that passes untouched. On a symmetric plant the side signal is then multiplied by
//! `(C1 + C2) / (C1 - C2)`: the shuffler of Cooper and Bauck, with its mid filter divided out.

use crate::matrix::Column;
use crate::problem::{Plant, Problem};

pub(super) fn solve(problem: &mut Problem) -> Vec<Column> {
    invert(problem, &problem.scene.plant())
}

pub(super) fn invert(problem: &Problem, plant: &Plant) -> Vec<Column> {
    let inverses: Vec<_> = plant.iter().map(crate::matrix::inverse).collect();
    let feeds = |(target, plain): (Column, _)| {
        let terms = plant.iter().zip(&inverses).zip(target);
        terms
            .map(|((plant, inverse), target)| plain + inverse * (target - plant * plain))
            .collect()
    };
    problem
        .wanted
        .targets(problem.scene, plant)
        .into_iter()
        .zip(problem.wanted.plain())
        .map(feeds)
        .collect()
}

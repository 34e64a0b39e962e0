//! Time-domain inverse filters: Mouchtaris, Reveliotis and Kyriakakis, "Non-minimum phase inverse filter methods for
//! immersive audio rendering" (ICASSP 1999). The network of Eq. 4 to 6, with the delays of Eq. 15:
//!
//! `FL = (HL / Hi) · z^-(d1 + d2) - (Hc / Hi) · z^-d1 · (HR / Hi) · z^-d2`
//!
//! Each quotient is a filter of its own, found by least squares or by LMS.

use crate::grid::{Grid, Spectrum, Transform};
use crate::inverse::{adapt, solve_all};
use crate::math::smooth_step;
use crate::matrix::{Column, Complex, Pair, from_rows, row};
use crate::problem::{Problem, TargetResponse};
use crate::settings::Target;

/// Longer quotients would take seconds to find, and hold nothing more of a head.
const MAX_TAPS: usize = 2048;
/// The flat target ends here: no listener sits still enough for shorter waves.
const TARGET_HZ: f64 = 15000.0;
const TARGET_EDGE_HZ: f64 = 3000.0;

/// Finds a filter of some length for each numerator, over one denominator.
type Divider<'a> = dyn FnMut(&Transform, &[Spectrum], &Spectrum, usize) -> Vec<Vec<f64>> + 'a;

pub(super) fn least_squares(problem: &mut Problem) -> Vec<Column> {
    network(problem, &mut |transform, numerators, denominator, taps| {
        solve_all(transform, numerators, denominator, taps)
    })
}

pub(super) fn lms(problem: &mut Problem) -> Vec<Column> {
    let (mut earlier, mut found) = (std::mem::take(problem.memory).into_iter(), Vec::new());
    let feeds = network(problem, &mut |transform, numerators, denominator, taps| {
        let filter = |numerator: &Spectrum| {
            let start = earlier.next().filter(|start| start.len() == taps);
            adapt(transform, numerator, denominator, taps, start)
        };
        let filters: Vec<Vec<f64>> = numerators.iter().map(filter).collect();
        found.extend_from_slice(&filters);
        filters
    });
    // A symmetric plant needs only the left ear's filters; the right ear's start from the same ones.
    *problem.memory = [found.as_slice(); 2].concat();
    feeds
}

fn network(problem: &Problem, divider: &mut Divider) -> Vec<Column> {
    let (grid, plant) = (problem.scene.grid, problem.scene.plant());
    let path = |ear: usize, speaker: usize| -> Spectrum {
        plant.iter().map(|paths| paths[(ear, speaker)]).collect()
    };
    let mut targets = problem.wanted.targets(problem.scene, &plant);
    for ((pairs, paths), hz) in targets
        .iter_mut()
        .flat_map(|target| target.iter_mut().zip(&plant).zip(grid.frequencies()))
    {
        // The paper takes 1 - (Hc / Hi)² for 1, which costs bass but no separation. A tone other than its own flat
        // one has to be met exactly, so the factor is divided out of the target.
        *pairs *= match problem.wanted {
            TargetResponse::Ears(Target::Unity) => {
                smooth_step(1.0 - (hz - TARGET_HZ) / TARGET_EDGE_HZ).into()
            }
            _ => {
                let (direct, determinant) = (
                    paths.m11 * paths.m22,
                    paths.m11 * paths.m22 - paths.m12 * paths.m21,
                );
                direct * determinant.conj()
                    / (determinant.norm_sqr() + 1e-5 * direct.norm_sqr() + 1e-24)
            }
        };
    }

    // For each ear: its cross path, then its target for each input. Each is divided by its direct path.
    let asked = [0, 1].map(|ear| {
        let numerators: Vec<Spectrum> = [path(ear, 1 - ear)]
            .into_iter()
            .chain(targets.iter().map(|target| row(target, ear)))
            .collect();
        (path(ear, ear), numerators)
    });
    let mut known: Vec<(&Spectrum, &Spectrum, Spectrum)> = Vec::new();
    let [left, right] = asked.each_ref().map(|(direct, numerators)| {
        let is_known = |known: &[(&Spectrum, &Spectrum, Spectrum)], numerator: &Spectrum| {
            known
                .iter()
                .position(|(above, below, _)| *above == numerator && *below == direct)
        };
        let is_silent =
            |numerator: &Spectrum| numerator.iter().all(|value| *value == Complex::ZERO);
        let new: Vec<_> = numerators
            .iter()
            .filter(|each| !is_silent(each) && is_known(&known, each).is_none())
            .collect();
        let found = quotients(problem, divider, &new, direct);
        known.extend(
            new.into_iter()
                .zip(found)
                .map(|(numerator, quotient)| (numerator, direct, quotient)),
        );
        let look_up = |numerator: &Spectrum| {
            is_known(&known, numerator)
                .map_or(numerator, |at| &known[at].2)
                .clone()
        };
        numerators.iter().map(look_up).collect::<Vec<_>>()
    });

    let crossed = |input: usize| {
        let (own, cross) = (
            from_rows(&left[input], &right[input]),
            from_rows(&left[0], &right[0]),
        );
        own.iter()
            .zip(cross)
            .map(|(own, cross)| Pair::new(own.x - cross.x * own.y, own.y - cross.y * own.x))
            .collect()
    };
    (1..=targets.len()).map(crossed).collect()
}

/// Each filter gets half the length and half the delay, since two are in series. The delay is taken out again.
fn quotients(
    problem: &Problem,
    divider: &mut Divider,
    numerators: &[&Spectrum],
    denominator: &Spectrum,
) -> Vec<Spectrum> {
    let grid: &Grid = problem.scene.grid;
    let halved = |samples: usize| (samples as f64 * grid.working_rate() / grid.rate / 2.0) as usize;
    let taps = halved(problem.taps).clamp(1, MAX_TAPS);
    let delay = (problem.modeling_delay * taps / problem.taps) as f64 / grid.working_rate();
    let delayed: Vec<Spectrum> = numerators
        .iter()
        .map(|numerator| grid.delayed(numerator, delay))
        .collect();
    if delayed.is_empty() {
        return Vec::new();
    }
    let filters = divider(&grid.working, &delayed, denominator, taps);
    filters
        .into_iter()
        .map(|filter| grid.delayed(&grid.working.spectrum(filter), -delay))
        .collect()
}

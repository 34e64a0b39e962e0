//! A network of time-domain inverse filters. This is Eq. 4 to 6 of Mouchtaris, Reveliotis and
//! Kyriakakis, "Non-minimum phase inverse filter methods for immersive audio rendering"
//! (ICASSP 1999):
//!
//! ```text
//! FL = HL / Hi - (Hc / Hi) · (HR / Hi)
//! FR = HR / Hi - (Hc / Hi) · (HL / Hi)
//! ```
//!
//! `FL` and `FR` are the speaker feeds, `HL` and `HR` the targets at the two ears, `Hi` the direct
//! (ipsilateral) path, and `Hc` the cross (contralateral) path. So each speaker plays its own ear's
//! target, less the crosstalk that the other speaker sends to that ear.
//!
//! Each quotient is a filter of its own, found by least squares or by LMS. The paper lines up their
//! modeling delays in Eq. 15; here each delay is taken out again, which comes to the same. The
//! paper's plant is symmetric, but here each ear has its own `Hi` and `Hc`.

use super::quotients::{Divider, LeastSquares, Lms, QuotientLength, Solver};
use crate::grid::Spectrum;
use crate::math::smooth_step;
use crate::matrix::{Column, Complex, Matrix, Pair, row};
use crate::problem::{Plant, Problem, Scene, TargetResponse};
use crate::settings::Target;

/// The flat target ends here, since no listener sits still enough for shorter waves.
const FLAT_TARGET_HZ: f64 = 15000.0;
/// Above that, it fades out over this width.
const FLAT_TARGET_FADE_HZ: f64 = 3000.0;
/// Bounds the correction where the plant is nearly singular, as it is in the deep bass.
const CORRECTION_REGULARIZATION: f64 = 1e-5;

pub(super) fn least_squares(problem: &mut Problem) -> Vec<Column> {
    network(problem, &mut LeastSquares)
}

pub(super) fn lms(problem: &mut Problem) -> Vec<Column> {
    let mut solver = Lms::new(std::mem::take(problem.warm_start));
    let feeds = network(problem, &mut solver);
    *problem.warm_start = solver.into_warm_start();
    feeds
}

/// What the network divides for the left ear and the left input.
pub(crate) struct Divisions {
    /// `Hi`, the denominator.
    pub direct_path: Spectrum,
    /// `Hc`.
    pub cross_path: Spectrum,
    /// `HL`.
    pub target: Spectrum,
    pub length: QuotientLength,
}

/// The divisions behind a filter with this many taps and this modeling delay.
pub(crate) fn left_ear_divisions(
    scene: &Scene,
    target: &TargetResponse,
    taps: usize,
    modeling_delay: usize,
) -> Divisions {
    let plant = scene.plant();
    let mut ear = EarResponses::new(0, &plant, &adjusted_targets(scene, target, &plant));
    Divisions {
        direct_path: ear.direct_path,
        cross_path: ear.cross_path,
        target: ear.targets.swap_remove(0),
        length: QuotientLength::new(scene.grid, taps, modeling_delay),
    }
}

/// The responses at one ear.
struct EarResponses {
    /// `Hi`, from the speaker on this ear's side.
    direct_path: Spectrum,
    /// `Hc`, from the other speaker.
    cross_path: Spectrum,
    /// `HL` or `HR`, for each input.
    targets: Vec<Spectrum>,
}

/// One ear's responses, each divided by its direct path.
struct EarFilters {
    /// `Hc / Hi`.
    cross_feed: Spectrum,
    /// `HL / Hi` or `HR / Hi`, for each input.
    targets: Vec<Spectrum>,
}

impl EarResponses {
    /// Those of the left (0) or the right (1) ear.
    fn new(ear: usize, plant: &Plant, targets: &[Column]) -> Self {
        let own_speaker = ear;
        let other_speaker = 1 - ear;
        Self {
            direct_path: path(plant, own_speaker, ear),
            cross_path: path(plant, other_speaker, ear),
            targets: targets.iter().map(|target| row(target, ear)).collect(),
        }
    }

    fn over_direct_path<'a>(&'a self, divider: &mut Divider<'a>) -> EarFilters {
        let mut numerators = vec![&self.cross_path];
        numerators.extend(&self.targets);
        let mut quotients = divider.divide(&numerators, &self.direct_path);
        let cross_feed = quotients.remove(0);
        EarFilters {
            cross_feed,
            targets: quotients,
        }
    }
}

fn path(plant: &Plant, speaker: usize, ear: usize) -> Spectrum {
    plant.iter().map(|paths| paths[(ear, speaker)]).collect()
}

fn network(problem: &Problem, solver: &mut dyn Solver) -> Vec<Column> {
    let plant = problem.scene.plant();
    let targets = adjusted_targets(problem.scene, problem.target, &plant);
    let left_ear = EarResponses::new(0, &plant, &targets);
    let right_ear = EarResponses::new(1, &plant, &targets);

    let mut divider = Divider::new(problem, solver);
    let left = left_ear.over_direct_path(&mut divider);
    let right = right_ear.over_direct_path(&mut divider);

    (0..targets.len())
        .map(|input| speaker_feeds(&left, &right, input))
        .collect()
}

/// Eq. 6: `FL` and `FR` for one input.
fn speaker_feeds(left: &EarFilters, right: &EarFilters, input: usize) -> Column {
    let bins = left.cross_feed.len();
    let mut feeds = Column::with_capacity(bins);
    for bin in 0..bins {
        let left_target = left.targets[input][bin];
        let right_target = right.targets[input][bin];
        feeds.push(Pair::new(
            left_target - left.cross_feed[bin] * right_target,
            right_target - right.cross_feed[bin] * left_target,
        ));
    }
    feeds
}

/// The targets to build the network for.
///
/// The network gives the ears their target times `1 - (Hc / Hi)²`. The paper takes that factor
/// for 1, which thins the bass but costs no separation, and so does its own flat target here. Any
/// other target has to be met exactly, so the factor is divided out of it beforehand.
fn adjusted_targets(scene: &Scene, target: &TargetResponse, plant: &Plant) -> Vec<Column> {
    let is_flat = matches!(target, TargetResponse::Ears(Target::Unity));
    let factors: Spectrum = if is_flat {
        let frequencies = scene.grid.frequencies();
        frequencies.map(flat_target_fade).collect()
    } else {
        plant.iter().map(tone_correction).collect()
    };

    let mut targets = target.at_ears(scene, plant);
    for target in &mut targets {
        for (ears, &factor) in target.iter_mut().zip(&factors) {
            *ears *= factor;
        }
    }
    targets
}

fn flat_target_fade(hz: f64) -> Complex {
    smooth_step(1.0 - (hz - FLAT_TARGET_HZ) / FLAT_TARGET_FADE_HZ).into()
}

/// `1 / (1 - (Hc / Hi)²)`. On any plant, that is the product of the direct paths over the
/// determinant.
fn tone_correction(paths: &Matrix) -> Complex {
    let direct = paths.m11 * paths.m22;
    let determinant = direct - paths.m12 * paths.m21;
    let regularization = CORRECTION_REGULARIZATION * direct.norm_sqr();
    // The last term keeps the result finite where a measurement is silent.
    direct * determinant.conj() / (determinant.norm_sqr() + regularization + 1e-24)
}

//! Estimates how a listener's place changed from take to take, so that it can be taken out.
//!
//! A step to the side delays one speaker against the other: by 20 µs a centimeter, at a span of 40
//! degrees. One take cannot tell that from the shape of the head. But a head's own lag, against the
//! built-in head's, changes smoothly as it turns, and a listener's steps do not. So the jumps
//! between neighboring turns show whether the listener wandered. If so, each take's lag is moved
//! toward the mean of its ear, by the share of the variance that is not the head's.
//!
//! That mean is kept, since the speakers may really be at unequal distances.

use xtc_design::Settings;

use crate::agreement::{Pair, sideways_meters};
use crate::statistics::{mean, median, ramp};
use crate::stereo::{LEFT, RIGHT};

/// Fewer turns show no pattern.
const MIN_TURNS: usize = 3;
/// The figures below are for turns that are this many degrees apart.
const USUAL_STEP_DEGREES: f64 = 10.0;
/// The median jump of a head that keeps its place is mostly under the first, and never the second.
const STILL_JUMP_SECONDS: f64 = 7e-6;
const WANDERING_JUMP_SECONDS: f64 = 14e-6;
/// How far a head's own lags scatter over the turns, as a standard deviation.
const OWN_SCATTER_SECONDS: f64 = 8e-6;
/// How far heads differ in the sum of both ears' lags, as a part of that sum, and at least.
const SIZE_SCATTER: f64 = 0.05;
const LEAST_SIZE_SCATTER_SECONDS: f64 = 15e-6;
/// A take that is this far from the others, and this many median jumps, is left out of the mean.
const OUTLIER_SECONDS: f64 = 50e-6;
const OUTLIER_JUMPS: f64 = 3.5;
/// Whoever wanders by this much also misses the turns by some degrees.
const UNSURE_SECONDS: f64 = 14e-6;
/// More than this costs about half of what measuring gains.
const TOO_MUCH_METERS: f64 = 0.017;
/// A lag under this tells too little of a step, however narrow the span.
const TELLING_SECONDS: f64 = 25e-6;
const NOTABLE_OUTLIER_SECONDS: f64 = 120e-6;

pub(super) struct Wander {
    /// For each turn and ear, by how much the right speaker was later than it is in the seat.
    pub excess_seconds: Vec<[f64; 2]>,
    /// The standard deviation of the lags that is not the head's own.
    seconds: f64,
}

/// Lags that should be alike, turn by turn.
struct Series {
    lags: Vec<f64>,
    /// The mean of those that are no outliers.
    center: f64,
    is_outlier: Vec<bool>,
}

impl Wander {
    /// The pairs are in the order of their turns.
    pub(super) fn estimate(pairs: &[Pair]) -> Self {
        let mut excess_seconds = vec![[0.0; 2]; pairs.len()];
        if pairs.len() < MIN_TURNS {
            let seconds = 0.0;
            return Self {
                excess_seconds,
                seconds,
            };
        }
        // With a microphone in each ear, both have made the same steps.
        let is_paired = pairs.iter().all(|pair| pair[LEFT].take.is_paired);
        let lags = [LEFT, RIGHT].map(|ear| {
            let lag = |pair: &Pair| match is_paired {
                true => mean(pair.iter().map(|it| it.offset_seconds())),
                false => pair[ear].offset_seconds(),
            };
            pairs.iter().map(lag).collect()
        });
        let jump = median_jump(&lags, pairs);
        let ears = lags.map(|lags| Series::new(lags, jump));

        let variance = mean(ears.iter().map(Series::variance));
        let certainty = ramp(jump, STILL_JUMP_SECONDS, WANDERING_JUMP_SECONDS);
        let wandered = certainty * (variance - OWN_SCATTER_SECONDS.powi(2)).max(0.0);
        let share = wandered / variance.max(OWN_SCATTER_SECONDS.powi(2));
        let mismatch = chance_mismatch(&ears, wandered, pairs);
        for (turn, excess) in excess_seconds.iter_mut().enumerate() {
            excess[LEFT] = ears[LEFT].excess(turn, share) + mismatch / 2.0;
            excess[RIGHT] = ears[RIGHT].excess(turn, share) - mismatch / 2.0;
        }
        Self {
            excess_seconds,
            seconds: wandered.sqrt(),
        }
    }

    /// How much a take `degrees` away counts beside a turn's own. With no tracker, the real turns
    /// are not known, and a mean with the neighbors is nearer the truth than one take is.
    pub(super) fn neighbor_weight(&self, degrees: f64) -> f64 {
        let variance = self.seconds.powi(2);
        let doubt = variance / (variance + UNSURE_SECONDS.powi(2));
        let nearness = (-(degrees / USUAL_STEP_DEGREES).powi(2) / 2.0).exp();
        0.5 * doubt * nearness
    }

    pub(super) fn warning(&self, pairs: &[Pair], settings: &Settings) -> Option<String> {
        let meters = sideways_meters(self.seconds, settings);
        if meters > TOO_MUCH_METERS && self.seconds > TELLING_SECONDS {
            return Some(format!(
                "you moved too much between the takes, by about {:.0} cm to either side. Some of \
                 that has been allowed for. For a better filter, measure again with your back \
                 against the chair, or with a tracker",
                100.0 * meters
            ));
        }
        let excesses = self.excess_seconds.as_flattened();
        let mut takes = pairs.as_flattened().iter().zip(excesses);
        let (outlier, &seconds) = takes.find(|(_, it)| it.abs() > NOTABLE_OUTLIER_SECONDS)?;
        Some(format!(
            "in {}, you had moved {:.0} cm to the side, or the recording has a small dropout. That \
             has been allowed for",
            outlier.take.name(),
            100.0 * sideways_meters(seconds, settings)
        ))
    }
}

impl Series {
    fn new(lags: Vec<f64>, jump: f64) -> Self {
        // The upper of two in the middle, so that one lag at least is no outlier.
        let mut sorted = lags.clone();
        sorted.sort_by(f64::total_cmp);
        let middle = sorted[sorted.len() / 2];
        let reach = OUTLIER_SECONDS.max(OUTLIER_JUMPS * jump);
        let is_outlier = |lag: &f64| (lag - middle).abs() > reach;
        Self {
            center: mean(lags.iter().copied().filter(|lag| !is_outlier(lag))),
            is_outlier: lags.iter().map(is_outlier).collect(),
            lags,
        }
    }

    fn variance(&self) -> f64 {
        let kept = (0..self.lags.len()).filter(|&turn| !self.is_outlier[turn]);
        let squares: Vec<f64> = kept.map(|turn| self.excess(turn, 1.0).powi(2)).collect();
        squares.iter().sum::<f64>() / (squares.len().max(2) - 1) as f64
    }

    /// `share` of a lag's distance from the center, or all of an outlier's.
    fn excess(&self, turn: usize, share: f64) -> f64 {
        let share = if self.is_outlier[turn] { 1.0 } else { share };
        share * (self.lags[turn] - self.center)
    }
}

fn median_jump(lags: &[Vec<f64>; 2], pairs: &[Pair]) -> f64 {
    let mut jumps = Vec::new();
    for turn in 1..pairs.len() {
        let degrees = pairs[turn][LEFT].take.turn - pairs[turn - 1][LEFT].take.turn;
        let steps = (degrees / USUAL_STEP_DEGREES).max(1.0);
        jumps.extend(
            lags.iter()
                .map(|it| (it[turn] - it[turn - 1]).abs() / steps),
        );
    }
    median(jumps)
}

/// The part of the difference between the ears' centers that is likelier to come from a few steps
/// that did not average out than from the head's size.
fn chance_mismatch([left, right]: &[Series; 2], wandered: f64, pairs: &[Pair]) -> f64 {
    let sum_of = |[left, right]: &Pair| left.expected.lag_seconds - right.expected.lag_seconds;
    let size_scatter = SIZE_SCATTER * mean(pairs.iter().map(sum_of));
    let by_size = size_scatter.max(LEAST_SIZE_SCATTER_SECONDS).powi(2);
    let by_chance = 2.0 * wandered / pairs.len() as f64;
    let mismatch = left.center - right.center;
    // Beyond three standard deviations it is neither: the span was given wrongly.
    if mismatch.powi(2) >= 9.0 * (by_size + by_chance) {
        return 0.0;
    }
    mismatch * by_chance / (by_size + by_chance)
}

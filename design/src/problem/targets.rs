//! The target response: what the ears should get from each input.

use std::f64::consts::{FRAC_1_SQRT_2, FRAC_PI_4, SQRT_2};

use super::scene::{Plant, Scene};
use crate::channels::{Channel, Stream};
use crate::geometry::{Point, Pose, point_at};
use crate::math::smooth_step;
use crate::matrix::{Column, Complex, Matrix, Pair, divide_columns, real_pair};
use crate::settings::{Method, Settings, Target};

/// Half the width of the front stage. Within it, a source takes on the tone of plain stereo's
/// center. Beyond it, a source that is panned plays from one speaker only.
const FRONT_STAGE_DEGREES: f64 = 30.0;
/// A source this near the front is straight ahead.
const STRAIGHT_AHEAD_DEGREES: f64 = 1e-4;

/// What the inputs are for.
pub(crate) enum TargetResponse {
    /// Stereo: each of the two inputs is for one ear alone, with this tone.
    Ears(Target),
    /// Mono or surround: each input is a virtual source. Those straight ahead need no filter, and
    /// are left out.
    Sources(Vec<Source>),
}

impl TargetResponse {
    /// The target that suits the stream's channels.
    pub(crate) fn of(settings: &Settings, stream: &Stream) -> Self {
        if stream.is_stereo() {
            return Self::Ears(resolved_target(settings));
        }
        let inputs = 0..stream.channels.len();
        let sources = inputs.filter_map(|input| Source::new(settings, stream, input));
        Self::Sources(sources.collect())
    }

    /// Each input's speaker feeds in plain stereo, when nothing is canceled.
    pub(crate) fn plain_feeds(&self) -> Vec<Pair> {
        match self {
            Self::Ears(_) => vec![Pair::x(), Pair::y()],
            Self::Sources(sources) => sources.iter().map(|source| source.plain_feeds).collect(),
        }
    }

    /// For each input, the response wanted at the two ears.
    pub(crate) fn at_ears(&self, scene: &Scene, plant: &Plant) -> Vec<Column> {
        match self {
            Self::Ears(target) => vec![
                at_one_ear(*target, plant, Pair::x()),
                at_one_ear(*target, plant, Pair::y()),
            ],
            Self::Sources(sources) => sources
                .iter()
                .map(|source| source.at_ears(scene, plant))
                .collect(),
        }
    }
}

/// The `target` setting, with `auto` replaced by the method's own choice. A stage always
/// leaves the center alone.
pub(crate) fn resolved_target(settings: &Settings) -> Target {
    match (settings.target, settings.method) {
        _ if settings.has_stage() => Target::Center,
        (Target::Auto, Method::Shuffler) => Target::Center,
        (Target::Auto, _) => Target::Unity,
        (given, _) => given,
    }
}

/// The target's tone at the ear where `ear_mask` is 1, and silence at the other.
fn at_one_ear(target: Target, plant: &Plant, ear_mask: Pair) -> Column {
    plant
        .iter()
        .map(|paths| tone(target, paths).component_mul(&ear_mask))
        .collect()
}

/// What each ear should get from its own input, at one frequency.
fn tone(target: Target, paths: &Matrix) -> Pair {
    match target {
        // What it gets from both speakers together.
        Target::Center => paths.column_sum(),
        // What it gets by its direct path alone.
        Target::Speaker => paths.diagonal(),
        Target::Unity | Target::Auto => real_pair([1.0; 2]),
    }
}

/// An input that should seem to come from a place where there is no speaker.
pub(crate) struct Source {
    /// The index of its channel in the stream.
    pub input: usize,
    /// Mono is louder than one channel of many: at the center it plays in full from both speakers.
    pub gain: f64,
    /// Its speaker feeds outside the band, where it is only panned.
    pub plain_feeds: Pair,
    /// Where it is, as the listener sees it.
    position: Point,
    /// The center of the front stage, as the listener sees it.
    stage_center: Point,
    /// 1 at the center of the front stage, falling to 0 at its edge.
    center_share: f64,
}

impl Source {
    /// The source for one of the stream's channels, or none if it belongs straight ahead.
    fn new(settings: &Settings, stream: &Stream, input: usize) -> Option<Self> {
        let channel = stream.channels[input];
        let is_mono = channel == Channel::Mono;
        let direction = if is_mono {
            point_at(settings.source_azimuth, settings.source_elevation, 1.0)
        } else {
            point_at(stream.azimuth(channel), 0.0, 1.0)
        };
        let straight_ahead = Point::x();
        let off_center_degrees = direction.angle(&straight_ahead).to_degrees();
        if off_center_degrees <= STRAIGHT_AHEAD_DEGREES {
            return None;
        }
        let gain = if is_mono { SQRT_2 } else { 1.0 };
        let pose = Pose::of(settings);
        Some(Self {
            input,
            gain,
            plain_feeds: constant_power_pan(direction).scale(gain),
            position: pose.sees(direction * settings.distance),
            stage_center: pose.sees(straight_ahead * settings.distance),
            center_share: smooth_step(1.0 - off_center_degrees / FRONT_STAGE_DEGREES),
        })
    }

    /// The head's own response to the source's position.
    ///
    /// Toward the center of the stage it turns into what both speakers give together. A source
    /// that moves through the center then meets the unfiltered center channel with no jump in tone.
    fn at_ears(&self, scene: &Scene, plant: &Plant) -> Column {
        let mut response = scene.source_response(self.position);
        for ears in &mut response {
            ears.scale_mut(self.gain);
        }
        if self.center_share > 0.0 {
            let ratios = self.phantom_over_real_center(scene, plant);
            for (ears, ratios) in response.iter_mut().zip(ratios) {
                let blended = ratios.map(|ratio| Complex::ONE + (ratio - 1.0) * self.center_share);
                ears.component_mul_assign(&blended);
            }
        }
        response
    }

    /// What the ears get from both speakers together, over what a real source between them gives.
    fn phantom_over_real_center(&self, scene: &Scene, plant: &Plant) -> Column {
        let phantom: Column = plant
            .iter()
            .map(|paths| paths.column_sum().scale(FRAC_1_SQRT_2))
            .collect();
        let real = scene.source_response(self.stage_center);
        divide_columns(&phantom, &real)
    }
}

/// The left and right speaker's gains for a direction, which is a unit vector.
fn constant_power_pan(direction: Point) -> Pair {
    let stage_edge = FRONT_STAGE_DEGREES.to_radians().sin();
    let leftward = (direction.y / stage_edge).clamp(-1.0, 1.0);
    let angle = FRAC_PI_4 * (1.0 - leftward);
    real_pair([angle.cos(), angle.sin()])
}

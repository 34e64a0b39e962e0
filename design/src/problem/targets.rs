//! What the ears should get from each input.

use std::f64::consts::{FRAC_1_SQRT_2, FRAC_PI_4, SQRT_2};

use super::{Plant, Scene};
use crate::channels::{Channel, Stream};
use crate::geometry::{Point, Pose, point_at};
use crate::math::smooth_step;
use crate::matrix::{Column, Complex, Matrix, Pair, divide_columns, real_pair};
use crate::settings::{Method, Settings, Target};

/// Degrees from the front within which a source takes on the tone of plain stereo's center, and beyond which it is
/// panned fully to one speaker outside the band.
const FRONT_STAGE: f64 = 30.0;

pub(crate) enum TargetResponse {
    /// Two inputs, each for one ear.
    Ears(Target),
    /// Virtual speakers. Inputs that belong straight ahead need none.
    Sources(Vec<Source>),
}

pub(crate) struct Source {
    pub input: usize,
    /// Mono is louder than one channel of many: at the center it plays in full from both speakers.
    pub level: f64,
    /// As the listener sees it, and the point straight ahead of the seat.
    place: Point,
    front: Point,
    frontness: f64,
    pub plain: Pair,
}

impl TargetResponse {
    pub(crate) fn of(settings: &Settings, stream: &Stream) -> Self {
        if stream.is_stereo() {
            return Self::Ears(resolved_target(settings));
        }
        let seen = |direction: Point| Pose::of(settings).sees(direction * settings.distance);
        let source = |(input, &channel): (usize, &Channel)| {
            let (direction, level) = match channel {
                Channel::Mono => (
                    point_at(settings.source_azimuth, settings.source_elevation, 1.0),
                    SQRT_2,
                ),
                _ => (point_at(stream.azimuth(channel), 0.0, 1.0), 1.0),
            };
            let off_front = direction.angle(&Point::x()).to_degrees();
            let turn =
                FRAC_PI_4 * (1.0 - (direction.y / FRONT_STAGE.to_radians().sin()).clamp(-1.0, 1.0));
            (off_front > 1e-4).then(|| Source {
                input,
                level,
                place: seen(direction),
                front: seen(Point::x()),
                frontness: smooth_step(1.0 - off_front / FRONT_STAGE),
                plain: real_pair([turn.cos(), turn.sin()]).scale(level),
            })
        };
        Self::Sources(
            stream
                .channels
                .iter()
                .enumerate()
                .filter_map(source)
                .collect(),
        )
    }

    /// Each input's speaker feeds when nothing is cancelled.
    pub(crate) fn plain(&self) -> Vec<Pair> {
        match self {
            Self::Ears(_) => vec![Pair::x(), Pair::y()],
            Self::Sources(sources) => sources.iter().map(|source| source.plain).collect(),
        }
    }

    pub(crate) fn targets(&self, scene: &Scene, plant: &Plant) -> Vec<Column> {
        match self {
            Self::Ears(target) => {
                let tone = |paths: &Matrix| match target {
                    Target::Center => paths.column_sum(),
                    Target::Speaker => paths.diagonal(),
                    _ => real_pair([1.0; 2]),
                };
                let for_ear = |ear: Pair| {
                    plant
                        .iter()
                        .map(|paths| tone(paths).component_mul(&ear))
                        .collect()
                };
                self.plain().into_iter().map(for_ear).collect()
            }
            Self::Sources(sources) => sources
                .iter()
                .map(|source| source.target(scene, plant))
                .collect(),
        }
    }
}

impl Source {
    /// The head's own response to the place. Near the front it turns into what both speakers give, so that a source
    /// moving through the center meets the uncolored center channel.
    fn target(&self, scene: &Scene, plant: &Plant) -> Column {
        let mut target: Column = scene
            .source(self.place)
            .iter()
            .map(|ears| ears.scale(self.level))
            .collect();
        if self.frontness > 0.0 {
            let both: Column = plant
                .iter()
                .map(|paths| paths.column_sum().scale(FRAC_1_SQRT_2))
                .collect();
            for (ears, ratio) in target
                .iter_mut()
                .zip(divide_columns(&both, &scene.source(self.front)))
            {
                ears.component_mul_assign(
                    &ratio.map(|ratio| Complex::ONE + (ratio - 1.0) * self.frontness),
                );
            }
        }
        target
    }
}

/// The target with `auto` resolved.
pub(crate) fn resolved_target(settings: &Settings) -> Target {
    match (settings.target, settings.method) {
        (Target::Auto, Method::Shuffler) => Target::Center,
        (Target::Auto, _) => Target::Unity,
        (given, _) => given,
    }
}

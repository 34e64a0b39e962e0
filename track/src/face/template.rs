//! Places the head by matching the picture with a remembered view of the face.
//!
//! dlib's marks jitter, stop following a turn beyond about 28 degrees, and appear even where there
//! is no face. Matching has none of these faults, but needs the marks to get started.
//!
//! A *texture* is the picture's brightness on a grid over the generic face's skin. With the head
//! rightly placed, it looks the same in every frame. The *template* is a remembered texture, cut
//! into patches. Each patch's gradients say how far it has slipped (Lucas and Kanade's method), and
//! one rigid motion is fitted to all the slips, again and again. Every patch is brought to zero
//! mean and unit length, so the light may change. A patch that correlates badly, because of a
//! blink or a hand, counts for little, and the patches' mean correlation says how far to trust the
//! result.

use std::sync::LazyLock;

use glam::{DMat2, DVec2, DVec3, Vec2};

use super::generic;
use super::geometry::{Placement, Shot, Step};

/// The grid has this many points along each side, and covers the face from brows to lips. It
/// keeps clear of the outline, which does not move with the skin.
const SIDE: usize = 57;
const SPACING_MM: f64 = 2.0;
/// A patch reaches this many points from its center.
const RADIUS: usize = 5;
const PATCH_POINTS: usize = (2 * RADIUS + 1).pow(2);
/// The rows and columns of the patches' centers. Two points stay free for blur and gradients.
const CENTERS: [usize; 7] = [7, 14, 21, 28, 35, 42, 49];
/// Below this, the face moves in speech.
const MOUTH_TOP_MM: f64 = 28.0;
const MOUTH_WEIGHT: f64 = 0.3;
const MAX_STEPS: usize = 10;
const CONVERGED_MM: f64 = 0.1;

/// The points of the grid, row by row.
static SKIN: LazyLock<Vec<DVec3>> = LazyLock::new(|| {
    let millimeters = |index: usize| (index as f64 - (SIDE / 2) as f64) * SPACING_MM;
    let position = |index| DVec2::new(millimeters(index % SIDE), millimeters(index / SIDE));
    let positions: Vec<DVec2> = (0..SIDE * SIDE).map(position).collect();
    generic::skin(&positions)
});

/// The texture, blurred so that noise and a change of sharpness matter less.
fn texture(shot: Shot, head: &Placement) -> Vec<f32> {
    let brightness = |&point| shot.picture.sample(shot.lens.pixel(head.project(point)));
    let mut texture: Vec<f32> = SKIN.iter().map(brightness).collect();
    for neighbor in [1, SIDE] {
        let sharp = texture.clone();
        for index in neighbor..sharp.len() - neighbor {
            let beside = sharp[index - neighbor] + sharp[index + neighbor];
            texture[index] = 0.5 * sharp[index] + 0.25 * beside;
        }
    }
    texture
}

/// The grid index of a patch's `point`th point.
fn grid_index(center: usize, point: usize) -> usize {
    const WIDTH: usize = 2 * RADIUS + 1;
    center - RADIUS * SIDE - RADIUS + point / WIDTH * SIDE + point % WIDTH
}

/// A patch of a texture, with zero mean and unit length.
struct Pattern {
    values: [f32; PATCH_POINTS],
    /// The length that it had.
    contrast: f32,
}

impl Pattern {
    fn new(texture: &[f32], center: usize) -> Self {
        let raw: [f32; PATCH_POINTS] =
            std::array::from_fn(|point| texture[grid_index(center, point)]);
        let mean = raw.iter().sum::<f32>() / PATCH_POINTS as f32;
        let centered = raw.map(|value| value - mean);
        let square_sum: f32 = centered.iter().map(|value| value * value).sum();
        // The added 1 keeps a blank patch at zero.
        let contrast = (square_sum + 1.0).sqrt();
        Self {
            values: centered.map(|value| value / contrast),
            contrast,
        }
    }
}

struct Patch {
    center: usize,
    pattern: Pattern,
    /// How the pattern changes for each millimeter of slip along the grid's two axes.
    gradients: [Vec2; PATCH_POINTS],
    /// The sum of the gradients' outer products: how well each direction of slip shows.
    structure: DMat2,
}

impl Patch {
    fn new(texture: &[f32], center: usize) -> Self {
        let pattern = Pattern::new(texture, center);
        let mut gradients: [Vec2; PATCH_POINTS] = std::array::from_fn(|point| {
            let index = grid_index(center, point);
            let across = texture[index + 1] - texture[index - 1];
            let down = texture[index + SIDE] - texture[index - SIDE];
            Vec2::new(across, down) / (2.0 * SPACING_MM as f32 * pattern.contrast)
        });

        // A slip cannot show in what it does to the mean or the length, since those are removed.
        let mean = gradients.iter().sum::<Vec2>() / PATCH_POINTS as f32;
        let products = gradients.iter().zip(pattern.values);
        let along_pattern: Vec2 = products.map(|(&gradient, value)| gradient * value).sum();
        let mut structure = DMat2::ZERO;
        for (gradient, value) in gradients.iter_mut().zip(pattern.values) {
            *gradient -= mean + along_pattern * value;
            let slope = gradient.as_dvec2();
            structure += DMat2::from_cols(slope * slope.x, slope * slope.y);
        }
        Self {
            center,
            pattern,
            gradients,
            structure,
        }
    }

    /// From a slip along the grid to a shift in the picture.
    fn foreshortening(&self, head: &Placement) -> DMat2 {
        const REACH: usize = 3;
        let [across, down] = [REACH, REACH * SIDE].map(|offset| {
            let chord = SKIN[self.center + offset] - SKIN[self.center - offset];
            let tangent = chord / (2.0 * REACH as f64 * SPACING_MM);
            head.shift_mm(SKIN[self.center], head.rotation * tangent)
        });
        DMat2::from_cols(across, down)
    }

    fn compare(&self, texture: &[f32]) -> Comparison {
        let seen = Pattern::new(texture, self.center);
        let mut correlation = 0.0;
        let mut pull = Vec2::ZERO;
        for point in 0..PATCH_POINTS {
            let expected = self.pattern.values[point];
            correlation += expected * seen.values[point];
            pull += self.gradients[point] * (expected - seen.values[point]);
        }
        Comparison {
            correlation: f64::from(correlation),
            pull: pull.as_dvec2(),
        }
    }
}

struct Comparison {
    correlation: f64,
    /// The patch's structure times its slip.
    pull: DVec2,
}

/// Where the template fits a picture best.
#[derive(Clone, Copy)]
pub(super) struct Match {
    pub(super) head: Placement,
    /// 1 for a perfect match, and about 0 for none.
    pub(super) correlation: f64,
}

/// A remembered view of the face. It never leaves memory.
pub(super) struct Template {
    texture: Vec<f32>,
    patches: Vec<Patch>,
    /// The direction that it was seen from.
    pub(super) view: DVec3,
}

impl Template {
    pub(super) fn new(shot: Shot, head: &Placement) -> Self {
        Self::from_texture(texture(shot, head), head.view())
    }

    fn from_texture(texture: Vec<f32>, view: DVec3) -> Self {
        let mut patches = Vec::new();
        for row in CENTERS {
            // The chin is narrow, so the bottom corners would hold background.
            let inset = usize::from(Some(&row) == CENTERS.last());
            for column in &CENTERS[inset..CENTERS.len() - inset] {
                patches.push(Patch::new(&texture, row * SIDE + column));
            }
        }
        Self {
            texture,
            patches,
            view,
        }
    }

    /// Mixes in a share, from 0 to 1, of the present view.
    pub(super) fn blend(&mut self, shot: Shot, head: &Placement, share: f64) {
        let mut mixed = texture(shot, head);
        for (new, old) in mixed.iter_mut().zip(&self.texture) {
            *new = old + share as f32 * (*new - old);
        }
        let view = self.view.lerp(head.view(), share).normalize();
        *self = Self::from_texture(mixed, view);
    }

    /// The best match near `start`, which must be right to within about 5 mm.
    pub(super) fn align(&self, shot: Shot, start: Placement) -> Option<Match> {
        let mut best = self.improve(shot, start)?;
        for _ in 1..MAX_STEPS {
            let previous = best.head;
            best = self.improve(shot, previous)?;
            if best.head.distance_mm(&previous) < CONVERGED_MM {
                break;
            }
        }
        Some(best)
    }

    /// One step. The correlation that it gives is that before the step.
    fn improve(&self, shot: Shot, head: Placement) -> Option<Match> {
        /// Even a perfect match counts as if its correlation fell short by this.
        const NOISE_FLOOR: f64 = 0.05;
        const MIN_CORRELATION: f64 = 0.2;
        const MIN_AREA: f64 = 0.15;

        let texture = texture(shot, &head);
        let mut step = Step::new(head);
        let mut correlation_sum = 0.0;
        let mut importance_sum = 0.0;
        for patch in &self.patches {
            let foreshortening = patch.foreshortening(&head);
            let area = foreshortening.determinant().min(1.0);
            if area < MIN_AREA {
                continue;
            }
            let point = SKIN[patch.center];
            let rigidity = match point.y > MOUTH_TOP_MM {
                true => MOUTH_WEIGHT,
                false => 1.0,
            };
            // Bare skin shows mostly shading and noise, so it has less say.
            let distinctness = f64::from(patch.pattern.contrast).sqrt();
            let importance = rigidity * distinctness * area * area;
            let Comparison { correlation, pull } = patch.compare(&texture);
            correlation_sum += importance * correlation;
            importance_sum += importance;

            if correlation > MIN_CORRELATION {
                let to_slip = foreshortening.inverse();
                let weighted =
                    to_slip.transpose() * (importance / (1.0 + NOISE_FLOOR - correlation));
                step.add(point, weighted * patch.structure * to_slip, weighted * pull);
            }
        }
        Some(Match {
            head: step.solve()?,
            correlation: correlation_sum / importance_sum,
        })
    }
}

//! Which measured directions to blend for a wanted one.
//!
//! A file's directions may cover a sphere, lie on a ring, or be just a few speakers, so no grid is
//! assumed. Every single direction, pair and triangle near the wanted direction `p` is tried. Its
//! weights `w` bring `Σ w · d` as near to `p` as its unit vectors `d` allow, as in vector base
//! amplitude panning (Pulkki, JAES 45, 1997). A blend that needs a negative weight does not
//! surround `p`, and is passed over. With weights scaled to a sum of 1, the winner has the least
//!
//! `cost = Σ w · |d - p|² + |b - p|`
//!
//! where `b` is the direction of `Σ w · d`. The first term prefers close neighbors: among the
//! triangles that contain `p`, it picks Delaunay's. The second prefers a blend that reaches `p`.
//! It is not squared, so that even the smallest miss counts for more than a far neighbor's small
//! weight. The blend then changes smoothly as `p` passes a measured direction.

use nalgebra::Matrix3;

use crate::geometry::Point;

/// How many of the nearest directions are tried.
const CANDIDATES: usize = 10;
/// Directions farther apart than this have too little in common to blend.
pub(super) const WIDEST_GAP_DEGREES: f64 = 32.0;
/// A member with no more weight than this adds nothing to the blend of the others.
const MIN_WEIGHT: f64 = 1e-9;

/// One measured direction's part in a blend.
#[derive(Clone, Copy)]
pub(super) struct Member {
    /// Which of the measured directions it is.
    pub index: usize,
    pub weight: f64,
}

impl Member {
    fn new(index: usize, weight: f64) -> Self {
        Self { index, weight }
    }
}

/// One to three measured directions that together stand for another.
pub(super) struct Blend {
    /// The heaviest is first, and the weights sum to 1.
    pub members: Vec<Member>,
    /// The unit vector that the blend stands for. It may fall short of the wanted one.
    pub direction: Point,
}

/// The best blend of `directions` for `wanted`. All are unit vectors.
pub(super) fn blend(directions: &[Point], wanted: Point) -> Blend {
    let mut search = Search::new(directions, wanted);
    let candidates = search.nearest();
    let least_cosine = WIDEST_GAP_DEGREES.to_radians().cos();
    let can_blend = |a: usize, b: usize| directions[a].dot(&directions[b]) >= least_cosine;

    for (a_position, &a) in candidates.iter().enumerate() {
        search.try_single(a);
        for (b_position, &b) in candidates[..a_position].iter().enumerate() {
            if !can_blend(a, b) {
                continue;
            }
            search.try_pair(a, b);
            for &c in &candidates[..b_position] {
                if can_blend(a, c) && can_blend(b, c) {
                    search.try_triangle(a, b, c);
                }
            }
        }
    }

    let mut best = search.best;
    best.members.sort_by(|a, b| b.weight.total_cmp(&a.weight));
    best
}

/// Keeps the best of the blends tried so far.
struct Search<'a> {
    directions: &'a [Point],
    wanted: Point,
    best: Blend,
    least_cost: f64,
}

impl<'a> Search<'a> {
    fn new(directions: &'a [Point], wanted: Point) -> Self {
        Self {
            directions,
            wanted,
            best: Blend {
                members: Vec::new(),
                direction: wanted,
            },
            least_cost: f64::INFINITY,
        }
    }

    /// `|d - p|²`.
    fn squared_distance(&self, index: usize) -> f64 {
        (self.directions[index] - self.wanted).norm_squared()
    }

    /// The indices of the directions nearest the wanted one, in no order.
    fn nearest(&self) -> Vec<usize> {
        let mut indices: Vec<usize> = (0..self.directions.len()).collect();
        if indices.len() > CANDIDATES {
            indices.select_nth_unstable_by(CANDIDATES, |&a, &b| {
                f64::total_cmp(&self.squared_distance(a), &self.squared_distance(b))
            });
            indices.truncate(CANDIDATES);
        }
        indices
    }

    fn try_single(&mut self, a: usize) {
        self.keep_if_best(&[Member::new(a, 1.0)]);
    }

    /// The weights project the wanted direction onto the plane of the two, by least squares.
    fn try_pair(&mut self, a: usize, b: usize) {
        let cosine = self.directions[a].dot(&self.directions[b]);
        let along_a = self.directions[a].dot(&self.wanted);
        let along_b = self.directions[b].dot(&self.wanted);
        let scale = (1.0 - cosine * cosine).max(1e-12).recip();
        self.keep_if_best(&[
            Member::new(a, (along_a - cosine * along_b) * scale),
            Member::new(b, (along_b - cosine * along_a) * scale),
        ]);
    }

    /// The weights meet the wanted direction exactly, unless the three lie on one great circle.
    fn try_triangle(&mut self, a: usize, b: usize, c: usize) {
        let corners = Matrix3::from_columns(&[a, b, c].map(|index| self.directions[index]));
        if corners.determinant().abs() > 1e-9
            && let Some(inverse) = corners.try_inverse()
        {
            let weights = inverse * self.wanted;
            self.keep_if_best(&[
                Member::new(a, weights[0]),
                Member::new(b, weights[1]),
                Member::new(c, weights[2]),
            ]);
        }
    }

    /// The weights need not sum to 1 yet.
    fn keep_if_best(&mut self, members: &[Member]) {
        if !members.iter().all(|member| member.weight > MIN_WEIGHT) {
            return;
        }
        let total_weight: f64 = members.iter().map(|member| member.weight).sum();
        let mut vector_sum = Point::zeros();
        let mut spread = 0.0;
        for &Member { index, weight } in members {
            vector_sum += self.directions[index] * weight;
            spread += self.squared_distance(index) * weight / total_weight;
        }
        let direction = vector_sum.normalize();
        let cost = spread + (direction - self.wanted).norm();

        if cost < self.least_cost {
            let members = members
                .iter()
                .map(|member| Member::new(member.index, member.weight / total_weight))
                .collect();
            self.best = Blend { members, direction };
            self.least_cost = cost;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::point_at;

    /// A direction every 15 degrees, from straight ahead to the left.
    fn ring(elevation: f64) -> Vec<Point> {
        (0..24)
            .map(|step| point_at(15.0 * f64::from(step), elevation, 1.0))
            .collect()
    }

    #[test]
    fn a_ring_gives_the_neighbor_on_each_side() {
        let members = blend(&ring(0.0), point_at(-5.0, 0.0, 1.0)).members;
        assert_eq!(members[0].index, 0);
        assert_eq!(members[1].index, 23);
        assert!((members[0].weight - 2.0 / 3.0).abs() < 0.01);
    }

    #[test]
    fn a_triangle_reaches_a_direction_between_two_rings() {
        let wanted = point_at(50.0, 4.0, 1.0);
        let triangle = blend(&[ring(0.0), ring(15.0)].concat(), wanted);
        assert_eq!(triangle.members.len(), 3);
        assert!((triangle.direction - wanted).norm() < 1e-9);
    }
}

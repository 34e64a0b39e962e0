//! Which measured directions to blend for a wanted one, on any grid: a sphere, a ring, or a few speakers.

use nalgebra::Matrix3;

use crate::geometry::Point;

const CANDIDATES: usize = 10;
/// Degrees. Directions farther apart have too little in common to blend.
pub(super) const WIDEST_GAP: f64 = 32.0;
/// How much worse it is to miss the wanted direction than to reach it from afar.
const MISS_PENALTY: f64 = 4.0;

pub(super) struct Blend {
    /// Indices, with weights that sum to 1. The heaviest is first.
    pub members: Vec<(usize, f64)>,
    /// The unit vector that the blend stands for.
    pub direction: Point,
}

/// The point, pair or triangle with the least weighted spread about `wanted`: where there is one, Delaunay's.
/// All are unit vectors.
pub(super) fn blend(directions: &[Point], wanted: Point) -> Blend {
    let spread = |index: usize| (directions[index] - wanted).norm_squared();
    let mut near: Vec<usize> = (0..directions.len()).collect();
    if near.len() > CANDIDATES {
        near.select_nth_unstable_by(CANDIDATES, |&a, &b| spread(a).total_cmp(&spread(b)));
        near.truncate(CANDIDATES);
    }
    let least_cosine = WIDEST_GAP.to_radians().cos();
    let close = |a: usize, b: usize| directions[a].dot(&directions[b]) >= least_cosine;

    let mut best = (
        f64::INFINITY,
        Blend {
            members: Vec::new(),
            direction: wanted,
        },
    );
    let mut consider = |members: &[(usize, f64)]| {
        let total: f64 = members.iter().map(|member| member.1).sum();
        if !(total > 0.0 && members.iter().all(|member| member.1 > 1e-9)) {
            return;
        }
        let direction = members
            .iter()
            .map(|&(index, weight)| directions[index] * weight)
            .sum::<Point>()
            .normalize();
        let cost = members
            .iter()
            .map(|&(index, weight)| spread(index) * weight / total)
            .sum::<f64>()
            + MISS_PENALTY * (direction - wanted).norm_squared();
        if cost < best.0 {
            let members = members
                .iter()
                .map(|&(index, weight)| (index, weight / total))
                .collect();
            best = (cost, Blend { members, direction });
        }
    };
    for (first, &a) in near.iter().enumerate() {
        consider(&[(a, 1.0)]);
        for (second, &b) in near[..first]
            .iter()
            .enumerate()
            .filter(|(_, b)| close(a, **b))
        {
            let (overlap, [to_a, to_b]) = (
                directions[a].dot(&directions[b]),
                [a, b].map(|at| directions[at].dot(&wanted)),
            );
            let scale = (1.0 - overlap * overlap).max(1e-12).recip();
            consider(&[
                (a, (to_a - overlap * to_b) * scale),
                (b, (to_b - overlap * to_a) * scale),
            ]);
            for &c in near[..second]
                .iter()
                .filter(|&&c| close(a, c) && close(b, c))
            {
                let corners = Matrix3::from_columns(&[directions[a], directions[b], directions[c]]);
                if let Some(inverse) = corners
                    .try_inverse()
                    .filter(|_| corners.determinant().abs() > 1e-9)
                {
                    let weights = inverse * wanted;
                    consider(&[(a, weights.x), (b, weights.y), (c, weights.z)]);
                }
            }
        }
    }
    best.1.members.sort_by(|a, b| b.1.total_cmp(&a.1));
    best.1
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::point_at;

    #[test]
    fn rings_and_grids_reach_the_wanted_direction() {
        let ring =
            |elevation| (0..24).map(move |step| point_at(15.0 * f64::from(step), elevation, 1.0));
        let between = blend(&ring(0.0).collect::<Vec<_>>(), point_at(-5.0, 0.0, 1.0));
        assert_eq!([between.members[0].0, between.members[1].0], [0, 23]);
        assert!((between.members[0].1 - 2.0 / 3.0).abs() < 0.01);

        let wanted = point_at(50.0, 4.0, 1.0);
        let inside = blend(&ring(0.0).chain(ring(15.0)).collect::<Vec<_>>(), wanted);
        assert!(inside.members.len() == 3 && (inside.direction - wanted).norm() < 1e-9);
    }
}

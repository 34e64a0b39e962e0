//! Keeping one frequency's feeds within `max-boost`. Rows are the mid and side of the speakers.
//!
//! The mid signal is kept and the side signal gives way with its phase kept: that leaves the tone alone, and loses
//! the least separation.

use crate::matrix::{Matrix, Pair, largest_power};

/// Columns that are limited together.
pub(super) trait Feeds: Copy + AsRef<[Pair]> + AsMut<[Pair]> {
    /// The most that any input's power is raised.
    fn power(&self) -> f64;
    /// Brings the power down to `limit²`.
    fn hold(&mut self, limit: f64);
}

/// The column and row of each entry.
pub(super) fn positions<F: Feeds>(feeds: &F) -> impl Iterator<Item = (usize, usize)> + use<F> {
    (0..feeds.as_ref().len()).flat_map(|column| [(column, 0), (column, 1)])
}

pub(super) fn mixed<F: Feeds>(from: &F, to: &F, share: f64) -> F {
    let mut mixed = *from;
    mixed
        .as_mut()
        .iter_mut()
        .zip(to.as_ref())
        .for_each(|(from, to)| *from += (to - *from).scale(share));
    mixed
}

/// A canceller: the columns are the mid and side of the input.
impl Feeds for [Pair; 2] {
    fn power(&self) -> f64 {
        largest_power(&Matrix::from_columns(self))
    }

    fn hold(&mut self, limit: f64) {
        let (room, [mid, side]) = (limit * limit, self);
        let mut used = mid.norm_squared();
        // Most frequencies are far from the limit.
        if used + side.norm_squared() <= room {
            return;
        }
        if used > room {
            let shrink = (room / used).sqrt();
            (*mid, *side, used) = (mid.scale(shrink), side.scale(shrink), room);
        }
        // The largest singular value is within the limit when k·|along|² + |across|² is, where `along` is the part of
        // the side column in line with the mid column, and k = room / (room - used).
        let along = *mid * (mid.dotc(side) / used.max(1e-300));
        let across = *side - along;
        let (along_power, across_power) = (along.norm_squared(), across.norm_squared());
        let spare = 1.0 - used / room;
        if along_power <= spare * (room - across_power) && across_power <= room {
            return;
        }
        // Shrinking both keeps the cancellation's direction. Where the mid leaves little room, `along` goes first.
        let kept = (room / (along_power / spare.max(0.5) + across_power)).min(1.0);
        let along_kept =
            kept.min(spare * (room - kept * across_power).max(0.0) / along_power.max(1e-300));
        *side = along.scale(along_kept.sqrt()) + across.scale(kept.sqrt());
    }
}

/// One virtual source.
impl Feeds for [Pair; 1] {
    fn power(&self) -> f64 {
        self[0].norm_squared()
    }

    fn hold(&mut self, limit: f64) {
        let (room, feeds) = (limit * limit, &mut self[0]);
        if feeds.norm_squared() > room {
            // The mid takes at most half, so that some direction is left.
            feeds.scale_mut((room / 2.0 / feeds.x.norm_sqr()).sqrt().min(1.0));
            let kept = (room - feeds.x.norm_sqr()) / feeds.y.norm_sqr();
            feeds.y *= kept.sqrt().min(1.0);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::matrix::Complex;

    #[test]
    fn any_matrix_is_brought_within_the_limit_by_svd() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..2000 {
            let mut feeds = [(); 2].map(|()| {
                Pair::from_fn(|_, _| Complex::from_polar(4.0 * random.f64(), 7.0 * random.f64()))
            });
            let (before, limit) = (feeds, 1.0 + 6.0 * random.f64());
            feeds.hold(limit);
            let largest = |feeds: &[Pair; 2]| Matrix::from_columns(feeds).singular_values().max();
            assert!(largest(&feeds) <= limit + 1e-9);
            assert!(largest(&before) > limit || feeds == before);
            assert!(before[0].norm() > limit || feeds[0] == before[0]);
        }
    }
}

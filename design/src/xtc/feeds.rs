//! A filter's speaker feeds at one frequency, and how they are kept within `max-boost`.
//!
//! Feeds are a small matrix. It has a column for each input, and its two rows are the mid and the
//! side of the speakers. Where the gain would exceed the limit, the side is turned down and its
//! phase is left alone. A centered sound then keeps its tone, and the least separation is lost.

use crate::matrix::{Complex, Matrix, Pair, largest_power};

/// Keeps a quotient finite when its denominator is zero.
pub(super) const TINY: f64 = 1e-300;

/// A stereo canceller's feeds. The two columns are for the mid and the side of the input.
pub(super) type CancellerFeeds = [Pair; 2];
/// One virtual source's feeds.
pub(super) type SourceFeeds = [Pair; 1];

/// Names one entry of the feeds.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Entry {
    /// The column.
    pub input: usize,
    /// The row: 0 for the speakers' mid, and 1 for their side.
    pub output: usize,
}

/// Columns that share one limit.
pub(super) trait Feeds: Copy + AsRef<[Pair]> + AsMut<[Pair]> {
    /// The number of columns.
    const INPUTS: usize;
    const IS_CANCELLER: bool = Self::INPUTS == 2;

    /// The most that any signal's power is raised: the square of the largest singular value.
    fn largest_power(&self) -> f64;

    /// Turns the feeds down as far as is needed for no signal's gain to exceed `limit`.
    fn limit_gain(&mut self, limit: f64);

    /// The most that any signal's amplitude is raised.
    fn largest_gain(&self) -> f64 {
        self.largest_power().sqrt()
    }

    /// Every entry, column by column.
    fn entries() -> impl Iterator<Item = Entry> {
        (0..2 * Self::INPUTS).map(|index| Entry {
            input: index / 2,
            output: index % 2,
        })
    }

    fn column(&self, input: usize) -> Pair {
        self.as_ref()[input]
    }

    fn at(&self, entry: Entry) -> Complex {
        self.as_ref()[entry.input][entry.output]
    }

    fn at_mut(&mut self, entry: Entry) -> &mut Complex {
        &mut self.as_mut()[entry.input][entry.output]
    }

    /// A mix that has this `share` of the other feeds, and the rest of these.
    fn blend(mut self, other: &Self, share: f64) -> Self {
        for (column, other) in self.as_mut().iter_mut().zip(other.as_ref()) {
            *column += (other - *column).scale(share);
        }
        self
    }
}

impl Feeds for CancellerFeeds {
    const INPUTS: usize = 2;

    fn largest_power(&self) -> f64 {
        largest_power(&Matrix::from_columns(self))
    }

    fn limit_gain(&mut self, limit: f64) {
        let max_power = limit * limit;
        let [mid, side] = self;
        let mut mid_power = mid.norm_squared();
        // This bound on the largest power is cheap, and most frequencies are far below the limit.
        if mid_power + side.norm_squared() <= max_power {
            return;
        }
        // The mid column is touched only if it exceeds the limit all by itself.
        if mid_power > max_power {
            let scale = (max_power / mid_power).sqrt();
            mid.scale_mut(scale);
            side.scale_mut(scale);
            mid_power = max_power;
        }
        limit_side_column(side, mid, mid_power, max_power);
    }
}

/// Turns down a canceller's side column until it fits beside a mid column that is within the limit.
///
/// The side column is split into a part parallel to the mid column and a part orthogonal to it.
/// With `spare = 1 - mid_power / max_power`, the matrix is within the limit exactly when
///
/// ```text
/// |parallel|² / spare + |orthogonal|² <= max_power
/// ```
fn limit_side_column(side: &mut Pair, mid: &Pair, mid_power: f64, max_power: f64) {
    let parallel = mid * (mid.dotc(side) / mid_power.max(TINY));
    let orthogonal = *side - parallel;
    let parallel_power = parallel.norm_squared();
    let orthogonal_power = orthogonal.norm_squared();
    let spare = 1.0 - mid_power / max_power;
    if orthogonal_power <= max_power && parallel_power <= spare * (max_power - orthogonal_power) {
        return;
    }

    // Scaling both parts alike keeps the column's direction, on which cancellation depends. But
    // with little to spare, that would silence the whole column. So the common scale reckons with
    // a spare of at least a half, and the parallel part alone makes up the difference.
    let side_load = parallel_power / spare.max(0.5) + orthogonal_power;
    let common_power_scale = (max_power / side_load).min(1.0);
    let parallel_allowance = spare * (max_power - common_power_scale * orthogonal_power).max(0.0);
    let parallel_power_scale =
        common_power_scale.min(parallel_allowance / parallel_power.max(TINY));
    *side =
        parallel.scale(parallel_power_scale.sqrt()) + orthogonal.scale(common_power_scale.sqrt());
}

impl Feeds for SourceFeeds {
    const INPUTS: usize = 1;

    fn largest_power(&self) -> f64 {
        let [column] = self;
        column.norm_squared()
    }

    fn limit_gain(&mut self, limit: f64) {
        const MID: usize = 0;
        const SIDE: usize = 1;
        let max_power = limit * limit;
        let [column] = self;
        if column.norm_squared() > max_power {
            // The mid gets at most half the power, so that the source keeps some direction.
            let common_power_scale = max_power / 2.0 / column[MID].norm_sqr();
            column.scale_mut(common_power_scale.sqrt().min(1.0));
            let side_power_scale = (max_power - column[MID].norm_sqr()) / column[SIDE].norm_sqr();
            column[SIDE] *= side_power_scale.sqrt().min(1.0);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn random_column(random: &mut fastrand::Rng) -> Pair {
        Pair::from_fn(|_, _| Complex::from_polar(4.0 * random.f64(), 7.0 * random.f64()))
    }

    fn gain_by_svd(feeds: &CancellerFeeds) -> f64 {
        Matrix::from_columns(feeds).singular_values().max()
    }

    #[test]
    fn any_matrix_is_brought_within_the_limit_by_svd() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..2000 {
            let mid = random_column(&mut random);
            let side = random_column(&mut random);
            let limit = 1.0 + 6.0 * random.f64();
            let original = [mid, side];
            let mut limited = original;
            limited.limit_gain(limit);

            assert!(gain_by_svd(&limited) <= limit + 1e-9);
            if gain_by_svd(&original) <= limit {
                assert_eq!(limited, original, "feeds that fit are left alone");
            }
            if mid.norm() <= limit {
                assert_eq!(limited.column(0), mid, "a mid that fits is left alone");
            }
        }
    }
}

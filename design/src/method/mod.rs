//! Methods: from a plant and what the ears should get, to what the speakers must play.

mod feed_forward;
mod kirkeby;
mod mouchtaris;
mod quotients;
mod shuffler;
mod stage;

pub(crate) use feed_forward::crosstalk_factor;
pub(crate) use mouchtaris::left_ear_divisions;

use crate::matrix::Column;
use crate::problem::Problem;
use crate::settings::Method;

/// Gives each input's ideal speaker feeds, which have no modeling delay and obey no limit yet.
type Solve = fn(&mut Problem) -> Vec<Column>;

/// The modeling delay that a method needs, unless `modeling-delay` is given.
pub(crate) enum DefaultDelay {
    /// As little as will do.
    Short,
    /// This fraction of the filter's length.
    Fraction(f64),
}

/// What stands behind one value of the `method` setting.
pub(crate) struct Algorithm {
    pub solve: Solve,
    pub default_delay: DefaultDelay,
}

impl Algorithm {
    /// The table of methods. A new one needs a line here.
    pub(crate) fn of(method: Method) -> Self {
        use DefaultDelay::{Fraction, Short};
        match method {
            Method::Shuffler => Self::new(shuffler::solve, Short),
            Method::Kirkeby => Self::new(kirkeby::solve, Fraction(0.5)),
            Method::LeastSquares => Self::new(mouchtaris::least_squares, Fraction(0.25)),
            Method::Lms => Self::new(mouchtaris::lms, Fraction(0.25)),
            Method::Schroeder => Self::new(feed_forward::schroeder, Fraction(0.25)),
            Method::Sibbald => Self::new(feed_forward::sibbald, Fraction(0.25)),
        }
    }

    fn new(solve: Solve, default_delay: DefaultDelay) -> Self {
        Self {
            solve,
            default_delay,
        }
    }
}

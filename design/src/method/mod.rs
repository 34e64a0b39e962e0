//! Methods: from a plant and what the ears should get, to what the speakers must play.

mod feed_forward;
mod kirkeby;
mod mouchtaris;
mod shuffler;

pub(crate) use feed_forward::crosstalk_factor;

use crate::matrix::Column;
use crate::problem::Problem;
use crate::settings::Method;

pub(crate) struct Recipe {
    /// Gives the speaker feeds for each input, with no modeling delay and no limits applied.
    pub solve: fn(&mut Problem) -> Vec<Column>,
    /// The part of the filter's length that the method looks ahead; none for as little as will do.
    pub look_ahead: Option<f64>,
}

pub(crate) fn recipe(method: Method) -> Recipe {
    match method {
        Method::Shuffler => Recipe {
            solve: shuffler::solve,
            look_ahead: None,
        },
        Method::Kirkeby => Recipe {
            solve: kirkeby::solve,
            look_ahead: Some(0.5),
        },
        Method::LeastSquares => Recipe {
            solve: mouchtaris::least_squares,
            look_ahead: Some(0.25),
        },
        Method::Lms => Recipe {
            solve: mouchtaris::lms,
            look_ahead: Some(0.25),
        },
        Method::Schroeder => Recipe {
            solve: feed_forward::schroeder,
            look_ahead: Some(0.25),
        },
        Method::Sibbald => Recipe {
            solve: feed_forward::sibbald,
            look_ahead: Some(0.25),
        },
    }
}

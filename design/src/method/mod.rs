//! Methods: from a plant and what the ears should get, to what the speakers must play.

mod feed_forward;
mod kirkeby;
mod mouchtaris;
mod shuffler;

pub(crate) use feed_forward::crosstalk_factor;

use crate::Settings;
use crate::matrix::Column;
use crate::settings::{Method, Target};
use crate::xtc::{Band, Scene, Wanted};

pub(crate) struct Problem<'a> {
    pub settings: &'a Settings,
    pub scene: &'a Scene<'a>,
    pub wanted: &'a Wanted,
    pub band: &'a Band,
    pub taps: usize,
    pub modeling_delay: usize,
    /// Filters that an adaptive method may continue from, and leaves for next time.
    pub memory: &'a mut Vec<Vec<f64>>,
}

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

/// The target with `auto` resolved.
pub(crate) fn target(settings: &Settings) -> Target {
    match (settings.target, settings.method) {
        (Target::Auto, Method::Shuffler) => Target::Center,
        (Target::Auto, _) => Target::Unity,
        (given, _) => given,
    }
}

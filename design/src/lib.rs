//! Settings in, filters out: heads, methods and analysis. No threads and no host.
//!
//! A [`Designer`] turns [`Settings`] into a plan, which the engine runs. Hidden items are between xtc's own crates, and
//! may change.

pub mod analysis;
mod channels;
mod designer;
mod error;
mod files;
mod geometry;
mod grid;
mod head;
pub mod inverse;
mod matrix;
mod method;
#[doc(hidden)]
pub mod plan;
mod race;
pub mod settings;
mod xtc;

pub use channels::{Channel, MAX_INPUTS, RATES, Stream};
pub use designer::Designer;
pub use error::Error;
pub use files::audio::Audio;
pub use geometry::Pose;
#[doc(hidden)]
pub use plan::Plan;
pub use settings::{Filter, Settings};

/// The amplitude ratio of a level in decibels.
fn amplitude(decibels: f64) -> f64 {
    10f64.powf(decibels / 20.0)
}

/// Half a cosine from 0 to 1, flat on either side.
fn smooth_step(position: f64) -> f64 {
    match position {
        ..=0.0 => 0.0,
        1.0.. => 1.0,
        _ => 0.5 - 0.5 * (std::f64::consts::PI * position).cos(),
    }
}

/// The value nearest `bad` that `fits`, after halving the way from `good` some number of times.
fn bisect(good: f64, bad: f64, halvings: usize, fits: impl Fn(f64) -> bool) -> f64 {
    let halve = |(good, bad): (f64, f64), _| {
        let middle = (good + bad) / 2.0;
        if fits(middle) {
            (middle, bad)
        } else {
            (good, middle)
        }
    };
    (0..halvings).fold((good, bad), halve).0
}

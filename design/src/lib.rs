//! Crosstalk cancellation filters: settings in, filters out. This crate has no threads and no host.
//!
//! A [`Designer`] turns [`Settings`] into a plan, which the `xtc-engine` crate runs. [`analysis`]
//! tells what a filter does at a listener's ears, and [`inverse`] inverts any impulse response.
//! Items hidden from this documentation are shared between xtc's own crates, and may change.

// Where to start reading. The design of an `xtcfilter` goes through these modules, in order:
//
// 1. `head` gives both ears' response to a point in space, from a model or from `files`.
// 2. `problem` makes the plant (the paths from speakers to ears) and the target response.
// 3. `method` solves for the ideal speaker feeds at each frequency.
// 4. `xtc` fits taps of a given length to those feeds, within `max-boost`.
// 5. `designer` puts the result in a `plan`, and caches it.
//
// `race` takes the place of the first four for `racefilter`.

pub mod analysis;
mod assets;
mod cache;
mod channels;
mod designer;
mod error;
#[doc(hidden)]
pub mod files;
#[doc(hidden)]
pub mod folders;
mod geometry;
mod grid;
mod head;
pub mod inverse;
mod math;
mod matrix;
mod method;
mod mix;
#[doc(hidden)]
pub mod plan;
mod problem;
#[doc(hidden)]
pub mod profile;
mod race;
pub mod settings;
#[doc(hidden)]
pub mod stop;
mod third_octaves;
mod xtc;

pub use channels::{Channel, MAX_INPUTS, RATES, Stream};
pub use designer::Designer;
pub use error::Error;
pub use files::Audio;
#[doc(hidden)]
pub use files::{OWN_FORMAT, OWN_FORMAT_ATTRIBUTE};
pub use geometry::Pose;
#[doc(hidden)]
pub use grid::Transform;
#[doc(hidden)]
pub use head::{EarTake, TAKE_RATE};
#[doc(hidden)]
pub use matrix::Complex;
#[doc(hidden)]
pub use plan::Plan;
pub use settings::{Filter, Settings};

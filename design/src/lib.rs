//! Settings in, filters out: heads, methods and analysis. No threads and no host.
//!
//! A [`Designer`] turns [`Settings`] into a plan, which the engine runs. Hidden items are between xtc's own crates, and
//! may change.

pub mod analysis;
mod assets;
mod cache;
mod channels;
mod designer;
mod error;
mod files;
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
mod race;
pub mod settings;
mod third_octaves;
mod xtc;

pub use channels::{Channel, MAX_INPUTS, RATES, Stream};
pub use designer::Designer;
pub use error::Error;
pub use files::Audio;
pub use geometry::Pose;
#[doc(hidden)]
pub use plan::Plan;
pub use settings::{Filter, Settings};

//! Measuring the paths from the speakers to a listener's own ears.
//!
//! A *take* is one recording of the [`sweep`]s. [`responses`] finds the paths in it. With a
//! microphone in each ear, [`analysis`] makes a WAV file's four channels of one take. Otherwise
//! [`take`] keeps each ear by itself, and [`own_head`] puts the ears and turns together for
//! [`sofa`]. [`guided`] leads a listener through all that, and ends with a [`proof`].
//!
//! [`checks`], [`processing`], [`dropouts`] and [`pitch`] name what has spoiled one take, and
//! [`agreement`] what shows only beside the others. [`wander`] allows for a listener who shifts.
//!
//! This crate is a part of xtc's programs. Its items may change in any release.
#![doc(hidden)]
#![allow(missing_docs)]

mod agreement;
mod analysis;
mod arrivals;
mod checks;
mod correlation;
mod cues;
mod deconvolve;
mod devices;
mod dropouts;
mod gate;
mod guided;
mod head_file;
mod journal;
mod live;
mod microphone;
mod own_head;
mod pitch;
mod plan;
mod poses;
mod processing;
mod proof;
mod responses;
mod sofa;
mod statistics;
mod stereo;
mod sweep;
mod take;
mod timing;
mod wander;

pub use analysis::{Measurement, analyze};
pub use checks::MAX_RECORDING_SECONDS;
pub use devices::{DeviceChoice, Devices};
pub use guided::{Guide, Outcome, Step, run_guided};
pub use head_file::unproven_destination;
pub use journal::saved_take_count;
pub use microphone::Microphone;
pub use own_head::{MAX_YAW, OwnHead, settings_for};
pub use plan::{PROFILE_NAME, Plan, USUAL_LEVEL_DBFS, USUAL_WINDOW_MS};
pub use proof::Proof;
pub use sweep::Sweeps;
pub use take::{Ears, Take, Takes};

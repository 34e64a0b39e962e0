//! What the desktop's other crates share: users' files, and xtc's own processes.
//!
//! This crate is a part of xtc's programs. Its items may change in any release.
#![doc(hidden)]
#![allow(missing_docs)]

pub mod camera;
pub mod channels;
pub mod export;
pub mod interrupt;
pub mod loudness;
pub mod output;
pub mod profiles;
pub mod programs;
pub mod progress;
pub mod record;
pub mod runtime;
pub mod shell;
pub mod store;

/// The sample rate to work at, when none is known.
pub const USUAL_RATE: u32 = 48000;

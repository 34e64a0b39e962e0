//! The LADSPA plugins `xtcfilter`, `racefilter` and `racefilter_panambio`.
//!
//! Hosts such as PipeWire, ffmpeg and mpv load this library and call its C interface. Its Rust
//! items are only for xtc's own programs, which write the hosts' configurations and run the
//! system-wide filter.

mod control;
mod effect;
#[allow(unsafe_code)]
mod ffi;
mod hints;
mod instance;
mod library;
mod lock;
mod ports;
mod tracker;

#[doc(hidden)]
pub use effect::{Buffers, Effect, warn};
#[doc(hidden)]
pub use ffi::{Blueprint, Descriptor, leak_descriptor};
#[doc(hidden)]
pub use lock::wait_for;
#[doc(hidden)]
pub use ports::{Plugin, control_values};

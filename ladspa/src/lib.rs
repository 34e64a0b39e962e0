//! The LADSPA plugins `xtcfilter`, `racefilter` and `racefilter_panambio`.
//!
//! Hosts such as PipeWire, ffmpeg and mpv load this library and call its C interface. Its Rust
//! items are only for xtc's own command, which writes the hosts' configurations.

mod control;
#[allow(unsafe_code)]
mod ffi;
mod hints;
mod instance;
mod ports;
mod tracker;

#[doc(hidden)]
pub use ports::{Plugin, control_values};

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
mod player;
mod ports;
mod tracker;

#[doc(hidden)]
pub use player::{Monitor, Player, Wiring, assign_speakers};
#[doc(hidden)]
pub use ports::{Plugin, control_values};

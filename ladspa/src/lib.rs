//! The LADSPA plugins `xtcfilter`, `racefilter` and `racefilter_panambio`.

#[allow(unsafe_code)]
mod ffi;
mod hints;
mod instance;
mod ports;

#[doc(hidden)]
pub use ports::{Plugin, control_values};

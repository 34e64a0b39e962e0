//! A client of PipeWire's daemon, and of xtc's service.
//!
//! `daemon` knows the daemon's objects, and `streams` plays and records there. `protocol` is how a
//! program talks to the service, and `live` stays in touch with it.
//!
//! This crate is a part of xtc's programs. Its items may change in any release.
#![doc(hidden)]
#![allow(missing_docs)]

pub mod audition;
pub mod daemon;
pub mod live;
pub mod names;
pub mod protocol;
pub mod pulseaudio;
pub mod streams;

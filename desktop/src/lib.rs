//! What the `xtc` command and the control panel share.
//!
//! This crate is a part of those programs. Its items may change in any release.
#![doc(hidden)]
#![allow(missing_docs)]

// The system-wide filter is made of these, each of which imports only those before it:
//
// 1. `daemon` talks to PipeWire, and `filter_chain` writes graphs for it.
// 2. `installation` keeps what is installed, and starts the service at login.
// 3. `service` is the process that runs the filter. `protocol` is how others talk to it.
// 4. `system_filter` is what a user can ask for: install, set, status and the rest.

pub mod audition;
pub mod camera;
pub mod channels;
pub mod daemon;
pub mod export;
pub mod filter_chain;
mod installation;
pub mod interrupt;
pub mod measure;
pub mod media;
pub mod output;
pub mod profiles;
mod programs;
pub mod progress;
mod protocol;
pub mod report;
mod runtime;
pub mod service;
pub mod shell;
mod streams;
pub mod system_filter;
pub mod test_track;

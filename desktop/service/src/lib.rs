//! The system-wide filter. Each of these modules imports only those before it:
//!
//! 1. `player` runs the engine as a plugin, and `filter_chain` writes graphs for PipeWire.
//! 2. `installation` starts the service at login.
//! 3. `server` is the service's process, which runs the filter.
//! 4. `system_filter` is what a user can ask for: install, set, status and the rest.
//!
//! This crate is a part of xtc's programs. Its items may change in any release.
#![doc(hidden)]
#![allow(missing_docs)]

pub mod filter_chain;
mod installation;
pub mod player;
pub mod server;
pub mod system_filter;

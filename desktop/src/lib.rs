//! What the `xtc` command and the control panel share.
//!
//! This crate is a part of those programs. Its items may change in any release.
#![doc(hidden)]

pub mod channels;
pub mod export;
pub mod filter_chain;
pub mod interrupt;
pub mod output;

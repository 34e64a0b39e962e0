//! The PipeWire daemon, through its own library.
//!
//! A [`Connection`] keeps a copy of the daemon's [`Objects`] up to date, and changes a few things
//! in it. Everything else here only reads that copy.

mod connection;
mod objects;
mod params;
mod proxies;
mod speakers;
mod trace;

pub use connection::Connection;
pub use objects::Volume;
pub use objects::{Node, Objects};
pub use trace::Destination;

//! The PipeWire daemon, through its own library.
//!
//! A [`Connection`] keeps a copy of the daemon's [`Objects`] up to date, and changes a few things
//! in it. [`OwnLinks`] are links of our making. Everything else here only reads that copy.

mod cards;
mod connection;
mod direct;
mod hush;
mod inputs;
mod links;
mod objects;
mod params;
mod ports;
mod proxies;
mod renaming;
mod speakers;
mod standby;
mod trace;

pub use cards::SwitchedCard;
pub use connection::Connection;
pub use direct::mark_direct;
pub use hush::Hush;
pub use links::OwnLinks;
pub use objects::{Ends, Link, Node, Objects, Port, Volume};
pub use ports::front_pair;
pub use trace::Destination;

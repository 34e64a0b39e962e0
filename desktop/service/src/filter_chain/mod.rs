//! Configurations for PipeWire's filter-chain module.
//!
//! A graph runs the filter, either in our LADSPA plugin or on PipeWire's own convolver. A module
//! puts a graph between a sink that programs play to and a stream that goes to the speakers.
//!
//! Every name and path goes in as a JSON string, which PipeWire reads as nothing but text.

mod convolver;
mod exported;
mod library;
mod module;
mod plugin;
mod positions;
mod printed;

pub use exported::exported_graph;
pub(crate) use module::{MODULE, Target, arguments};
pub(crate) use plugin::player_graph;
pub(crate) use positions::{channels_named, positions};
pub use printed::PrintedGraph;
pub(crate) use printed::printed_graph;

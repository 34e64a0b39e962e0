//! Configurations for PipeWire's filter-chain module.
//!
//! A graph runs the filter, either in our LADSPA plugin or on PipeWire's own convolver. A module
//! puts a graph between a sink that programs play to and a stream that goes to the speakers.
//!
//! Every name and path goes in as a JSON string, which PipeWire reads as nothing but text.

mod convolver;
mod exported;
mod module;
mod names;
mod plugin;

pub use convolver::Filters;
pub use exported::exported_graph;
pub use module::{Target, configuration, module};
pub use names::{NODE, OUTPUT, SINK};
pub use plugin::plugin_graph;

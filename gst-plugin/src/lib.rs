//! The GStreamer plugin `xtc`, with the elements `xtcfilter` and `racefilter`.
//!
//! A program that links this crate calls [`plugin_register_static`] after `gst::init`, as
//! `examples/player.rs` does. `GST_DEBUG=xtc:5` shows what the elements are doing.

mod caps;
mod element;
mod fade;
mod layout;
mod log;
mod pace;
mod plugin;
mod profile;
mod properties;
mod samples;
mod sections;
mod streaming;
mod surround;
mod timeline;

#[doc(hidden)]
pub use caps::{audio_info, channel_mask, stream};
/// The entry points through which GStreamer loads the plugin.
pub use plugin::plugin_desc;
/// Makes both elements available to this process, without installing the plugin.
pub use plugin::plugin_register_static;

//! The GStreamer plugin `xtc`, with the elements `xtcfilter` and `racefilter`.
//!
//! A program that links this crate calls [`plugin_register_static`] after `gst::init`.

mod caps;
mod element;
mod pace;
mod properties;
mod samples;
mod streaming;
mod timeline;

fn plugin_init(plugin: &gst::Plugin) -> Result<(), glib::BoolError> {
    element::register(plugin)
}

gst::plugin_define!(
    xtc,
    env!("CARGO_PKG_DESCRIPTION"),
    plugin_init,
    env!("CARGO_PKG_VERSION"),
    "MIT/X11",
    "xtc",
    "xtc",
    "Unknown package origin"
);

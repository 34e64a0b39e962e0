//! The plugin's description and entry points.

// `plugin_define!` makes public items without documentation. They are documented where exported.
#![allow(missing_docs)]

use crate::{element, log};

fn plugin_init(plugin: &gst::Plugin) -> Result<(), glib::BoolError> {
    log::register();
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

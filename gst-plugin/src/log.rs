//! The debug category `xtc`.
//!
//! | level | what is logged |
//! |---|---|
//! | 1, error | why an element cannot start or go on |
//! | 2, warning | settings that it cannot follow |
//! | 4, info | starts, stops and negotiated formats |
//! | 5, debug | each redesign, and each drain or flush at an event |
//!
//! Logging locks and allocates, so nothing is logged for a buffer that is filtered.

use once_cell::sync::Lazy;
use xtc_design::Settings;

pub(crate) static CATEGORY: Lazy<gst::DebugCategory> = Lazy::new(|| {
    gst::DebugCategory::new(
        "xtc",
        gst::DebugColorFlags::empty(),
        Some("Crosstalk cancellation"),
    )
});

/// Makes the category known before anything is logged, so that `--gst-debug-help` lists it.
pub(crate) fn register() {
    Lazy::force(&CATEGORY);
}

/// The settings in a few words: those that are not at their defaults.
pub(crate) fn describe(settings: &Settings) -> String {
    let mut words = Vec::new();
    for (name, value) in settings.changes() {
        words.push(format!("{name}={value}"));
    }
    if words.is_empty() {
        "the default settings".into()
    } else {
        words.join(" ")
    }
}

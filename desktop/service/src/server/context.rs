//! PipeWire's contexts, each of which has an audio thread.

use std::ffi::CStr;

use anyhow::Result;
use pipewire::context::ContextRc;
use pipewire::properties::properties;
use xtc_pipewire::daemon::Connection;

/// A context whose audio thread asks for real-time priority.
pub(super) fn real_time_context(daemon: &Connection) -> Result<ContextRc> {
    // SAFETY: it only compares numbers, and returns static text.
    let version = unsafe { CStr::from_ptr(pipewire::sys::pw_get_library_version()) };
    // From 1.4 on, the usual configuration does that itself.
    let has_separate_file = ["0.", "1.0.", "1.2."]
        .iter()
        .any(|start| version.to_bytes().starts_with(start.as_bytes()));
    let properties = has_separate_file.then(|| properties! { "config.name" => "client-rt.conf" });
    Ok(ContextRc::new(daemon.main_loop(), properties)?)
}

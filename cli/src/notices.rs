//! Warnings that several commands give.

use std::sync::Mutex;

use xtc_design::{Designer, Settings};
use xtc_engine::locked;
use xtc_service::system_filter;

/// The warnings that this command has given.
static GIVEN: Mutex<Vec<String>> = Mutex::new(Vec::new());

/// Whether a warning has yet to be given. From now on it counts as given.
///
/// A command warns of its settings before it starts, and an element then finds the same again.
pub(crate) fn is_new(warning: &str) -> bool {
    let mut given = locked(&GIVEN);
    let is_new = !given.iter().any(|earlier| earlier == warning);
    if is_new {
        given.push(warning.into());
    }
    is_new
}

pub(crate) fn warn(warning: impl ToString) {
    let warning = warning.to_string();
    if is_new(&warning) {
        eprintln!("xtc: warning: {warning}");
    }
}

/// Warns of settings that have no effect, and of files that were mended or are doubtful.
pub(crate) fn warn_about(settings: &Settings) {
    // A file that cannot be read is left for its user to report.
    for notice in Designer::default().notices(settings).unwrap_or_default() {
        warn(notice);
    }
}

/// Warns if the system-wide filter is on. `consequence` says why that matters here.
pub(crate) fn warn_if_filtering(consequence: &str) {
    if system_filter::is_filtering() {
        warn(format!(
            "a system-wide filter is installed, and {consequence}; see xtc pipewire off"
        ));
    }
}

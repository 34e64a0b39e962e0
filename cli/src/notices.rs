//! Warnings that several commands give.

use xtc_desktop::system_filter;

/// Warns if the system-wide filter is on. `consequence` says why that matters here.
pub(crate) fn warn_if_filtering(consequence: &str) {
    if system_filter::is_filtering() {
        eprintln!(
            "xtc: warning: a system-wide filter is installed, and {consequence}; \
             see xtc pipewire off"
        );
    }
}

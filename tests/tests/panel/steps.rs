//! What the panel's tests share.

use xtc_tests::panel::{MAIN_TITLE, Panel};
use xtc_tests::pipewire::Desktop;
use xtc_tests::programs::eventually;

/// Installs the filter with these options, and opens the main window.
pub(crate) fn open_installed<'a>(desktop: &'a Desktop, options: &str) -> Panel<'a> {
    desktop.xtc(&format!("install {options}"));
    let panel = Panel::open(&desktop.home, false);
    panel.resize(MAIN_TITLE, 680, 860);
    panel
}

/// A setting at its default has no value, which is written as "".
pub(crate) fn wait_for_setting(desktop: &Desktop, name: &str, value: &str) {
    eventually(&format!("{name} is {value:?}"), || {
        desktop.status()["settings"][name].as_str().unwrap_or("") == value
    });
    wait_for_edits(desktop);
}

/// Waits until the filter has the change too, since the profile is written first.
pub(crate) fn wait_for_edits(desktop: &Desktop) {
    desktop.home.sh("flock .config/xtc true");
}

//! The page with every setting.

use xtc_tests::panel::Panel;
use xtc_tests::pipewire::{Desktop, Version};
use xtc_tests::programs::eventually;

use crate::steps::{open_installed, wait_for_setting};

/// Tabs on to a row's control.
fn focus(panel: &Panel, role: &str, name: &str) {
    let control = panel.find(role, name);
    eventually(&format!("{name} has the focus"), || {
        panel.has_focus(&control) || {
            panel.press("Tab");
            false
        }
    });
}

fn enter(panel: &Panel, text: &str) {
    panel.press("ctrl+a");
    panel.write(&format!("{text}\n"));
}

#[test]
fn numbers_are_typed_and_stepped_and_a_refused_one_stays_beside_its_cause() {
    let desktop = Desktop::new(Version::Installed);
    let panel = open_installed(&desktop, "--span 40");
    let text = |name| panel.text_of(&panel.find("spin button", name));
    panel.press("alt+4");

    focus(&panel, "spin button", "Distance");
    enter(&panel, "0,9");
    wait_for_setting(&desktop, "distance", "0.9");
    enter(&panel, "90");
    panel.wait_for_words("Enter 0.2 to 10 m.");
    panel.press("Tab");
    assert_eq!(text("Distance"), "90");

    focus(&panel, "spin button", "Lowest Frequency");
    enter(&panel, "15,000");
    panel.wait_for_words("must be below “Highest Frequency”");
    assert_eq!(text("Lowest Frequency"), "15000 Hz");
    assert!(!panel.has_window("That Did Not Work"));

    focus(&panel, "spin button", "Smoothing");
    assert_eq!(text("Smoothing"), "Automatic");
    panel.press("Up Up");
    wait_for_setting(&desktop, "smoothing", "0.1");
    panel.press("Down Down");
    wait_for_setting(&desktop, "smoothing", "");
    assert_eq!(text("Smoothing"), "Automatic");
    assert_eq!(text("Distance"), "90");

    enter(&panel, "1/3");
    panel.activate("button", "Reset to Defaults");
    panel.wait_for_words("Settings reset");
    let expected = serde_json::json!({ "filter": "xtc", "span": "40", "distance": "0.9" });
    assert_eq!(desktop.status()["settings"], expected);
    panel.close();
}

//! What a screen reader says of each control.

use xtc_tests::panel::{Accessible, MAIN_TITLE, Panel};
use xtc_tests::pipewire::{Desktop, OWN_PROFILE, Version};

use crate::steps::open_installed;

const CONTROLS: [&str; 12] = [
    "button",
    "checkbox",
    "combo box",
    "menu item",
    "meter",
    "progress bar",
    "radio button",
    "slider",
    "spin button",
    "switch",
    "tab",
    "text box",
];

/// Why a name is of no use, if it is not.
fn fault_of(name: &str) -> Option<&'static str> {
    let words: Vec<&str> = name.split(' ').collect();
    let (first_half, second_half) = words.split_at(words.len() / 2);
    let is_a_class = ["Gtk", "Adw"].iter().any(|start| name.contains(start));
    match name {
        "" => Some("is empty"),
        _ if first_half == second_half => Some("is doubled"),
        _ if name.contains('_') => Some("has its access key's mark"),
        _ if is_a_class || name.contains("-symbolic") => Some("is the toolkit's"),
        _ if words.len() > 6 => Some("is a whole text"),
        _ => None,
    }
}

/// Checks all the windows that are open, and returns how many controls they have.
fn check_names(panel: &Panel) -> usize {
    let is_control = |it: &Accessible| {
        let role = it.role.as_str();
        // The item inside a closed combo box has no name, and cannot be reached.
        let is_a_row = role == "list item" && it.is_focusable() && !it.name.is_empty();
        CONTROLS.contains(&role) || is_a_row
    };
    let mut controls = panel.tree();
    controls.retain(is_control);
    let fault =
        |it: &Accessible| Some(format!("{} {:?} {}", it.role, it.name, fault_of(&it.name)?));
    let faults: Vec<String> = controls.iter().filter_map(fault).collect();
    assert!(faults.is_empty(), "{faults:#?}");
    controls.len()
}

#[test]
fn every_control_has_one_sensible_name() {
    let desktop = Desktop::new(Version::Installed);
    // The tree has the pages that are out of sight too, but no row that does not apply.
    let panel = open_installed(&desktop, "--stage 90");
    panel.wait_for_words("Music fills");
    assert!(check_names(&panel) > 80);
    for (profile, row) in [
        (
            "method = 'kirkeby'\nmodel = 'sphere'\ntracker = 'camera'",
            "Regularization Shape",
        ),
        (
            "filter = 'race'\nlayout = 'rear-sides'\nambience-speakers = 1",
            "Hall Volume",
        ),
    ] {
        desktop.home.write(OWN_PROFILE, profile);
        panel.find("label", row);
        check_names(&panel);
    }

    for (keys, title) in [
        ("F1", "Help"),
        ("ctrl+question", "Keyboard Shortcuts"),
        ("ctrl+comma", "Preferences"),
    ] {
        panel.press(keys);
        panel.wait_for(title);
        check_names(&panel);
        panel.press("Escape");
        panel.wait_for(MAIN_TITLE);
    }
    panel.press("alt+p");
    panel.activate("button", "Rename system-wide");
    panel.wait_for("Rename Profile");
    check_names(&panel);
    panel.press("Escape");
    panel.wait_for(MAIN_TITLE);
    panel.choose_from_menu("Remove xtc");
    panel.find("button", "Undo");
    check_names(&panel);
}

//! On and off from the launcher and from the tray.

use gio::glib::Variant;
use gio::prelude::*;
use xtc_tests::bus::Object;
use xtc_tests::panel::MAIN_TITLE;
use xtc_tests::pipewire::{Desktop, Version};
use xtc_tests::programs::{PATIENCE, eventually, project};

use crate::steps::open_installed;

const AUTOSTART: &str = ".config/autostart/org.xtc.Panel.Tray.desktop";
const TRAY: &str = "org.xtc.Panel.Tray";

#[test]
fn the_launchers_actions_switch_it() {
    let desktop = Desktop::new(Version::Installed);
    desktop.xtc("install");
    let entry = project().join("desktop/panel/data/org.xtc.Panel.desktop");
    let entry = std::fs::read_to_string(entry).unwrap();
    for (action, is_on) in [("off", false), ("on", true)] {
        let (_, group) = entry
            .split_once(&format!("[Desktop Action {action}]"))
            .unwrap();
        let command = group.lines().find_map(|line| line.strip_prefix("Exec="));
        desktop.home.sh(command.unwrap());
        assert_eq!(desktop.status()["on"], is_on);
    }
}

#[test]
fn the_tray_icon_is_optional_and_outlives_the_window() {
    let desktop = Desktop::new(Version::Installed);
    let home = &desktop.home;
    let panel = open_installed(&desktop, "");
    let bus = &panel.bus;
    panel.press("ctrl+comma");
    panel.wait_for("Preferences");
    panel.wait_for_words("This desktop has no tray");
    assert!(!home.path(AUTOSTART).exists());
    panel.press("Escape");
    panel.wait_for(MAIN_TITLE);

    let registered = bus.pretend_to_be("org.kde.StatusNotifierWatcher");
    panel.press("ctrl+comma");
    panel.wait_for("Preferences");
    panel.wait_for_words("A click on it");
    panel.press("alt+t");
    let call = registered.recv_timeout(PATIENCE).unwrap();
    assert_eq!(call.member().unwrap(), "RegisterStatusNotifierItem");
    assert_eq!(home.sh(&format!("desktop-file-validate {AUTOSTART}")), "");
    let (owner,): (String,) = call.body().unwrap().get().unwrap();
    home.sh(&format!("kill {}", panel.program.0.id()));

    let item = Object::new(&owner, "/StatusNotifierItem");
    let wait_until_it_is = |is_on: bool| {
        let title = format!(
            "Crosstalk Cancellation: {}",
            if is_on { "On" } else { "Off" }
        );
        eventually(&title, || {
            bus.property(&item, "org.kde.StatusNotifierItem.Title") == Some(title.to_variant())
        });
        assert_eq!(desktop.status()["on"], is_on);
    };
    bus.call(&item, "org.kde.StatusNotifierItem.Activate", (0, 0).into());
    wait_until_it_is(false);

    let path = bus.property(&item, "org.kde.StatusNotifierItem.Menu");
    let menu = Object::new(&owner, path.unwrap().str().unwrap());
    let everything = (0, -1, Vec::<String>::new());
    let layout = bus.call(&menu, "com.canonical.dbusmenu.GetLayout", everything.into());
    let layout = layout.unwrap().to_string();
    assert!(
        layout.contains("'toggle-state': <0>") && layout.contains("Open xtc"),
        "{layout}"
    );
    let click = (1, "clicked", Variant::from(0), 0u32).to_variant();
    bus.call(&menu, "com.canonical.dbusmenu.Event", click)
        .unwrap();
    wait_until_it_is(true);

    std::fs::remove_file(home.path(AUTOSTART)).unwrap();
    eventually("the icon has gone", || !bus.has(TRAY));
}

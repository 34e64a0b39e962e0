//! The window as a whole.

use xtc_tests::camera::ClipCamera;
use xtc_tests::panel::{MAIN_TITLE, Panel};
use xtc_tests::pipewire::{Desktop, OWN_PROFILE, Version};
use xtc_tests::programs::{Home, eventually, project};

use crate::steps::wait_for_setting;

const HEAD_COLOR: [u8; 3] = [255, 120, 0];
/// In a dark window.
const TROUBLE_COLOR: [u8; 3] = [95, 75, 28];
const MARK_COLOR: [u8; 3] = [46, 194, 125];

#[test]
fn it_follows_the_command_line_and_fits_a_phone() {
    let desktop = Desktop::new(Version::Installed);
    let panel = Panel::open(&desktop.home, true);
    panel.wait_for("Setup: Speakers");
    desktop.xtc("install --listener-x 0.2");
    panel.resize(MAIN_TITLE, 360, 700);
    eventually("the head is at the right", || {
        panel.screenshot().offset_of(HEAD_COLOR) > Some(15.0)
    });
    desktop.xtc("set --listener-x 0 --stage 30");
    eventually("it is back", || {
        panel
            .screenshot()
            .offset_of(HEAD_COLOR)
            .is_some_and(|x| x.abs() < 2.0)
    });
    panel.press("alt+w Right");
    wait_for_setting(&desktop, "stage", "31");

    // None of these names is markup, and each page is shown for both filters.
    desktop
        .home
        .sh("xtc profile save '<i>R&B' --filter race; xtc pipewire use '<i>R&B'");
    panel.press("alt+4 alt+2 alt+3 alt+1");
    desktop.xtc("use system-wide");
    desktop.home.write(OWN_PROFILE, "hrtf-file = '<b>&.sofa'");
    panel.press("alt+4 alt+2 alt+3 alt+1");
    eventually("status knows", || {
        desktop.status()["profile_error"].is_string()
    });
    eventually("the trouble is shown", || {
        panel.screenshot().offset_of(TROUBLE_COLOR).is_some()
    });
    desktop.unplug("speakers");
    assert_eq!(panel.size(MAIN_TITLE)[0], 360);
    desktop.xtc("remove");
    panel.wait_for("Setup: Speakers");
    panel.close();
}

#[test]
#[cfg_attr(not(test_data), ignore = "needs XTC_TEST_DATA")]
fn the_head_in_the_drawing_follows_the_camera() {
    let desktop = Desktop::new(Version::Installed);
    let camera = ClipCamera::with_still_listener(&desktop.home);
    desktop.xtc(&format!("install --camera '{}'", camera.path().display()));
    let panel = Panel::open(&desktop.home, false);
    panel.resize(MAIN_TITLE, 680, 760);
    panel.press("alt+2 alt+f");
    wait_for_setting(&desktop, "tracker", "camera");
    eventually("the face is marked", || {
        panel.screenshot().offset_of(MARK_COLOR).is_some()
    });
    eventually("the seat is stored", || {
        desktop.home.text(OWN_PROFILE).contains("camera-seat")
    });

    camera.start_swaying();
    panel.press("alt+1");
    let _tone = desktop.start_tone(0.1, 0.1);
    // The clip sways by 12 cm, which is 14 pixels.
    for side in [1.0, -1.0] {
        eventually("the head is aside", || {
            let offset = panel.screenshot().offset_of(HEAD_COLOR);
            offset.is_some_and(|pixels| (11.0..20.0).contains(&(side * pixels)))
        });
    }
    panel.close();
}

#[test]
fn its_desktop_entry_and_its_appstream_data_are_valid() {
    let stem = project().join("desktop/panel/data/org.xtc.Panel");
    let stem = stem.display();
    let home = Home::default();
    assert_eq!(
        home.sh(&format!("desktop-file-validate '{stem}.desktop'")),
        ""
    );
    home.sh(&format!(
        "appstreamcli validate --no-net '{stem}.metainfo.xml'"
    ));
}

#[test]
fn the_panel_needs_none_of_the_trackers_libraries() {
    let home = Home::default();
    let of_panel = home.sh("ldd bin/xtc-panel");
    let of_tracker = home.sh("ldd bin/xtc-track");
    for name in ["libdlib", "libblas", "liblapack"] {
        assert!(of_tracker.contains(name), "{of_tracker}");
        assert!(!of_panel.contains(name), "{of_panel}");
    }
}

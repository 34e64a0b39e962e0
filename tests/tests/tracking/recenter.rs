//! The system-wide filter with a tracker whose forward is not toward the speakers.

use xtc_tests::pipewire::{Desktop, Version};
use xtc_tests::programs::{eventually, free_port, opentrack_packet, while_sending};

use crate::trackers::osc_packet;

fn wait_for_pose(desktop: &Desktop, x: f64, yaw: f64) {
    eventually(&format!("the head is at {x} m and {yaw} degrees"), || {
        let pose = &desktop.status()["pose"];
        let is_near =
            |key: &str, to: f64| pose[key].as_f64().is_some_and(|it| (it - to).abs() < 1e-4);
        is_near("x", x) && is_near("y", 0.0) && is_near("yaw", yaw)
    });
}

#[test]
fn an_osc_tracker_that_starts_at_137_degrees_is_recentered_for_good() {
    let desktop = Desktop::new(Version::Installed);
    let port = free_port();
    desktop.xtc(&format!("install --tracker osc://127.0.0.1:{port}"));
    assert!(desktop.status()["pose"].is_null());
    desktop
        .home
        .refuses("xtc pipewire recenter", "no pose arrives");

    while_sending(port, &osc_packet("/ypr", &[137.0, 0.0, 0.0]), || {
        wait_for_pose(&desktop, 0.0, 137.0);
        let text = desktop.xtc("status");
        assert!(text.contains("turned 137 degrees left"), "{text}");
        assert!(text.contains("xtc pipewire recenter"), "{text}");

        desktop.xtc("recenter");
        wait_for_pose(&desktop, 0.0, 0.0);
        // The first of these makes a new engine, and the others a new graph.
        desktop.xtc("set --span 30");
        desktop.xtc("set --channels 5.1");
        desktop.xtc("set --channels stereo");
        desktop.wait_for_state("idle");
        wait_for_pose(&desktop, 0.0, 0.0);
        desktop.assert_sounds_like("xtcfilter span=30", 1.0);
    });
    // Turned on by 53 degrees, the tracker's own angle has gone past 180.
    while_sending(port, &osc_packet("/ypr", &[-170.0, 0.0, 0.0]), || {
        wait_for_pose(&desktop, 0.0, 53.0);
    });
}

#[test]
fn opentrack_is_recentered_in_its_place_too() {
    let desktop = Desktop::new(Version::Installed);
    desktop.xtc("install");
    desktop.home.refuses("xtc pipewire recenter", "no tracker");

    let port = free_port();
    desktop.xtc(&format!("set --tracker opentrack://127.0.0.1:{port}"));
    while_sending(port, &opentrack_packet(0.3, -20.0), || {
        wait_for_pose(&desktop, 0.3, -20.0);
        desktop.xtc("recenter");
        wait_for_pose(&desktop, 0.0, 0.0);
    });
    while_sending(port, &opentrack_packet(0.25, -30.0), || {
        wait_for_pose(&desktop, -0.05, -10.0);
        let text = desktop.xtc("status");
        let line = "Head: 5 cm left, 0 cm forward, turned 10 degrees right\n";
        assert!(text.contains(line), "{text}");
    });
}

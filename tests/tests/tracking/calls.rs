//! The system-wide filter keeps the camera closed for a call.

use std::time::{Duration, Instant};

use xtc_tests::pipewire::{Desktop, Version};
use xtc_tests::programs::{Process, eventually};
use xtc_tests::signal::noise;

use crate::camera::{is_camera_open, wait_for_camera};

/// Several times as long as the service takes to notice sound.
const RING: Duration = Duration::from_secs(2);

/// The camera is missing, so its tracker runs at little cost.
fn desktop_with_camera() -> Desktop {
    let desktop = Desktop::new(Version::Installed);
    let camera = desktop.home.path("unplugged");
    let camera = camera.display();
    desktop.xtc(&format!("install --tracker camera --camera '{camera}'"));
    let sound = noise(1, 1, 8000 * 200, 0.1);
    desktop.home.write_wav("ring.wav", 8000, &sound);
    desktop
}

fn start(desktop: &Desktop, command: &str) -> Process {
    let script = format!("exec {command}");
    Process::start(desktop.home.command("sh").args(["-c", &script]))
}

fn assert_stays_closed(desktop: &Desktop, about: &str) {
    let started = Instant::now();
    eventually("the ring is over", || {
        assert!(!is_camera_open(desktop), "{about}");
        started.elapsed() > RING
    });
}

#[test]
fn no_kind_of_ring_opens_the_camera() {
    let desktop = desktop_with_camera();
    let browser = "application.process.id = 7 application.process.binary = browser";
    let record = format!("pw-record -P '{{ {browser} media.role = Other }}' /dev/null");
    let _microphone = start(&desktop, &record);
    eventually("the browser records", || {
        desktop.home.sh("pw-link -l").contains("pw-record")
    });
    for options in [
        "--media-role Notification",
        "--media-role Other -P '{ application.name = \"ZOOM VoiceEngine\" }'",
        &format!("--media-role Other -P '{{ {browser} }}'"),
        "--media-role Communication",
    ] {
        let ring = start(&desktop, &format!("pw-play {options} ring.wav"));
        desktop.wait_for_state("playing");
        assert_stays_closed(&desktop, options);
        wait_for_camera(&desktop, "cause", "call");
        drop(ring);
        desktop.wait_for_state("idle");
    }
    assert_stays_closed(&desktop, "after the rings");
}

#[test]
fn a_call_closes_the_camera_while_music_plays_and_an_alert_does_not() {
    let desktop = desktop_with_camera();
    let _alert = start(&desktop, "pw-play --media-role Notification ring.wav");
    let _music = desktop.start_tone(0.1, 0.1);
    eventually("music opens it", || is_camera_open(&desktop));

    let call = start(&desktop, "pw-play --media-role Communication ring.wav");
    wait_for_camera(&desktop, "cause", "so that a call can have it");
    assert!(!is_camera_open(&desktop));
    drop(call);
    eventually("it opens after the call", || is_camera_open(&desktop));

    let _video = start(
        &desktop,
        "gst-launch-1.0 pipewiresrc stream-properties=p,media.role=Camera,node.autoconnect=false \
         ! video/x-raw ! fakesink",
    );
    wait_for_camera(&desktop, "cause", "so that a call can have it");
}

//! `--tracker camera`, with a clip for a camera.

use xtc_tests::camera::ClipCamera;
use xtc_tests::files::data;
use xtc_tests::pipewire::{Desktop, OWN_PROFILE, Version};
use xtc_tests::programs::{Home, eventually};
use xtc_tests::signal::*;

pub(super) fn is_camera_open(desktop: &Desktop) -> bool {
    let mut processes = desktop.home.our_processes().into_iter();
    processes.any(|(_, command_line)| command_line.contains("xtc-track"))
}

pub(super) fn wait_for_camera(desktop: &Desktop, key: &str, words: &str) {
    eventually(&format!("the camera's {key} is {words}"), || {
        desktop.status()["camera"][key].to_string().contains(words)
    });
}

fn stored_seat(desktop: &Desktop) -> Option<String> {
    let profile = desktop.home.text(OWN_PROFILE);
    let line = profile.lines().find(|line| line.starts_with("camera-seat"));
    line.map(Into::into)
}

#[test]
#[cfg_attr(not(test_data), ignore = "needs XTC_TEST_DATA")]
fn the_camera_follows_while_sound_plays_and_its_seat_outlasts_a_login() {
    let mut desktop = Desktop::new(Version::Installed);
    let clip = data("camera/sway.mp4");
    desktop.xtc("install");
    desktop.xtc(&format!(
        "set --tracker camera --camera '{}'",
        clip.display()
    ));
    wait_for_camera(&desktop, "state", "idle");
    assert!(!is_camera_open(&desktop));

    let tone = desktop.start_tone(0.1, 0.1);
    eventually("the seat is stored", || stored_seat(&desktop).is_some());
    // A centered tone leaves both speakers alike, unless the listener is nearer to one of them.
    eventually("the speakers are aimed at a listener aside", || {
        let recorder = desktop.record("speakers", 2);
        std::thread::sleep(std::time::Duration::from_secs(1));
        let heard = recorder.finish(&desktop);
        !heard[0].is_empty() && error_db(&heard[..1], &heard[1..]) > -20.0
    });
    desktop.xtc("off");
    eventually("off lets the camera go", || !is_camera_open(&desktop));
    desktop.xtc("on");
    eventually("on opens it", || is_camera_open(&desktop));
    drop(tone);
    eventually("silence lets it go", || !is_camera_open(&desktop));

    let seat = stored_seat(&desktop).unwrap();
    desktop.log_in();
    desktop.wait_for_state("idle");
    let _tone = desktop.start_tone(0.1, 0.1);
    wait_for_camera(&desktop, "state", "tracking");
    assert_eq!(stored_seat(&desktop).as_ref(), Some(&seat));

    desktop.xtc("recenter");
    eventually("a seat is taken again", || stored_seat(&desktop).is_some());
    desktop.home.kill_ours("xtc-track");
    wait_for_camera(&desktop, "state", "failed");
    wait_for_camera(&desktop, "state", "tracking");
}

#[test]
fn a_missing_camera_is_named_and_the_sound_goes_on() {
    let desktop = Desktop::new(Version::Installed);
    let camera = desktop.home.path("unplugged");
    desktop.xtc(&format!(
        "install --tracker camera --camera '{}'",
        camera.display()
    ));
    let tone = desktop.start_tone(0.1, 0.1);
    wait_for_camera(&desktop, "cause", "unplugged");
    assert!(desktop.xtc("status").contains("Camera: "));
    drop(tone);
    desktop.assert_sounds_like("xtcfilter", 1.0);

    // A program that is paused may go on playing silence.
    let _silence = desktop.start_playing(&silence(2, 48000 * 100));
    desktop.wait_for_state("playing");
    wait_for_camera(&desktop, "state", "idle");
    assert!(!is_camera_open(&desktop));
}

#[test]
#[cfg_attr(not(test_data), ignore = "needs XTC_TEST_DATA")]
fn the_commands_track_a_clip() {
    let home = Home::default();
    let clip = data("camera/sway.mp4");
    let table = home.sh(&format!("xtc track --csv --video '{}'", clip.display()));
    assert_eq!(table.lines().next(), Some("time_s,x_m,y_m,yaw_deg"));
    assert_eq!(table.lines().count(), 241);

    let camera = ClipCamera::with_still_listener(&home);
    home.sh(&format!(
        "ffmpeg -v error -f lavfi -i anullsrc=r=8000 -t 300 long.flac
         xtc profile save desk --tracker camera --camera '{}'",
        camera.path().display()
    ));
    let play = "exec xtc play --profile desk --sink 'fakesink sync=true' long.flac 2>said";
    home.write("said", "");
    let player = xtc_tests::programs::Process::start(home.command("sh").args(["-c", play]));
    eventually("the seat is stored", || {
        let profile = home.text(".config/xtc/profiles/desk.toml");
        profile.contains("camera-seat")
    });
    camera.start_swaying();
    eventually("the head is 10 cm aside", || {
        home.text("said").contains("x +0.10")
    });
    drop(player);
    eventually("the tracker ends with the player", || {
        home.our_processes().is_empty()
    });
}

#[test]
fn no_audio_program_links_video_code() {
    let libraries = Home::default().sh("ldd bin/xtc plugins/libgstxtc.so ladspa/xtc.so");
    for name in ["libdlib", "libgtk", "libadwaita", "libgstvideo"] {
        assert!(!libraries.contains(name), "{libraries}");
    }
}

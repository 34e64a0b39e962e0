//! The control panel's real window, used with the keyboard.

use xtc_tests::check;
use xtc_tests::ears::{self, Head};
use xtc_tests::files::data;
use xtc_tests::panel::{MAIN_TITLE, Panel};
use xtc_tests::pipewire::{Desktop, OWN_PROFILE, SimulatedHead, Version, microphone_places};
use xtc_tests::programs::{Home, eventually, project};
use xtc_tests::signal::*;

const HEAD_COLOR: [u8; 3] = [255, 120, 0];
/// In a dark window.
const TROUBLE_COLOR: [u8; 3] = [95, 75, 28];
const MARK_COLOR: [u8; 3] = [46, 194, 125];

fn wait_for_setting(desktop: &Desktop, name: &str, value: &str) {
    eventually(&format!("{name} is {value}"), || {
        desktop.status()["settings"][name] == value
    });
}

/// Waits until the filter has the change too, since the profile is written first.
fn wait_for_edits(desktop: &Desktop) {
    desktop.home.sh("flock .config/xtc true");
}

#[test]
fn the_first_run_installs_what_was_typed_and_the_controls_change_the_sound() {
    let mut sinks = Desktop::usual_sinks();
    sinks[0].description = "<b>Bose & Sons".into();
    let desktop = Desktop::with(Version::Installed, 48000, &sinks);
    let panel = Panel::open(&desktop.home, false);
    panel.wait_for("Setup: Speakers");
    eventually("the left speaker alone plays", || {
        let recorder = desktop.record("speakers", 2);
        panel.press("alt+l");
        eventually("the cue starts", || desktop.has("xtc"));
        eventually("the cue ends", || !desktop.has("xtc"));
        let heard = recorder.finish(&desktop);
        peak(&heard[..1]) > 0.1 && peak(&heard[1..]) < 1e-6
    });
    panel.press("alt+n");
    panel.wait_for("Setup: Distances");
    panel.write("wide");
    panel.press("Return");
    panel.wait_for("That Did Not Work");
    panel.press("Return");
    panel.wait_for("Setup: Distances");
    panel.press("alt+s ctrl+a");
    panel.write("54,5");
    panel.press("alt+h ctrl+a");
    panel.write("30in");
    panel.press("Return");
    panel.wait_for("Setup: Purpose");
    panel.press("alt+n");
    panel.wait_for("Setup: Center");
    desktop.wait_for_state("idle");
    wait_for_edits(&desktop);
    let typed = "xtcfilter speaker-spacing=0.545 distance=0.762";
    desktop.assert_sounds_like(&format!("{typed} max-boost=6"), 1.0);

    panel.press("alt+t");
    desktop.wait_for_state("playing");
    panel.press("alt+e Right Right");
    wait_for_setting(&desktop, "listener-x", "0.01");
    panel.press("alt+n");
    panel.wait_for("Setup: Compare");
    desktop.wait_for_state("idle");
    panel.press("alt+n");
    panel.wait_for("Setup: Ready");
    panel.press("alt+d");
    panel.wait_for(MAIN_TITLE);

    let tone = desktop.start_tone(0.05, 0.0);
    desktop.wait_for_state("playing");
    let take = || {
        let recorder = desktop.record("speakers", 2);
        for (keys, boost) in [("alt+w Home Right", "1"), ("End Left Left Left", "15")] {
            panel.press(keys);
            wait_for_setting(&desktop, "max-boost", boost);
        }
        for is_on in [false, true] {
            panel.press("alt+o");
            eventually("it is switched", || desktop.status()["on"] == is_on);
            wait_for_edits(&desktop);
            recorder.wait_for_sound(&desktop, 0.4);
        }
        let heard = recorder.finish(&desktop);
        // Plain stereo leaves the right speaker silent, and the filter does not.
        let right_peaks: Vec<f64> = heard[1][9600..]
            .chunks(2400)
            .map(|part| peak(&[part.to_vec()]))
            .collect();
        assert!(least(right_peaks.clone()) < 1e-5 && most(right_peaks) > 0.005);
        clicks_db(&heard, 0.05)
    };
    check!(desktop.unbroken_take(-70.0, take), ..-70.0, "clicks");
    drop(tone);
    panel.close();
    desktop.assert_sounds_like(&format!("{typed} max-boost=15 listener-x=0.01"), 1.0);
}

#[test]
fn it_follows_the_command_line_and_fits_a_phone() {
    let desktop = Desktop::new(Version::Installed);
    let panel = Panel::open(&desktop.home, true);
    panel.wait_for("Setup: Speakers");
    desktop.xtc("install --listener-x 0.2");
    panel.resize(MAIN_TITLE, 360, 700);
    eventually("the head is at the right", || {
        panel.screenshot().offset_of(HEAD_COLOR) > Some(20.0)
    });
    desktop.xtc("set --listener-x 0 --max-boost 3");
    eventually("it is back", || {
        panel
            .screenshot()
            .offset_of(HEAD_COLOR)
            .is_some_and(|x| x.abs() < 2.0)
    });
    panel.press("alt+w Right");
    wait_for_setting(&desktop, "max-boost", "4");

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
    desktop.xtc(&format!(
        "install --camera '{}'",
        data("camera/sway.mp4").display()
    ));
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

    panel.press("alt+1");
    let _tone = desktop.start_tone(0.1, 0.1);
    // The clip sways by 12 cm, which is 16 pixels.
    for side in [1.0, -1.0] {
        eventually("the head is aside", || {
            let offset = panel.screenshot().offset_of(HEAD_COLOR);
            offset.is_some_and(|pixels| (11.0..20.0).contains(&(side * pixels)))
        });
    }
    panel.close();
}

#[test]
fn the_measuring_steps_end_in_a_profile_for_that_head() {
    let kemar = Head::mit_kemar();
    let desktop = Desktop::with(Version::Installed, kemar.rate, &Desktop::usual_sinks());
    let head = SimulatedHead::start(&desktop, &microphone_places(&kemar, 40.0, &[0.0]));
    desktop.xtc("install --span 40 --distance 1.4");
    let panel = Panel::open(&desktop.home, false);
    panel.resize(MAIN_TITLE, 680, 760);
    let file = desktop.home.path(".local/share/xtc/heads/head-1.sofa");
    let is_measuring = || desktop.status()["problem"].to_string().contains("measured");
    panel.press("alt+3 alt+t alt+s");
    eventually("it waits for the microphone", is_measuring);
    eventually("it plays", || {
        panel.press("alt+o");
        desktop.has("xtc")
    });
    eventually("the left ear is done", || {
        file.with_added_extension("takes").exists()
    });
    head.move_to(&desktop, 1);
    eventually("the right ear and the proof are done", || {
        panel.press("alt+o");
        !is_measuring()
    });
    eventually("the new head is used", || {
        panel.press("alt+u");
        desktop.status()["profile"] == "my-head"
    });
    panel.close();
    let element = format!(
        "xtcfilter span=40 distance=1.4 hrtf-file={}",
        file.display()
    );
    check!(
        ears::separation(&kemar.plant(40.0), &ears::filter(&element, 48000)),
        24.8..,
        "the result"
    );
    desktop.assert_sounds_like(&element, 1.0);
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

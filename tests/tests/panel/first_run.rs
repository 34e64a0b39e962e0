//! The first run, and going through it again.

use xtc_tests::panel::{MAIN_TITLE, Panel};
use xtc_tests::pipewire::{Desktop, OWN_PROFILE, Sink, Version};
use xtc_tests::programs::eventually;
use xtc_tests::signal::*;

use crate::steps::{open_installed, wait_for_edits, wait_for_setting};

const FULL_PROFILE: &str = "--span 33.3 --distance 1.234 --stage 70 --max-boost 7 --gain -9 \
    --listener-x 0.02 --tracker camera --camera none.mp4 --field-of-view 70";

/// Presses the keys once for each of the steps that they lead to.
fn go_to(panel: &Panel, keys: &str, steps: &str) {
    for step in steps.split(' ') {
        panel.press(keys);
        panel.wait_for(&format!("Setup: {step}"));
    }
}

#[test]
fn by_keyboard_alone_it_installs_what_was_typed() {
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
    go_to(&panel, "Return", "Distances");

    // Enter goes on with neither of these.
    panel.write("70\t1,5\n");
    panel.wait_for_words("If you mean 1.5 m");
    assert!(!panel.find("button", "Next").is_sensitive());
    panel.press("alt+s ctrl+a");
    panel.write("150\t80\n");
    panel.wait_for_words("139° apart");
    assert!(panel.has_window("Setup: Distances"));

    panel.press("alt+s ctrl+a");
    panel.write("70\t120\n");
    panel.wait_for("Setup: Purpose");
    go_to(&panel, "Return", "Center");
    desktop.wait_for_state("idle");
    wait_for_edits(&desktop);
    let typed = "xtcfilter speaker-spacing=0.7 distance=1.2 stage=90 max-boost=6";
    desktop.assert_sounds_like(typed, 1.0);

    panel.press("alt+t");
    desktop.wait_for_state("playing");
    panel.press("alt+e Right Right");
    wait_for_setting(&desktop, "listener-x", "-0.01");
    go_to(&panel, "alt+b", "Purpose Distances");
    panel.write("30in\n");
    panel.wait_for("Setup: Purpose");
    go_to(&panel, "alt+n", "Center Compare Ready");
    panel.press("alt+d");
    panel.wait_for(MAIN_TITLE);
    panel.close();
    desktop.assert_sounds_like(
        &format!("{typed} speaker-spacing=0.762 listener-x=-0.01"),
        1.0,
    );
}

#[test]
fn it_starts_in_the_locales_unit_and_takes_no_mono_or_dummy_output() {
    let mut mono = Sink::stereo("mono", 1000);
    mono.positions = "MONO";
    let mut desktop = Desktop::with(Version::Installed, 48000, &[mono]);
    desktop.home.set_variable("LC_MEASUREMENT", "en_US.UTF-8");
    let panel = Panel::open(&desktop.home, false);
    panel.wait_for("Setup: Speakers");
    panel.wait_for_words("This output is mono");
    assert!(!panel.find("button", "Next").is_sensitive());
    desktop.plug_in(&Sink::stereo("auto_null", 500));
    desktop.unplug("mono");
    panel.wait_for_words("a missing sound card");
    desktop.plug_in(&Sink::stereo("speakers", 1000));
    desktop.unplug("auto_null");
    eventually("it can go on", || {
        panel.find("button", "Next").is_sensitive()
    });

    go_to(&panel, "alt+n", "Distances");
    panel.write("20\t40\n");
    panel.wait_for("Setup: Purpose");
    go_to(&panel, "alt+g alt+n", "Center");
    wait_for_setting(&desktop, "distance", "1.016");
    assert_eq!(desktop.status()["settings"]["speaker-spacing"], "0.508");
    assert!(desktop.status()["settings"]["stage"].is_null());
}

#[test]
fn setting_up_again_changes_only_what_is_changed_and_can_be_cancelled() {
    let desktop = Desktop::new(Version::Installed);
    let panel = open_installed(&desktop, FULL_PROFILE);
    let files = || [OWN_PROFILE, ".config/xtc/pipewire.json"].map(|it| desktop.home.text(it));
    let before = files();
    let set_up_again = || {
        panel.choose_from_menu("Set Up Again");
        panel.wait_for("Setup: Speakers");
    };

    set_up_again();
    go_to(&panel, "alt+n", "Distances Purpose Center Compare Ready");
    panel.press("alt+d");
    panel.wait_for(MAIN_TITLE);
    // Jobs end in their order, so the setup's is over when this one is.
    panel.press("ctrl+t");
    eventually("it is off", || desktop.status()["on"] == false);
    desktop.xtc("on");
    assert_eq!(files(), before);

    let mut expected = desktop.status()["settings"].clone();
    eventually("the window has seen that", || {
        panel.shows(|name| name == "On")
    });
    set_up_again();
    go_to(&panel, "alt+n", "Distances");
    panel.write("90\n");
    panel.wait_for("Setup: Purpose");
    go_to(&panel, "alt+n", "Center");
    wait_for_setting(&desktop, "speaker-spacing", "0.9");
    expected["speaker-spacing"] = "0.9".into();
    assert_eq!(desktop.status()["settings"], expected);

    panel.press("alt+e Left Escape");
    panel.wait_for(MAIN_TITLE);
    panel.close();
    assert_eq!(files(), before);
}

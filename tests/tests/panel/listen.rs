//! The page for every day.

use std::time::Duration;

use xtc_tests::check;
use xtc_tests::ears::Head;
use xtc_tests::panel::{MAIN_TITLE, Panel, are_alike};
use xtc_tests::pipewire::{Desktop, OWN_PROFILE, Version};
use xtc_tests::programs::eventually;
use xtc_tests::signal::*;

use crate::steps::{open_installed, wait_for_edits, wait_for_setting};

const SPOT_COLOR: [u8; 3] = [53, 133, 227];
const MUSIC: &str = "--span 40 --stage 70 --max-boost 6";

/// By how many frames a centered sound leads at KEMAR's right ear, with KEMAR in the seat.
fn lead_at_the_right_ear(desktop: &Desktop) -> f64 {
    let center = noise(1, 1, 20000, 0.2).remove(0);
    let speakers = desktop.play(&[center.clone(), center.clone()], 2);
    let ears = through(&speakers, &Head::mit_kemar().plant_taps(40.0, 0.0));
    let [left, right] = [0, 1].map(|ear| find(&ears[ear], &center) as f64);
    left - right
}

/// How far to the left of the window's middle the outermost spot of the picture is.
fn reach_in_pixels(panel: &Panel) -> usize {
    let picture = panel.screenshot();
    let [_, middle] = panel.place_of(&panel.find("image", "Where sounds are heard"));
    let rows = picture.pixels.chunks(picture.width).skip(middle - 110);
    let edge = |row: &[[u8; 3]]| row.iter().position(|pixel| are_alike(pixel, SPOT_COLOR));
    let leftmost = rows.take(220).filter_map(edge).min();
    leftmost.map_or(0, |x| picture.width / 2 - x)
}

#[test]
fn the_center_slider_moves_the_sound_as_it_is_labeled() {
    let desktop = Desktop::with(
        Version::Installed,
        Head::mit_kemar().rate,
        &Desktop::usual_sinks(),
    );
    let panel = open_installed(&desktop, MUSIC);
    panel.press("alt+f");
    for (key, words, side) in [
        ("End", "cm to the right", 1.0),
        ("Home", "cm to the left", -1.0),
    ] {
        eventually("the slider has moved", || {
            panel.press(&format!("alt+e {key}"));
            panel.shows(|name| name.ends_with(words))
        });
        wait_for_edits(&desktop);
        let take = || -side * lead_at_the_right_ear(&desktop);
        check!(desktop.unbroken_take(-2.0, take), -30.0..-2.0, "{words}");
    }
}

#[test]
fn width_changes_the_stage_and_its_picture_and_undo_restores_the_sound() {
    let desktop = Desktop::new(Version::Installed);
    let panel = open_installed(&desktop, MUSIC);
    panel.wait_for_words("Music fills about");
    eventually("the stage is drawn", || reach_in_pixels(&panel) > 0);
    let first_reach = reach_in_pixels(&panel);

    panel.press("alt+w End");
    wait_for_setting(&desktop, "stage", "120");
    desktop.assert_sounds_like("xtcfilter span=40 stage=120 max-boost=9.6", 1.0);
    eventually("it is drawn wider", || {
        reach_in_pixels(&panel) > first_reach + 10
    });
    panel.press("alt+g");
    wait_for_setting(&desktop, "stage", "");
    desktop.assert_sounds_like("xtcfilter span=40", 1.0);
    panel.press("ctrl+z ctrl+z");
    wait_for_setting(&desktop, "stage", "70");
    desktop.assert_sounds_like("xtcfilter span=40 stage=70 max-boost=6", 1.0);

    // The page scrolls under the wheel, and the slider stays.
    let before = desktop.home.text(OWN_PROFILE);
    panel.resize(MAIN_TITLE, 680, 700);
    let slider = panel.find("slider", "Width");
    let [_, y] = panel.place_of(&slider);
    panel.scroll_over(&slider);
    eventually("the page scrolls", || panel.place_of(&slider)[1] < y);
    panel.press("alt+o");
    panel.wait_for_words("In plain stereo, all sound stays");
    assert_eq!(desktop.home.text(OWN_PROFILE), before);
    panel.close();
}

/// The window looks for news every 0.4 s, so for some of these it comes while the switch slides.
#[test]
fn a_toggle_right_after_another_change_is_not_lost() {
    let desktop = Desktop::new(Version::Installed);
    let panel = open_installed(&desktop, MUSIC);
    for (step, is_on) in (0..).zip([false, true].repeat(6)) {
        desktop.xtc(&format!("set --gain=-{}", 7 + step));
        std::thread::sleep(step * Duration::from_millis(30));
        panel.press("alt+o");
        eventually("it is switched", || desktop.status()["on"] == is_on);
    }
    panel.close();
}

#[test]
fn the_controls_make_no_click_and_the_words_say_what_is_so() {
    let mut desktop = Desktop::new(Version::Installed);
    let panel = open_installed(&desktop, MUSIC);
    let tone = desktop.start_tone(0.05, 0.0);
    desktop.wait_for_state("playing");
    let take = || {
        let recorder = desktop.record("speakers", 2);
        for (keys, stage) in [("alt+w Home Right", "41"), ("End Left Left Left", "117")] {
            panel.press(keys);
            wait_for_setting(&desktop, "stage", stage);
        }
        for is_on in [false, true] {
            panel.press("alt+o");
            eventually("it is switched", || desktop.status()["on"] == is_on);
            wait_for_edits(&desktop);
            recorder.wait_for_sound(&desktop, 0.4);
        }
        let heard = recorder.finish(&desktop);
        // Plain stereo leaves the right speaker silent, and the filter does not.
        let parts = heard[1][9600..].chunks(2400);
        let right_peaks: Vec<f64> = parts.map(|part| peak(&[part.to_vec()])).collect();
        assert!(least(right_peaks.clone()) < 1e-5 && most(right_peaks) > 0.005);
        clicks_db(&heard, 0.05)
    };
    check!(desktop.unbroken_take(-70.0, take), ..-70.0, "clicks");
    drop(tone);
    panel.close();

    desktop.log_out();
    let panel = Panel::open(&desktop.home, false);
    panel.wait_for_words("Not working");
    panel.wait_for_words("In plain stereo, all sound stays");
}

#[test]
fn profiles_are_saved_renamed_and_deleted() {
    let desktop = Desktop::new(Version::Installed);
    desktop.home.sh("xtc profile save 'R&B_mix' --span 30");
    let panel = open_installed(&desktop, MUSIC);
    let has = |name: &str| {
        desktop
            .home
            .path(&format!(".config/xtc/profiles/{name}.toml"))
            .exists()
    };
    panel.press("alt+p");
    panel.activate("button", "Rename R&B_mix");
    panel.wait_for("Rename Profile");
    for (typed, cause) in [
        ("a/b", "cannot have a slash"),
        ("System-Wide", "Another profile has"),
    ] {
        panel.press("ctrl+a");
        panel.write(&format!("{typed}\n"));
        panel.wait_for_words(cause);
    }
    panel.press("ctrl+a");
    panel.write("Films\n");
    eventually("it is renamed", || has("Films") && !has("R&B_mix"));

    panel.wait_for(MAIN_TITLE);
    assert!(!panel.find("button", "Delete system-wide").is_sensitive());
    panel.activate("button", "Delete Films");
    eventually("it is deleted", || !has("Films"));
    panel.activate("button", "Undo");
    eventually("it is back", || has("Films"));

    panel.press("alt+n");
    panel.wait_for("New Profile");
    panel.write("Jazz\n");
    eventually("it is in use", || desktop.status()["profile"] == "Jazz");
    panel.wait_for(MAIN_TITLE);
    panel.close();
}

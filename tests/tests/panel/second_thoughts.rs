//! Changes in the panel can be refused beforehand, and taken back afterward.

use xtc_tests::panel::{MAIN_TITLE, Panel};
use xtc_tests::pipewire::{Desktop, OWN_PROFILE, Version};
use xtc_tests::programs::eventually;

use crate::steps::open_installed;

const QUESTION: &str = "Make It Much Louder.";

#[test]
fn a_drag_is_one_change() {
    let desktop = Desktop::new(Version::Installed);
    let panel = open_installed(&desktop, "--span 30 --stage 35");
    let profile = || desktop.home.text(OWN_PROFILE);
    panel.wait_for_words("Music fills about");
    let [x, y] = panel.place_of(&panel.find("slider", "Width"));

    let mut states = vec![profile()];
    for offsets in [[130, 90, 50], [140, 100, 10]] {
        let mut last = profile();
        panel.drag(&offsets.map(|offset| [x - offset, y]), || {
            eventually("the profile follows", || profile() != last);
            last = profile();
        });
        states.push(last);
    }
    panel.close();
    for earlier in states[..2].iter().rev() {
        desktop.xtc("undo");
        assert_eq!(profile(), *earlier);
    }
}

#[test]
fn removing_is_undone_by_its_toast() {
    let desktop = Desktop::new(Version::Installed);
    let panel = open_installed(&desktop, "--span 30 --gain -9");
    panel.choose_from_menu("Remove xtc");
    panel.wait_for("Setup: Speakers");
    assert_eq!(desktop.status()["installed"], false);
    panel.activate("button", "Undo");
    panel.wait_for(MAIN_TITLE);
    panel.close();
    desktop.assert_sounds_like("xtcfilter span=30 gain=-9", 1.0);
}

#[test]
fn it_asks_before_a_change_that_is_much_louder() {
    let desktop = Desktop::new(Version::Installed);
    let home = &desktop.home;
    // Only when this is switched on is it heard.
    let paths = [4.0, 0.0, 0.0, 4.0].map(|gain| vec![gain]);
    home.write_wav("loud.wav", 48000, &paths);
    desktop.xtc("install --filter-file loud.wav --bypass true");
    let panel = Panel::open(home, false);
    panel.wait_for(MAIN_TITLE);
    for (answer, is_on) in [("alt+c", false), ("alt+m", true)] {
        eventually("it asks", || {
            panel.has_window(QUESTION) || {
                panel.press("alt+o");
                false
            }
        });
        assert_eq!(desktop.status()["on"], false);
        panel.wait_for(QUESTION);
        panel.press(answer);
        eventually("the question has gone", || !panel.has_window(QUESTION));
        home.sh("flock .config/xtc true");
        assert_eq!(desktop.status()["on"], is_on);
        panel.wait_for(MAIN_TITLE);
    }
    panel.close();
}

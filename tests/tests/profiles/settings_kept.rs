//! Settings last through a second install, a change of filter, a new name and another home.

use xtc_tests::files::mit_kemar;
use xtc_tests::pipewire::{Desktop, OWN_PROFILE, Version};
use xtc_tests::programs::Home;

const TUNED: &str = "--span 40 --gain -15 --hrtf-file me.sofa --tracker camera --max-boost 6";

fn tuned_home() -> Home {
    let home = Home::default();
    std::fs::copy(mit_kemar(), home.path("me.sofa")).unwrap();
    home.sh(&format!("xtc pipewire install --speakers dac {TUNED}"));
    home
}

#[test]
fn an_install_with_no_settings_keeps_them() {
    let home = tuned_home();
    let tuned = home.bytes(OWN_PROFILE);
    home.sh("xtc pipewire install --speakers other");
    home.sh("xtc pipewire remove; xtc pipewire install --speakers dac");
    // Release 0.1.1 left nothing but the profiles behind.
    home.sh("xtc pipewire remove; rm .config/xtc/*.json; xtc pipewire install --speakers dac");
    assert!(home.bytes(OWN_PROFILE) == tuned);

    home.sh("xtc profile save films --span 60; xtc pipewire set --profile films --channels 5.1");
    home.sh("xtc pipewire remove; xtc profile rename films cinema");
    let said = home.sh("xtc pipewire install --speakers dac");
    assert!(said.contains("the profile cinema"), "{said}");
    assert!(home.text(".config/xtc/pipewire.json").contains("5.1"));
}

#[test]
fn a_fresh_start_says_what_it_drops() {
    for command in [
        "pipewire install --speakers dac --span 10",
        "profile save system-wide --span 10",
        "pipewire set --profile plain --span 10",
    ] {
        let home = tuned_home();
        let said = home.sh(&format!("xtc profile save plain; xtc {command}"));
        let dropped = said
            .lines()
            .find(|line| line.starts_with("Dropped"))
            .unwrap();
        for words in ["gain -15", "me.sofa", "tracker camera", "max-boost 6"] {
            assert!(dropped.contains(words), "{said}");
        }
        assert!(!dropped.contains("span"), "{said}");
        assert!(!home.text(OWN_PROFILE).contains("gain"));
    }
}

#[test]
fn the_other_filters_settings_wait_for_it() {
    let home = tuned_home();
    let sorted_lines = || {
        let mut lines: Vec<String> = home.text(OWN_PROFILE).lines().map(Into::into).collect();
        lines.sort();
        lines
    };
    home.sh("xtc pipewire set --listener-x 0.02 --camera-mirrored true");
    let tuned = sorted_lines();
    home.sh("xtc pipewire set --filter race; xtc pipewire set --filter xtc");
    assert_eq!(sorted_lines(), tuned);

    home.sh("xtc pipewire set --filter race --attenuation 3; xtc pipewire set --span 50");
    let said = home.sh("xtc pipewire set --filter xtc");
    for words in [
        "--span 50",
        "me.sofa",
        "--tracker camera",
        "--listener-x 0.02",
    ] {
        assert!(said.contains(words), "{said}");
    }
    let said = home.sh("xtc pipewire set --filter race");
    assert!(said.contains("--attenuation 3"), "{said}");
}

#[test]
fn a_profile_works_in_another_home() {
    let first = Home::default();
    std::fs::copy(mit_kemar(), first.path("me.sofa")).unwrap();
    first.sh("xtc profile save a --hrtf-file ~/me.sofa
         xtc profile save b --hrtf-file me.sofa
         ln -s . linked; HOME=$HOME/linked xtc profile save c --hrtf-file me.sofa
         xtc design --hrtf-file me.sofa -o filter.wav");
    let filter = first.bytes("filter.wav");
    let second = Home::default();
    let from = first.path("").display().to_string();
    second.sh(&format!("mv {from}.config {from}me.sofa ."));
    drop(first);
    for name in ["a", "b", "c"] {
        second.sh(&format!("xtc design --profile {name} -o filter.wav"));
        assert!(second.bytes("filter.wav") == filter);
    }
}

#[test]
fn the_sound_follows_a_rename_and_each_undo_even_after_a_login() {
    let mut desktop = Desktop::new(Version::Installed);
    desktop.xtc("install --span 40 --max-boost 6 --gain -9");
    desktop.xtc("install");
    desktop.home.sh("xtc profile rename system-wide Desk");
    desktop.home.sh("xtc profile rename desk desk");
    assert_eq!(desktop.status()["profile"], "desk");
    assert_eq!(desktop.home.sh("xtc profile list"), "desk\n");
    desktop.xtc("set --filter race");
    desktop.xtc("remove");

    desktop.log_in();
    assert_eq!(desktop.xtc("undo"), "Took back removing the filter.\n");
    desktop.assert_sounds_like("racefilter span=40 gain=-9", 1.0);
    desktop.log_in();
    desktop.wait_for_state("idle");
    assert_eq!(desktop.xtc("undo"), "Took back changing filter.\n");
    desktop.assert_sounds_like("xtcfilter span=40 max-boost=6 gain=-9", 1.0);
    desktop.xtc("undo");
    desktop.xtc("undo");
    assert_eq!(desktop.status()["profile"], "system-wide");
    desktop.xtc("undo");
    desktop.assert_sounds_like("identity", 1.0);
    desktop.home.refuses("xtc pipewire undo", "nothing to undo");
}

//! A change that is much louder needs a yes, and rises slowly.

use xtc_tests::check;
use xtc_tests::pipewire::{Desktop, OWN_PROFILE, Version};
use xtc_tests::signal::*;

/// Quiet enough that the limiter hides nothing.
const TONE: f64 = 0.002;
const FIFTH_OF_A_SECOND: usize = 9600;

/// A second of a tone, which is no filter.
fn write_tone(desktop: &Desktop) {
    let tone = sine(440.5, 48000, 48000, 0.5);
    desktop
        .home
        .write_wav("beep.wav", 48000, &[tone.clone(), tone]);
}

/// Makes a change while a tone plays. Returns the level of each fifth of a second, in dB.
fn levels_during(desktop: &Desktop, seconds: f64, change: impl FnOnce()) -> Vec<f64> {
    let _tone = desktop.start_tone(TONE, TONE);
    desktop.wait_for_state("playing");
    let recorder = desktop.record("speakers", 2);
    recorder.wait_for_sound(desktop, 1.0);
    change();
    recorder.wait_for_sound(desktop, seconds);
    let heard = recorder.finish(desktop);
    let pieces = heard[0].chunks_exact(FIFTH_OF_A_SECOND).skip(2);
    let level_db = |piece: &[f32]| 20.0 * (peak(&[piece.to_vec()]) / TONE).log10();
    pieces.map(level_db).collect()
}

/// The most by which a level exceeds all that came before.
fn steepest_rise_db(levels: &[f64]) -> f64 {
    most((1..levels.len()).map(|at| levels[at] - most(levels[..at].to_vec())))
}

#[test]
fn on_a_terminal_it_asks_first() {
    let desktop = Desktop::new(Version::Installed);
    let home = &desktop.home;
    write_tone(&desktop);
    desktop.xtc("install --gain -15");
    home.sh("xtc profile save beep --filter-file beep.wav");
    let quiet = home.text(OWN_PROFILE);
    for command in [
        "pipewire set --filter-file beep.wav",
        "pipewire set --gain -6",
        "pipewire use beep",
        "pipewire install --span 30",
        "profile save system-wide",
        "pipewire remove",
        "pipewire undo; xtc pipewire undo",
    ] {
        let (has_succeeded, screen) = home.answer(&format!("xtc {command}"), "n");
        assert!(
            !has_succeeded && screen.contains("dB louder. Go on?"),
            "{command}: {screen}"
        );
        assert_eq!(home.text(OWN_PROFILE), quiet);
    }
    desktop.assert_sounds_like("xtcfilter gain=-15", 1.0);

    // No ordinary change asks, and neither does one that is not heard yet.
    for command in [
        "set --span 10",
        "off",
        "on",
        "set --filter race",
        "set --filter xtc",
        "off",
    ] {
        assert!(
            home.answer(&format!("xtc pipewire {command}"), "n").0,
            "{command}"
        );
    }
    assert!(
        home.answer("xtc pipewire set --filter-file beep.wav", "n")
            .0
    );
    assert!(!home.answer("xtc pipewire on", "n").0);
    assert!(home.answer("xtc pipewire on", "y").0);
    assert_eq!(desktop.status()["on"], true);
}

#[test]
fn with_nobody_to_ask_it_warns_and_rises_slowly() {
    let desktop = Desktop::new(Version::Installed);
    desktop.xtc("install --gain -15");
    let levels = levels_during(&desktop, 4.5, || {
        let said = desktop.home.sh("xtc pipewire set --gain -6 2>&1");
        assert!(said.contains("about 9 dB louder"), "{said}");
    });
    check!(levels[0], -15.1..-14.9, "the level before");
    check!(steepest_rise_db(&levels), ..1.5, "the steepest rise");
    check!(levels[levels.len() - 1], -6.1..-5.9, "the level after");
}

#[test]
fn a_file_that_is_no_filter_does_not_blast_even_by_an_edit_by_hand() {
    let desktop = Desktop::new(Version::Installed);
    write_tone(&desktop);
    desktop.xtc("install");
    let levels = levels_during(&desktop, 5.0, || {
        desktop
            .home
            .write(OWN_PROFILE, "filter-file = ~/beep.wav\n");
    });
    println!("{levels:.1?}");
    check!(steepest_rise_db(&levels), ..1.5, "the steepest rise");
}

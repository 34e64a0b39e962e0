//! Settings that have no effect, and the way of such notices to the user of each host.

use xtc_tests::programs::Home;
use xtc_tests::rig::Rig;
use xtc_tests::signal::*;

/// The warnings on an element's bus, once it has played.
fn warnings(description: &str) -> Vec<String> {
    let mut rig = Rig::new(description, 48000, 2);
    rig.push(&silence(2, 480), &[480]);
    rig.messages()
}

#[track_caller]
pub(crate) fn assert_notice(description: &str, words: &str) {
    let warnings = warnings(description);
    let is_the_one = matches!(warnings.as_slice(), [only] if only.contains(words));
    assert!(is_the_one, "{description}: {warnings:?}");
}

#[track_caller]
pub(crate) fn assert_no_notice(description: &str) {
    assert_eq!(warnings(description), [""; 0], "{description}");
}

#[test]
fn a_setting_without_effect_is_named_with_what_it_needs() {
    for (element, setting, need) in [
        ("xtcfilter", "beta=0.01", "method=kirkeby"),
        ("xtcfilter", "shape=100:1", "method=kirkeby"),
        ("xtcfilter", "ear-angle=90", "model=sphere"),
        ("xtcfilter", "crosstalk-factor=0.9", "method=sibbald"),
        ("racefilter", "rear-gain=0", "layout=rear"),
        ("racefilter", "side-delay=9", "layout=sides"),
        ("racefilter", "reverb-time=1", "ambience-speakers=2"),
    ] {
        let (name, _) = setting.split_once('=').unwrap();
        let (needed_name, _) = need.split_once('=').unwrap();
        let words = format!("{name} has no effect: it needs {needed_name}");
        assert_notice(&format!("{element} {setting}"), &words);
        assert_no_notice(&format!("{element} {setting} {need}"));
    }
}

#[test]
fn a_setting_that_another_overrules_is_named() {
    let home = Home::default();
    let filter = home.write_wav("filter.wav", 48000, &[vec![1.0]]);
    let with_a_file = format!("strength=0.5 filter-file={}", filter.display());
    for (settings, words) in [
        ("span=30 speaker-spacing=0.4", "span has no effect"),
        ("method=kirkeby beta=1 max-boost=6", "max-boost has no"),
        ("source-azimuth=30", "it needs a mono input"),
        (&with_a_file, "strength has no effect"),
    ] {
        assert_notice(&format!("xtcfilter {settings}"), words);
    }
}

#[test]
fn a_playing_element_gives_each_notice_once() {
    let mut rig = Rig::ahead_of_the_clock("xtcfilter beta=0.01", 48000, 2);
    assert_eq!(rig.messages().len(), 1);
    for (name, value, count) in [("span", 30, 0), ("ear-angle", 90, 1), ("ear-angle", 95, 0)] {
        rig.set(name, value);
        rig.push(&silence(2, 4800), &[480]);
        assert_eq!(rig.messages().len(), count, "{name}={value}");
    }
}

#[test]
fn the_commands_and_the_ladspa_plugin_give_a_notice_once() {
    let home = Home::default();
    home.write_wav("in.wav", 48000, &noise(1, 2, 4800, 0.1));
    for script in [
        "xtc design --beta 0.01 -o filter.wav",
        "xtc render --beta 0.01 in.wav out.wav",
        "xtc report --beta 0.01",
        "xtc profile save p --beta 0.01",
        "ffmpeg -v error -i in.wav -af ladspa=file=xtc:plugin=xtcfilter:controls=c18=1 -f null -",
    ] {
        let said = home.sh(&format!("{script} 2>&1 >/dev/null"));
        let count = said.matches("beta has no effect").count();
        assert_eq!(count, 1, "{script}: {said}");
    }
}

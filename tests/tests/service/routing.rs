//! The filtered sound reaches the speakers, and nothing else.

use xtc_tests::check;
use xtc_tests::pipewire::{Desktop, Sink, Version, mismatch_db};
use xtc_tests::programs::{Process, eventually};
use xtc_tests::rig::run;
use xtc_tests::signal::*;

xtc_tests::on_both_versions! {
    a_laptops_speakers_are_not_taken_for_headphones,
    headphones_are_left_alone_and_the_speakers_may_come_and_go,
    the_output_cannot_be_moved_to_headphones,
    a_surround_sink_gets_sound_only_where_the_layout_says,
    a_streams_very_start_is_filtered,
    a_program_that_was_sent_to_the_headphones_stays_there,
}

fn a_laptops_speakers_are_not_taken_for_headphones(version: Version) {
    let mut laptop = Sink::stereo("speakers", 1000);
    laptop.description = "Tiger Lake-LP Smart Sound Speaker + Headphones".into();
    let desktop = Desktop::with(version, 48000, &[laptop, Sink::stereo("hdmi", 600)]);
    assert!(desktop.xtc("install").starts_with("Sound for speakers "));
    desktop.assert_sounds_like("xtcfilter", 1.0);
}

fn headphones_are_left_alone_and_the_speakers_may_come_and_go(version: Version) {
    const ODD: &str = "desk \"speakers\" } é";
    let mut desktop = Desktop::new(version);
    let odd = Sink::stereo(ODD, 2000);
    desktop.plug_in(&odd);
    desktop.choose("headphones");
    eventually("headphones are chosen", || {
        desktop.default_sink() == "headphones"
    });
    desktop
        .home
        .refuses("xtc pipewire install --speakers nothing", ODD);
    assert!(
        desktop
            .xtc("install")
            .contains("headphones, which is left alone")
    );
    assert_eq!(desktop.status()["speakers"], ODD);

    let tone = desktop.start_tone(0.1, 0.1);
    eventually("it plays plain", || {
        desktop.is_linked("pw-play", "headphones")
    });
    desktop.choose(ODD);
    desktop.wait_for_state("playing");
    desktop.choose("headphones");
    eventually("it plays plain", || {
        desktop.is_linked("pw-play", "headphones")
    });
    drop(tone);

    // They are not there at login, and are plugged in later.
    desktop.log_in();
    eventually("they are missed", || {
        let problem = desktop.status()["problem"].to_string();
        problem.contains("not connected")
    });
    assert!(!desktop.is_linked("xtc_out", "speakers"));
    assert!(!desktop.is_linked("xtc_out", "headphones"));
    desktop.plug_in(&odd);
    eventually("the graph is back", || desktop.is_linked("xtc_out", ODD));
}

fn the_output_cannot_be_moved_to_headphones(version: Version) {
    let desktop = Desktop::new(version);
    desktop.xtc("install");
    let recorder = desktop.record("headphones", 2);
    let output = desktop.id("xtc_out").unwrap();
    let headphones = desktop.serial("headphones").unwrap();
    desktop.home.sh(&format!(
        "pw-metadata {output} target.object {headphones} Spa:Id"
    ));
    desktop.assert_sounds_like("xtcfilter", 1.0);
    assert_eq!(peak(&recorder.finish(&desktop)), 0.0);
}

fn a_surround_sink_gets_sound_only_where_the_layout_says(version: Version) {
    let mut surround = Sink::stereo("speakers", 1000);
    surround.positions = "FL FR RL RR FC LFE";
    let desktop = Desktop::with(version, 48000, &[surround]);
    let input = noise(1, 2, 20000, 0.2);
    // The recording is in the order FL FR FC LFE RL RR.
    desktop.xtc("install");
    desktop.xtc("set --filter race --layout rear --subwoofer 80");
    let played = run("racefilter layout=rear subwoofer=80", 48000, &input);
    let mut expected = silence(6, 20000);
    for (channel, samples) in [0, 1, 3, 4, 5].into_iter().zip(played) {
        expected[channel] = samples;
    }
    let take = || mismatch_db(&desktop.play(&input, 6), &expected, 1.0);
    check!(desktop.unbroken_take(-100.0, take), ..-100.0, "the layout");
}

fn a_streams_very_start_is_filtered(version: Version) {
    let desktop = Desktop::new(version);
    desktop.xtc("install --gain -20");
    let tone = sine(500.0, 48000, 24000, 0.5);
    desktop
        .home
        .write_wav("sudden.wav", 48000, &[tone.clone(), tone]);
    let take = || {
        let recorder = desktop.record("speakers", 2);
        desktop
            .home
            .sh("for time in 1 2 3; do pw-play sudden.wav; done");
        peak(&recorder.finish(&desktop))
    };
    check!(desktop.unbroken_take(0.051, take), 0.049..0.051, "the peak");
}

fn a_program_that_was_sent_to_the_headphones_stays_there(version: Version) {
    let desktop = Desktop::new(version);
    desktop.xtc("install");
    let tone = desktop.start_tone(0.1, 0.1);
    desktop.wait_for_state("playing");
    let stream = desktop.id("pw-play").unwrap();
    let headphones = desktop.serial("headphones").unwrap();
    desktop.home.sh(&format!(
        "pw-metadata {stream} target.object {headphones} Spa:Id"
    ));
    eventually("it has moved", || {
        desktop.is_linked("pw-play", "headphones")
    });
    drop(tone);

    // The session manager remembers that, time after time.
    for _ in 0..2 {
        eventually("it has gone", || !desktop.has("pw-play"));
        let _tone = desktop.start_tone(0.1, 0.1);
        eventually("it plays there", || {
            desktop.is_linked("pw-play", "headphones")
        });
    }
}

/// A smart filter of the user's own that halves the sound, with these further properties.
fn start_users_filter(desktop: &Desktop, properties: &str) -> Process {
    let graph = format!(
        "context.modules = [ {{ name = libpipewire-module-filter-chain args = {{
           filter.graph = {{ nodes = [
             {{ type = builtin name = half label = mixer control = {{ \"Gain 1\" = 0.5 }} }}
           ] inputs = [ \"half:In 1\" ] }}
           audio.position = [ FL FR ]
           capture.props = {{
             node.name = own media.class = Audio/Sink filter.smart = true {properties}
           }}
           playback.props = {{ node.name = own_out node.passive = true }}
         }} }} ]"
    );
    let client = desktop.home.text(".config/pipewire/client.conf");
    desktop.home.write(".config/pipewire/own.conf", client);
    desktop
        .home
        .write(".config/pipewire/own.conf.d/graph.conf", graph);
    let filter = Process::start(desktop.home.command("pipewire").args(["-c", "own.conf"]));
    eventually("the user's filter runs", || desktop.has("own_out"));
    filter
}

#[test]
#[cfg_attr(not(test_backports), ignore = "needs XTC_TEST_BACKPORTS")]
fn the_users_own_smart_filter_is_never_bypassed() {
    let desktop = Desktop::new(Version::Backports);
    for properties in ["filter.smart.target = { node.name = speakers }", ""] {
        // Whichever of the two filters comes first.
        desktop.xtc("install");
        let filter = start_users_filter(&desktop, properties);
        desktop.assert_sounds_like("xtcfilter", 0.5);
        desktop.xtc("remove");
        desktop.xtc("install");
        desktop.assert_sounds_like("xtcfilter", 0.5);
        drop(filter);
        desktop.assert_sounds_like("xtcfilter", 1.0);
    }
}

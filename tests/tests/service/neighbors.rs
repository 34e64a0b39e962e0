//! Whatever else runs on the desktop, the speakers' sound passes the filter exactly once.

use serde_json::json;
use xtc_tests::pipewire::{Desktop, Sink, Version, mismatch_db};
use xtc_tests::programs::{Process, eventually};
use xtc_tests::signal::*;
use xtc_tests::{check, on_both_versions, rig};

on_both_versions! {
    a_loopback_leads_to_the_speakers_or_is_them,
    the_filter_comes_after_easyeffects,
    a_combine_sink_is_filtered_once_and_only_on_the_speakers,
    jack_openal_and_the_echo_canceller_are_filtered,
    a_recorder_of_the_speakers_gets_what_the_manual_says,
}

const PLAY: &str = "pw-play played.wav";

fn choose(desktop: &Desktop, sink: &str) {
    desktop.choose(sink);
    eventually("it is chosen", || desktop.default_sink() == sink);
}

fn a_loopback_leads_to_the_speakers_or_is_them(version: Version) {
    let sinks = [Sink::stereo("speakers", 500), Sink::stereo("other", 1000)];
    let desktop = Desktop::with(version, 48000, &sinks);
    let _loopback = desktop.start_loopback("equalizer", "speakers");
    choose(&desktop, "equalizer");
    assert!(!desktop.xtc("install").contains("left alone"));
    assert_eq!(desktop.status()["speakers"], "speakers");
    desktop.assert_plays_like(PLAY, "speakers", "xtcfilter");

    desktop.xtc("set --speakers equalizer");
    desktop.assert_plays_like(PLAY, "speakers", "xtcfilter");
    desktop.wait_for_state("idle");
}

fn the_filter_comes_after_easyeffects(version: Version) {
    let mut desktop = Desktop::new(version);
    let _bus = desktop.start_bus();
    let effects = desktop.start_easyeffects();
    let _tone = desktop.start_tone(0.25, 0.0);
    let is_taken = || desktop.is_linked("pw-play", "easyeffects_sink");
    eventually("EasyEffects has the tone", is_taken);
    desktop.xtc("install");
    desktop.wait_for_state("playing");
    desktop.assert_tone_sounds_like("xtcfilter");
    assert!(is_taken());

    drop(effects);
    desktop.wait_for_state("playing");
    let _effects = desktop.start_easyeffects();
    eventually("EasyEffects has the tone", is_taken);
    desktop.assert_tone_sounds_like("xtcfilter");

    // Its own links are as it left them, so it can leave the speakers.
    choose(&desktop, "headphones");
    eventually("it has moved", || {
        desktop.is_linked("ee_soe_output_level", "headphones")
    });
    let take = || peak(&desktop.record_during(|| {}));
    check!(desktop.unbroken_take(1e-6, take), ..1e-6, "the speakers");
}

fn a_combine_sink_is_filtered_once_and_only_on_the_speakers(version: Version) {
    let desktop = Desktop::new(version);
    let _pulse = desktop.start_pulse();
    desktop.xtc("install");
    desktop.home.sh("pactl load-module module-combine-sink");
    choose(&desktop, "combined");
    let _tone = desktop.start_tone(0.25, 0.0);
    desktop.wait_for_state("playing");
    desktop.assert_tone_sounds_like("xtcfilter");
    let headphones = desktop.record("headphones", 2);
    desktop.record_during(|| {});
    let headphones = headphones.finish(&desktop);
    assert_eq!(
        [peak(&headphones[..1]), peak(&headphones[1..])],
        [0.25, 0.0]
    );

    // Its streams are linked only once, and must outlive the graph all the same.
    let serial = desktop.serial("xtc_sink");
    desktop.home.kill_ours("serve");
    eventually("there is a new graph", || {
        desktop.serial("xtc_sink") > serial
    });
    desktop.wait_for_state("playing");
    desktop.assert_tone_sounds_like("xtcfilter");
    desktop.xtc("remove");
    desktop.assert_tone_sounds_like("identity");
}

fn jack_openal_and_the_echo_canceller_are_filtered(version: Version) {
    let desktop = Desktop::new(version);
    let _pulse = desktop.start_pulse();
    desktop.xtc("install");
    let jack = "pw-jack mpv --no-config --really-quiet --ao=jack \
                --jack-name=player --jack-port=speakers";
    desktop.assert_plays_like(&format!("{jack} played.wav"), "speakers", "xtcfilter");

    // The echo canceller cannot keep up with a longer period.
    desktop
        .home
        .sh("pw-metadata -n settings 0 clock.force-quantum 1024
         pactl load-module module-echo-cancel sink_name=calls sink_master=speakers \
             source_master=headphones.monitor aec_method=null");
    let mut call = desktop.home.command("pw-play");
    drop(desktop.start_tone(0.25, 0.0));
    let call = Process::start(call.args(["--target", "calls", "tone.wav"]));
    desktop.wait_for_state("playing");
    desktop.assert_tone_sounds_like("xtcfilter");
    drop(call);
    desktop
        .home
        .sh("pw-metadata -n settings 0 clock.force-quantum 0");

    let game = "gst-launch-1.0 filesrc location=tone.wav ! wavparse ! openalsink";
    for (command, name) in [(format!("{jack} tone.wav"), "player"), (game.into(), "gst")] {
        let mut shell = desktop.home.command("sh");
        shell.env("ALSOFT_DRIVERS", "pipewire,pulse");
        let _program = Process::start(shell.args(["-c", &format!("exec {command}")]));
        eventually("status names it", || {
            desktop.status()["playing"].to_string().contains(name)
        });
        desktop.assert_tone_sounds_like("xtcfilter");
        desktop.xtc("remove");
        desktop.assert_tone_sounds_like("identity");
        desktop.xtc("install");
    }
    assert_eq!(desktop.status()["problem"], json!(null));
}

fn a_recorder_of_the_speakers_gets_what_the_manual_says(version: Version) {
    let desktop = Desktop::new(version);
    desktop.xtc("install");
    let input = noise(1, 2, 20000, 0.2);
    let filtered = rig::run("xtcfilter", 48000, &input);
    let of_the_speakers = if desktop.has_smart_filters {
        &input
    } else {
        &filtered
    };
    for (sink, expected) in [("speakers", of_the_speakers), ("xtc_sink", &input)] {
        let take = || {
            let mut record = desktop.home.command("pw-record");
            record.args(["--target", sink, "--format", "f32", "screen.wav"]);
            record.args(["-P", "{ stream.capture.sink = true }"]);
            let mut recorder = Process::start(&mut record);
            desktop.play(&input, 2);
            recorder.signal("INT");
            mismatch_db(&desktop.home.decode("screen.wav", 2), expected, 1.0)
        };
        check!(desktop.unbroken_take(-100.0, take), ..-100.0, "{sink}");
    }
}

//! When the graph goes on purpose, the programs play on, and their level does not jump.

use std::process::Stdio;

use xtc_tests::pipewire::{
    Desktop, SimulatedHead, Sink, Version, steepest_rise_db, tone_levels_db,
};
use xtc_tests::programs::{Process, eventually};
use xtc_tests::signal::*;
use xtc_tests::{check, on_both_versions};

on_both_versions! {
    the_level_rises_slowly_before_the_graph_goes,
    other_programs_get_no_louder_while_a_head_is_measured,
    a_player_is_not_paused,
}

const TONE: f64 = 0.25;

fn the_level_rises_slowly_before_the_graph_goes(version: Version) {
    let sinks = [Sink::stereo("speakers", 1000), Sink::stereo("other", 500)];
    let desktop = Desktop::with(version, 48000, &sinks);
    let _tone = desktop.start_tone(TONE, TONE);
    for (command, last_db) in [
        // The sound goes straight to a new graph, whose virtual speakers have a level of their own.
        ("set --channels 5.1", -16.0..-10.0),
        ("set --speakers other", -0.1..0.1),
        ("remove", -0.1..0.1),
    ] {
        let take = || {
            desktop.xtc("install --speakers speakers --channels stereo --gain -13");
            desktop.wait_for_state("playing");
            let heard = desktop.record_during(|| drop(desktop.xtc(command)));
            let heard = scaled(&heard, 1.0 / TONE);
            let end = part(&heard, heard[0].len() - 14400..);
            check!(tone_levels_db(&end)[0], last_db.clone(), "after {command}");
            steepest_rise_db(&heard[0], 48000)
        };
        check!(
            desktop.unbroken_take(3.0, take),
            ..3.0,
            "the rise at {command}"
        );
    }
}

fn other_programs_get_no_louder_while_a_head_is_measured(version: Version) {
    let desktop = Desktop::new(version);
    let _head = SimulatedHead::start(&desktop, &[vec![vec![0.1]; 2]]);
    desktop.xtc("install --gain -13");
    let _tone = desktop.start_tone(TONE, TONE);
    desktop.wait_for_state("playing");
    let take = || {
        let heard = desktop.record_during(|| {
            let mut measure = desktop.home.command("xtc");
            measure.args([
                "measure",
                "--microphones",
                "1",
                "--span",
                "40",
                "--distance",
                "1",
            ]);
            // Its own check of the microphone must not be taken for another program.
            measure.args(["--level", "-40"]);
            // It waits for Enter before its first sweep.
            let mut measure = Process::start(measure.stdin(Stdio::piped()));
            eventually("it measures", || {
                desktop.status()["problem"].to_string().contains("measured")
            });
            measure.signal("INT");
            desktop.wait_for_state("playing");
        });
        decibels((peak(&heard) / TONE).powi(2))
    };
    check!(
        desktop.unbroken_take(-12.5, take),
        -13.1..-12.5,
        "the loudest"
    );
}

/// WirePlumber pauses players from version 0.5.11 on.
fn a_player_is_not_paused(version: Version) {
    let mut desktop = Desktop::new(version);
    let _bus = desktop.start_bus();
    let _loopback = desktop.start_loopback("equalizer", "speakers");
    let _tone = desktop.start_tone(TONE, 0.0);
    desktop.xtc("install --gain 0");
    let mut mpv = desktop.home.command("mpv");
    mpv.args(["--no-config", "--script=/etc/mpv/scripts/mpris.so"]);
    // mpv 0.35 drops every other one of the tests' long periods, so its own sound is not judged.
    mpv.arg("--volume=0");
    // Its plugin for the bus misuses GLib now and then, which is none of our business.
    mpv.env_remove("G_DEBUG");
    let _player = Process::start(mpv.args(["--ao=pipewire", "tone.wav"]));
    let is_playing = || {
        let answer = desktop.home.attempt(
            "dbus-send --print-reply --dest=org.mpris.MediaPlayer2.mpv /org/mpris/MediaPlayer2 \
             org.freedesktop.DBus.Properties.Get \
             string:org.mpris.MediaPlayer2.Player string:PlaybackStatus",
        );
        String::from_utf8_lossy(&answer.stdout).contains("Playing")
    };
    eventually("the player is on the bus", is_playing);
    desktop.wait_for_state("playing");

    desktop.xtc("set --channels quad");
    desktop.xtc("set --speakers equalizer");
    desktop.choose("equalizer");
    desktop.wait_for_state("playing");
    desktop.xtc("set --channels stereo");
    desktop.assert_tone_sounds_like("xtcfilter gain=0");
    desktop.xtc("remove");
    desktop.assert_tone_sounds_like("identity");
    assert!(is_playing());
}

//! A desktop whose sound server is PulseAudio.

use xtc_tests::pipewire::tone_levels_db;
use xtc_tests::programs::{Home, Process, documented, eventually};
use xtc_tests::signal::*;
use xtc_tests::{check, rig};

/// A private server, with one sink.
fn start_server(home: &Home) -> Process {
    let mut server = home.command("pulseaudio");
    server.args([
        "-n",
        "--exit-idle-time=-1",
        "--load=module-native-protocol-unix",
    ]);
    server.arg("--load=module-null-sink sink_name=speakers format=float32le rate=48000");
    let server = Process::start(&mut server);
    eventually("the server answers", || {
        home.path("run/pulse/native").exists() && home.attempt("pactl info").status.success()
    });
    server
}

/// Records all that the sink plays into `heard.raw`.
fn start_recording(home: &Home) -> Process {
    let mut recorder = home.command("sh");
    recorder.args([
        "-c",
        "exec parec --device speakers.monitor --format float32le --rate 48000 \
         --latency-msec 50 >heard.raw",
    ]);
    let recorder = Process::start(&mut recorder);
    eventually("it records", || {
        home.path("heard.raw")
            .metadata()
            .is_ok_and(|file| file.len() > 0)
    });
    recorder
}

#[test]
fn install_names_the_server_and_the_manuals_recipe_filters() {
    let home = Home::default();
    home.sh("xtc pipewire install --speakers speakers");
    let _server = start_server(&home);
    home.refuses("xtc pipewire status", "PulseAudio");
    home.sh("xtc pipewire remove");
    for command in ["install", "install --speakers speakers"] {
        home.refuses(&format!("xtc pipewire {command}"), "PulseAudio");
    }
    home.refuses("xtc pipewire status", "not installed");

    for command in documented("docs/pipewire.md", "pactl ") {
        home.sh(&command);
    }
    let _recorder = start_recording(&home);
    let tone = left_only(sine(500.0, 48000, 96000, 0.25));
    home.write_wav("tone.wav", 48000, &tone);
    home.sh("paplay tone.wav");
    let mut bytes = home.bytes("heard.raw");
    bytes.truncate(bytes.len() / 8 * 8);
    let recorded = from_bytes(&bytes, 2);
    let is_sound = |sample: &f32| sample.abs() > 0.01;
    let start = recorded[0].iter().position(is_sound).unwrap();
    let end = recorded[0].iter().rposition(is_sound).unwrap();
    let heard = tone_levels_db(&part(&recorded, start..end));
    let expected = tone_levels_db(&rig::run("xtcfilter span=40", 48000, &tone));
    for (heard, expected) in heard.iter().zip(expected) {
        check!(heard - expected, -0.05..0.05, "the recipe's error");
    }
}

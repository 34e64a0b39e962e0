//! `xtc play`.

use std::io::Write;
use std::process::Stdio;

use xtc_tests::programs::{Home, Process, eventually, free_port, opentrack_packet, while_sending};
use xtc_tests::signal::*;
use xtc_tests::{check, rig};

#[test]
fn play_filters_and_prints_the_settings() {
    let home = Home::default();
    let input = noise(3, 2, 9000, 0.3);
    home.write_wav("my song.wav", 48000, &input);
    let printed =
        home.sh("xtc play --span 10 --sink 'wavenc ! filesink location=heard.wav' 'my song.wav'");
    assert_eq!(printed, "xtc play --span 10 'my song.wav'\n");
    let expected = rig::run("xtcfilter span=10", 48000, &input);
    let heard = home.decode("heard.wav", 2);
    check!(error_db(&heard, &expected), ..-140.0, "what was played");
}

#[test]
fn play_shows_the_pose_and_takes_keys() {
    const RIGHT: &str = "\x1b[C";
    const DOWN: &str = "\x1b[B";
    let home = Home::default();
    // Long enough to outlast any wait.
    home.sh("ffmpeg -v error -f lavfi -i anullsrc=r=8000 -t 300 long.flac");
    let port = free_port();
    let play = format!(
        "xtc play --speaker-spacing 1 --tracker opentrack://127.0.0.1:{port} \
         --sink 'fakesink sync=true' long.flac"
    );
    // `script` gives it a terminal, and copies what it shows to a file.
    home.write("screen", "");
    let mut script = home.command("script");
    script.args(["-qfec", &play, "screen"]);
    let mut process = Process::start(script.stdin(Stdio::piped()));
    let Process(terminal) = &mut process;

    while_sending(port, &opentrack_packet(0.1, 20.0), || {
        eventually("the pose is on show", || {
            // A zero may have either sign.
            let screen = home.text("screen").replace("-0.00", "+0.00");
            screen.contains("x +0.10 y +0.00 yaw +20")
        });
    });
    let keys = format!(" {RIGHT}{RIGHT}]{DOWN}q");
    let keyboard = terminal.stdin.as_mut().unwrap();
    keyboard.write_all(keys.as_bytes()).unwrap();
    eventually("it quits", || terminal.try_wait().unwrap().is_some());
    assert!(terminal.wait().unwrap().success());

    let screen = home.text("screen");
    let tuned = "xtc play --span 62 --head-radius 0.092 --bypass true --strength 0.95 --tracker";
    assert!(screen.contains(tuned), "{screen}");
}

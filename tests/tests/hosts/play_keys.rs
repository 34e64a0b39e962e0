//! The keys of `xtc play` that choose between music and binaural sound.

use std::io::Write;
use std::process::Stdio;

use xtc_tests::programs::{Home, Process, eventually};

/// The options of the command that `xtc play` prints after these keys.
fn tuned(home: &Home, options: &str, keys: &str) -> String {
    let play = format!("xtc play {options} --sink 'fakesink sync=true' long.flac");
    // `script` gives it a terminal, and copies what it shows to a file.
    home.write("screen", "");
    let mut script = home.command("script");
    script.args(["-qfec", &play, "screen"]);
    let mut process = Process::start(script.stdin(Stdio::piped()).stdout(Stdio::null()));
    let Process(terminal) = &mut process;

    eventually("it plays", || home.text("screen").contains("  span "));
    let keyboard = terminal.stdin.as_mut().unwrap();
    keyboard.write_all(format!("{keys}q").as_bytes()).unwrap();
    eventually("it quits", || terminal.try_wait().unwrap().is_some());

    let screen = home.text("screen");
    let (_, command) = screen.rsplit_once("xtc play ").unwrap();
    let (options, _) = command.split_once(" long.flac").unwrap();
    options.into()
}

#[test]
fn keys_lead_to_a_stage_and_back() {
    let home = Home::default();
    // Long enough to outlast any wait.
    home.sh("ffmpeg -v error -f lavfi -i anullsrc=r=8000 -t 300 long.flac");
    for (options, keys, expected) in [
        ("--span 40", "m", "--span 40 --stage 90 --max-boost 6"),
        ("--span 60", "+", "--span 60 --stage 120 --max-boost 6"),
        // 6 dB allows 80 degrees, and the steps start from there.
        ("--span 40", "m-", "--span 40 --stage 75 --max-boost 6"),
        ("--span 40", "m+=", "--span 40 --stage 90 --max-boost 8"),
        ("--span 40 --stage 45", "---", "--span 40 --stage 40"),
        ("--span 40", "mg", "--span 40"),
        ("--method kirkeby", "m", "--method kirkeby --stage 90"),
        ("--filter race", "m+g", "--filter race"),
    ] {
        assert_eq!(tuned(&home, options, keys), expected, "after {keys}");
    }
}

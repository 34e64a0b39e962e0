//! `xtc render`.

use xtc_tests::programs::{Home, Process, eventually};
use xtc_tests::signal::*;
use xtc_tests::{check, rig};

#[test]
fn render_gives_the_elements_output_with_no_plugin_installed() {
    let home = Home::default();
    let input = noise(1, 2, 30000, 0.3);
    home.write_wav("a song's name.wav", 44100, &input);
    // The bounds are those of the output's samples: float, 24 bits, and 16 with dither.
    for (options, output, element, bound_db) in [
        (
            "--span 10 --gain -9",
            "out.wav",
            "xtcfilter span=10 gain=-9",
            -140.0,
        ),
        (
            "--limiter off --bypass",
            "out.FLAC",
            "xtcfilter bypass=true",
            -127.0,
        ),
        (
            "--bits 16 --filter race --layout rear",
            "out.wav",
            "racefilter layout=rear",
            -74.5,
        ),
        (
            "--filter race --ambience-speakers 9 --reverb-time 0.3",
            "out.wav",
            "racefilter ambience-speakers=9 reverb-time=0.3",
            -140.0,
        ),
    ] {
        home.sh(&format!(
            r#"GST_PLUGIN_PATH= xtc render {options} "a song's name.wav" {output}"#
        ));
        let expected = rig::run(element, 44100, &input);
        let rendered = home.decode(output, expected.len());
        check!(error_db(&rendered, &expected), ..bound_db, "{options}");
    }
}

/// A home with the output of an earlier render, alone in its folder.
fn home_with_earlier_output() -> Home {
    let home = Home::default();
    home.write("earlier/out.wav", "earlier");
    home
}

fn files_beside_the_output(home: &Home) -> usize {
    std::fs::read_dir(home.path("earlier")).unwrap().count() - 1
}

fn assert_earlier_output_is_untouched(home: &Home) {
    assert_eq!(home.text("earlier/out.wav"), "earlier");
    assert_eq!(files_beside_the_output(home), 0);
}

#[test]
fn a_render_that_fails_says_why_and_loses_nothing() {
    let home = home_with_earlier_output();
    home.write_wav("in.wav", 48000, &noise(2, 2, 1000, 0.1));
    home.sh("ln in.wav same.wav");
    let line = "not sound, but long enough for a decoder to have a good look at it\n";
    home.write("text.wav", line.repeat(50));
    for (arguments, words) in [
        ("in.wav same.wav", "will not be overwritten"),
        ("missing.wav earlier/out.wav", "missing.wav"),
        ("text.wav earlier/out.wav", "text.wav"),
        ("in.wav earlier/out.mp3", ".wav or .flac"),
        ("in.wav nowhere/out.wav", "nowhere/out.wav"),
        ("--span 1,5 in.wav earlier/out.wav", "point"),
        ("--delay 80 in.wav earlier/out.wav", "--filter race"),
        ("--hrtf-file text.wav in.wav earlier/out.wav", "not a SOFA"),
    ] {
        home.refuses(&format!("xtc render {arguments}"), words);
    }
    assert_earlier_output_is_untouched(&home);
}

#[test]
fn a_render_that_is_interrupted_loses_nothing() {
    let home = home_with_earlier_output();
    home.sh("ffmpeg -v error -f lavfi -i anullsrc=r=8000 -t 3600 -frame_size 32768 long.flac");
    let arguments = "render --filter race --ambience-speakers 8 long.flac earlier/out.wav";
    let mut render = Process::start(home.command("xtc").args(arguments.split(' ')));
    eventually("it is writing", || files_beside_the_output(&home) == 1);
    assert_eq!(render.signal("INT").code(), Some(130));
    assert_earlier_output_is_untouched(&home);
}

//! `xtc render`.

use std::path::Path;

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
        ("in.wav earlier/out.aac", ".wav or .flac"),
        ("in.wav nowhere/out.wav", "there is no folder nowhere"),
        ("in.wav in.wav earlier/out.wav", "--into"),
        (
            "--bits 16 in.wav earlier/out.opus",
            "--bits is for WAV and FLAC",
        ),
        ("--span 1,5 in.wav earlier/out.wav", "point"),
        ("--delay 80 in.wav earlier/out.wav", "--filter race"),
        ("--hrtf-file text.wav in.wav earlier/out.wav", "not a SOFA"),
    ] {
        home.refuses(&format!("xtc render {arguments}"), words);
    }
    assert_earlier_output_is_untouched(&home);
}

/// Whether a process has a file open in this folder. The file may have no name.
fn is_writing_in(process: &Process, folder: &Path) -> bool {
    let Process(child) = process;
    let descriptors = std::fs::read_dir(format!("/proc/{}/fd", child.id())).unwrap();
    let mut files = descriptors
        .flatten()
        .flat_map(|link| link.path().read_link());
    files.any(|file| file.starts_with(folder))
}

#[test]
fn a_render_that_is_interrupted_or_killed_loses_nothing() {
    let home = home_with_earlier_output();
    home.sh("ffmpeg -v error -f lavfi -i anullsrc=r=8000 -t 3600 -frame_size 32768 long.flac");
    let arguments = "render --filter race --ambience-speakers 8 long.flac earlier/out.wav";
    for (signal, status) in [("INT", Some(130)), ("KILL", None)] {
        let mut render = Process::start(home.command("xtc").args(arguments.split(' ')));
        eventually("it is writing", || {
            is_writing_in(&render, &home.path("earlier"))
        });
        assert_eq!(render.signal(signal).code(), status);
        assert_earlier_output_is_untouched(&home);
    }
}

#[test]
fn a_file_that_xtc_did_not_write_is_kept_as_a_backup() {
    let home = Home::default();
    home.write_wav("in.wav", 48000, &noise(1, 2, 4800, 0.1));
    home.sh("mkdir album; cd album; ffmpeg -v error -i ../in.wav 1.flac -af volume=0.5 2.flac");
    let second = home.bytes("album/2.flac");
    let said = home.sh("cd album; xtc render *.flac 2>&1");
    assert!(said.contains("2.flac.bak"), "{said}");
    assert!(home.bytes("album/2.flac.bak") == second);

    for (command, name) in [
        ("render in.wav", "a.wav"),
        ("render in.wav", "a.flac"),
        ("render in.wav", "a.opus"),
        ("render in.wav", "a.ogg"),
        ("render in.wav", "a.mp3"),
        ("design -o", "b.wav"),
        ("report -o", "b.html"),
        ("test-track", "c.wav"),
        ("measure --sweep", "d.wav"),
    ] {
        home.write(name, "precious");
        home.write(&format!("{name}.bak"), "also precious");
        home.sh(&format!("xtc {command} {name}; xtc {command} {name}"));
        assert_eq!(home.text(&format!("{name}.bak")), "also precious");
        assert_eq!(home.text(&format!("{name}.2.bak")), "precious");
        assert!(
            !home.path(&format!("{name}.3.bak")).exists(),
            "{name} is ours"
        );
    }
}

#[test]
fn on_a_terminal_it_asks_before_it_overwrites() {
    let home = Home::default();
    home.write_wav("in.wav", 48000, &noise(1, 2, 4800, 0.1));
    home.write("out.wav", "precious");
    let answering =
        |answer| format!("echo {answer} | script -qec 'xtc render in.wav out.wav' screen");
    assert!(!home.attempt(&answering("n")).status.success());
    assert!(home.text("screen").contains("Overwrite it?"));
    assert_eq!(home.text("out.wav"), "precious");
    home.sh(&answering("y"));
    assert_eq!(home.decode("out.wav", 2)[0].len(), 4800);
}

#[test]
fn each_layout_keeps_its_samples_and_positions_or_is_refused() {
    let home = Home::default();
    let input = noise(1, 2, 9600, 0.2);
    home.write_wav("in.wav", 48000, &input);
    for (layout, subwoofer, mask) in [
        ("front", 80, 0xb),
        ("rear", 0, 0x33),
        ("rear", 80, 0x3b),
        ("sides", 0, 0x603),
        ("sides", 80, 0x60b),
        ("rear-sides", 0, 0x633),
        ("rear-sides", 80, 0x63b),
    ] {
        let element = format!("racefilter layout={layout} subwoofer={subwoofer}");
        let expected = rig::run(&element, 48000, &input);
        let render = format!("xtc render --filter race --layout {layout} --subwoofer {subwoofer}");
        home.sh(&format!("{render} in.wav out.wav"));
        assert_eq!(
            home.bytes("out.wav")[40..44],
            u32::to_le_bytes(mask),
            "{element}"
        );
        assert!(
            home.decode("out.wav", expected.len()) == expected,
            "{element}"
        );
        if mask == 0x33 {
            home.sh(&format!("{render} in.wav out.flac"));
            check!(
                error_db(&home.decode("out.flac", 4), &expected),
                ..-120.0,
                "quad"
            );
        } else {
            home.refuses(&format!("{render} in.wav out.flac"), "write WAV");
        }
    }
    home.refuses(
        "xtc render --filter race --ambience-speakers 2 in.wav out.flac",
        "write WAV",
    );
}

#[test]
fn tags_are_copied_unless_they_are_no_longer_true() {
    let home = Home::default();
    home.write_wav("in.wav", 48000, &noise(1, 2, 9600, 0.2));
    for input in ["t.flac", "t.mp3", "t.opus"] {
        home.sh(&format!(
            "ffmpeg -v error -i in.wav -metadata title=Prelude -metadata R128_TRACK_GAIN=-512 \
             -metadata 'REPLAYGAIN_TRACK_GAIN=-7.00 dB' -metadata REPLAYGAIN_ALBUM_PEAK=0.9 {input}"
        ));
        for output in ["o.flac", "o.mp3", "o.ogg"] {
            let tags = home.sh(&format!(
                "xtc render {input} {output}; ffprobe {output} 2>&1"
            ));
            let tags = tags.to_lowercase();
            assert!(tags.contains("prelude"), "{input} to {output}: {tags}");
            assert!(
                !tags.contains("replaygain") && !tags.contains("r128"),
                "{tags}"
            );
        }
    }
}

#[test]
fn the_short_help_has_only_the_everyday_options() {
    let home = Home::default();
    let short = home.sh("xtc render -h");
    assert!(short.contains("--span") && short.contains("--into"));
    assert!(!short.contains("--beta"));
    assert!(home.sh("xtc render --help").contains("--beta"));
}

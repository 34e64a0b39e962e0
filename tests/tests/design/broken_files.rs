//! Files that cannot serve as `hrtf-file` or `filter-file` are named, with the cause.

use std::path::Path;

use xtc_tests::ears::Head;
use xtc_tests::files::mit_kemar;
use xtc_tests::programs::{Home, project};
use xtc_tests::rig;
use xtc_tests::signal::*;
use xtc_tests::sofa::Sofa;

fn assert_refused_as(property: &str, path: &Path, cause: &str) {
    let path = path.to_str().unwrap();
    let message = rig::refusal(&format!("xtcfilter {property}={path}"));
    let after_the_name = message.strip_prefix(path).unwrap_or_default();
    assert!(after_the_name.contains(cause), "{property}: {message}");
}

/// Takes the names of files in `home`, each with its cause.
fn assert_refused_as_head_and_filter(home: &Home, files: &[(&str, &str)]) {
    for (name, cause) in files {
        assert_refused_as("hrtf-file", &home.path(name), cause);
        assert_refused_as("filter-file", &home.path(name), cause);
    }
}

fn good_sound() -> Sound {
    noise(2, 4, 30000, 0.1)
}

#[test]
fn what_is_no_audio_file() {
    let home = Home::default();
    home.sh("mkfifo pipe; truncate -s 2G huge.wav");
    home.write("empty.wav", "");
    home.write("text.wav", "<html>Not found</html>");
    let files = [
        ("missing.wav", "no such file"),
        ("pipe", "not a file"),
        ("huge.wav", "limit of 1 GiB"),
        ("empty.wav", "empty"),
        ("text.wav", "WAV or FLAC"),
    ];
    assert_refused_as_head_and_filter(&home, &files);
}

#[test]
fn audio_that_cannot_be_decoded() {
    let home = Home::default();
    home.write_wav("good.wav", 48000, &good_sound());
    home.sh("ffmpeg -v error -i good.wav good.flac");
    home.sh("ffmpeg -v error -i good.wav -c:a pcm_alaw alaw.wav");
    let wav = home.bytes("good.wav");
    home.write("header.wav", &wav[..30]);
    home.write("short.wav", &wav[..5000]);
    let mut flac = home.bytes("good.flac");
    home.write("short.flac", &flac[..100_000]);
    // The top bits of the number of frames.
    flac[21] |= 0x0f;
    home.write("promising.flac", &flac[..20000]);
    let files = [
        ("alaw.wav", "encoding"),
        ("header.wav", "truncated"),
        ("short.wav", "truncated"),
        ("short.flac", "truncated"),
        ("promising.flac", "over the limit"),
    ];
    assert_refused_as_head_and_filter(&home, &files);
}

#[test]
fn audio_that_is_no_set_of_responses() {
    let home = Home::default();
    home.write_wav("nan.wav", 48000, &vec![vec![0.5, f32::NAN]; 4]);
    home.write_wav("silent.wav", 48000, &silence(4, 9));
    home.write_wav("three.wav", 48000, &good_sound()[..3]);
    home.write_wav("slow.wav", 50, &good_sound());
    home.write_wav("long.wav", 48000, &vec![vec![0.1; 2_200_000]; 2]);
    let files = [
        ("nan.wav", "not finite"),
        ("silent.wav", "silence"),
        ("three.wav", "3 channel"),
        ("slow.wav", "sample rate"),
        ("long.wav", "taps"),
    ];
    assert_refused_as_head_and_filter(&home, &files);
}

#[test]
fn a_sofa_file_that_is_cut_short() {
    let home = Home::default();
    let whole = std::fs::read(mit_kemar()).unwrap();
    let path = home.write("short.sofa", &whole[..300_000]);
    assert_refused_as("hrtf-file", &path, "truncated");
}

#[test]
fn an_hdf5_file_of_another_kind() {
    let home = Home::default();
    let path = home.path("other.h5");
    let mut file = Sofa::default();
    file.set("temperature", &[1], vec![20.0]);
    file.write(&path);
    assert_refused_as("hrtf-file", &path, "not a SOFA file");
}

#[test]
fn a_sofa_file_with_one_variable_wrong() {
    let home = Home::default();
    let path = home.path("head.sofa");
    let head = Head::mit_kemar();
    let cases: [(&str, &[usize], f64, &str); 5] = [
        ("Data.IR", &[4, 2, 1], f64::NAN, "not finite"),
        ("Data.IR", &[4, 2, 1], 0.0, "silence"),
        ("Data.IR", &[4, 3, 1], 1.0, "3 receiver"),
        ("SourcePosition", &[3, 3], 1.0, "3 rows for 4"),
        ("Data.SamplingRate", &[1], 0.0, "sample rate"),
    ];
    for (variable, shape, value, cause) in cases {
        let mut sofa = Sofa::ring(&head, 90);
        sofa.set(variable, shape, vec![value; shape.iter().product()]);
        sofa.write(&path);
        assert_refused_as("hrtf-file", &path, cause);
    }
}

#[test]
fn a_head_given_as_a_filter() {
    assert_refused_as("filter-file", &mit_kemar(), "SOFA file");
}

#[test]
fn sofa_conventions_that_are_not_read_are_called_unsupported() {
    let home = Home::default();
    let path = home.path("head.sofa");
    let head = Head::mit_kemar();

    let mut sofa = Sofa::ring(&head, 90);
    sofa.remove("Data.IR");
    sofa.set("Data.SOS", &[4, 2, 6], vec![1.0; 48]);
    sofa.write(&path);
    assert_refused_as("hrtf-file", &path, "(SOS), which are not supported");

    let mut sofa = Sofa::ring(&head, 90);
    sofa.set("EmitterPosition", &[1, 3], vec![0.0; 3]);
    sofa.set_attribute("EmitterPosition", "Type", "Spherical Harmonics");
    sofa.write(&path);
    assert_refused_as("hrtf-file", &path, "harmonics, which are not supported");
}

/// h5py 3.16 wrote it, with `libver='latest'` and a `Data.IR` of ones under gzip.
#[test]
fn the_format_of_hdf5_2_is_called_unsupported() {
    let path = project().join("tests/tests/design/fixtures/hdf5-2.0.sofa");
    assert_refused_as("hrtf-file", &path, "HDF5 2.0, which is not supported");
}

#[test]
fn lossy_audio_is_called_unsupported() {
    let home = Home::default();
    home.write_wav("good.wav", 48000, &good_sound()[..2]);
    home.sh("for type in m4a ogg mp3; do ffmpeg -v error -i good.wav lossy.$type; done");
    let files = [
        ("lossy.m4a", "M4A file, which is not supported"),
        ("lossy.ogg", "Ogg file, which is not supported"),
        ("lossy.mp3", "AAC file, which is not supported"),
    ];
    assert_refused_as_head_and_filter(&home, &files);
}

#[test]
fn a_file_over_a_limit_is_refused_before_it_takes_memory() {
    let home = Home::default();
    // From a pipe, the header leaves the length open. The rest of the file is then a hole.
    for format in ["wav", "aiff", "w64"] {
        let ffmpeg = format!("ffmpeg -v error -f lavfi -i sine=d=0.1 -ac 2 -f {format} -");
        home.sh(&format!("{ffmpeg} | cat >long; truncate -s 256M long"));
        for (option, cause) in [
            ("--hrtf-file", "taps, over the limit"),
            ("--filter-file", "over the limit"),
            (
                "--filter race --ambience-speakers 2 --ambience-file",
                "20 s",
            ),
        ] {
            let script = format!("ulimit -d 65536; xtc design {option} long -o out.wav");
            home.refuses(&script, cause);
        }
    }
}

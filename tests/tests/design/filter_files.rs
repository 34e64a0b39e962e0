//! `filter-file` in each format and arrangement that people have.

use std::path::Path;

use xtc_tests::ears::{Head, LL, LR, RL, RR};
use xtc_tests::programs::Home;
use xtc_tests::signal::*;
use xtc_tests::{METHODS, check, rig};

use crate::notices::{assert_no_notice, assert_notice};

/// Four unlike paths that die away, in values that 16 bits hold exactly.
fn paths() -> Sound {
    let mut paths = noise(3, 4, 5000, 0.02);
    for (index, path) in paths.iter_mut().enumerate() {
        path[112] = [0.75, -0.25, -0.125, 0.5][index];
        for (time, tap) in path.iter_mut().enumerate().skip(113) {
            *tap *= 30.0 / time as f32;
        }
        for tap in path {
            *tap = (*tap * 32768.0).round() / 32768.0;
        }
    }
    paths
}

fn element(path: &Path) -> String {
    format!("xtcfilter filter-file={}", path.display())
}

/// The element must also find the delay of 112 samples, and take it out.
fn assert_plays(description: &str, paths: &Sound) {
    let input = noise(1, 2, 9000, 0.05);
    let expected = part(&through(&padded(&input, 112), paths), 112..);
    let output = rig::run(&format!("{description} gain=0"), 48000, &input);
    check!(error_db(&output, &expected), ..-120.0, "{description}");
}

#[test]
fn every_container_gives_the_same_filter() {
    let home = Home::default();
    home.write_wav("plain.wav", 48000, &paths());
    for (name, options) in [
        ("16.aiff", "-c:a pcm_s16be -write_id3v2 1 -metadata title=a"),
        ("24.aif", "-c:a pcm_s24be -metadata title=odd"),
        ("sowt.aifc", "-c:a pcm_s16le"),
        ("float.aifc", "-c:a pcm_f32be"),
        ("double.aifc", "-c:a pcm_f64be"),
        ("24.w64", "-c:a pcm_s24le"),
        ("float.w64", "-c:a pcm_f32le"),
        ("24.caf", "-c:a pcm_s24be"),
        ("float.caf", "-c:a pcm_f32le"),
    ] {
        home.sh(&format!("ffmpeg -v error -i plain.wav {options} {name}"));
        assert_plays(&element(&home.path(name)), &paths());
    }
    // A pipe leaves the sizes in the header unknown.
    for format in ["aiff", "w64", "caf", "flac", "wav -rf64 always"] {
        let ffmpeg = format!("ffmpeg -v error -i plain.wav -f {format} -");
        home.sh(&format!("{ffmpeg} | cat >piped"));
        assert_plays(&element(&home.path("piped")), &paths());
    }
}

#[test]
fn chunks_after_the_data_of_a_large_file_format_are_no_taps() {
    let home = Home::default();
    home.write_wav("plain.wav", 48000, &paths());
    home.sh("ffmpeg -v error -i plain.wav -rf64 always large.wav");
    let loud_chunk = [b"axml\x40\0\0\0".as_slice(), &[0x7f; 0x40]].concat();
    for marker in [b"RF64", b"BW64"] {
        let bytes = [marker, &home.bytes("large.wav")[4..], &loud_chunk].concat();
        assert_plays(&element(&home.write("tail.wav", bytes)), &paths());
    }
}

#[test]
fn tags_around_a_file_are_passed_over() {
    let home = Home::default();
    home.write_wav("plain.wav", 48000, &paths());
    home.sh("ffmpeg -v error -i plain.wav plain.flac");
    let flac = home.bytes("plain.flac");
    let id3v1 = [b"TAG".as_slice(), &[b' '; 125]].concat();
    let id3v2 = b"ID3\x04\0\0\0\0\0\x02\0\0";
    let ape = [b"APETAGEX\xd0\x07\0\0\x20".as_slice(), &[0; 19]].concat();
    for parts in [
        [flac.as_slice(), &id3v1, &[]],
        [id3v2, &flac, &id3v1],
        [&flac, &ape, &id3v1],
        [id3v2, &home.bytes("plain.wav"), &id3v1],
    ] {
        assert_plays(&element(&home.write("tagged", parts.concat())), &paths());
    }
}

#[test]
fn a_mono_filter_is_applied_to_both_sides() {
    let home = Home::default();
    let direct = paths().swap_remove(LL);
    let path = home.write_wav("mono.wav", 48000, std::slice::from_ref(&direct));
    let none = vec![0.0; direct.len()];
    let expected = vec![direct.clone(), none.clone(), none, direct];
    assert_plays(&element(&path), &expected);
    assert_no_notice(&element(&path));
}

#[test]
fn a_pair_of_files_gives_each_input_its_own() {
    let home = Home::default();
    let mut paths = paths();
    let pair = |left: &[Vec<f32>], right: &[Vec<f32>]| {
        let left = element(&home.write_wav("left.wav", 48000, left));
        let right = home.write_wav("right.wav", 48000, right);
        format!("{left} filter-file-right={}", right.display())
    };
    let stereo_pair = pair(&paths[..2], &padded(&paths[2..], 50));
    assert_plays(&stereo_pair, &paths);
    assert_no_notice(&stereo_pair);

    let input = noise(1, 2, 9000, 0.05);
    home.write_wav("in.wav", 48000, &input);
    home.sh("xtc profile save pair --filter-file left.wav --filter-file-right right.wav");
    home.sh("xtc render --profile pair in.wav out.wav");
    let expected = rig::run(&stereo_pair, 48000, &input);
    check!(
        error_db(&home.decode("out.wav", 2), &expected),
        ..-120.0,
        "render"
    );

    assert_notice(&pair(&paths[2..], &paths[..2]), "swaps left and right");
    paths[LR].fill(0.0);
    paths[RL].fill(0.0);
    assert_plays(&pair(&paths[LL..=LL], &paths[RR..]), &paths);
}

#[test]
fn a_pair_that_does_not_match_is_refused() {
    let home = Home::default();
    home.write_wav("two.wav", 48000, &paths()[..2]);
    home.write_wav("slow.wav", 44100, &paths()[2..]);
    home.write_wav("four.wav", 48000, &paths());
    for (options, cause) in [
        ("--filter-file-right two.wav", "needs filter-file"),
        (
            "--filter-file two.wav --filter-file-right slow.wav",
            "44100",
        ),
        (
            "--filter-file four.wav --filter-file-right two.wav",
            "4 channel",
        ),
    ] {
        home.refuses(&format!("xtc design {options} -o out.wav"), cause);
    }
}

#[test]
fn what_does_not_look_like_a_canceller_is_played_with_a_warning() {
    let home = Home::default();
    let [direct, cross, _, other_direct] = paths().try_into().unwrap();
    let mut reverberation = noise(5, 2, 9000, 1.0);
    for side in &mut reverberation {
        for (time, tap) in side.iter_mut().enumerate() {
            *tap *= (time as f32 / -1000.0).exp();
        }
    }
    let direct_first = vec![direct.clone(), cross.clone(), direct.clone(), cross];
    // Room correction for a right speaker that stands 40 cm nearer.
    let mut delayed = vec![direct.clone(), direct.clone()];
    delayed[1].rotate_right(56);
    for (channels, words) in [
        (delayed, "ordinary stereo"),
        (vec![direct, other_direct], "ordinary stereo"),
        (reverberation, "ordinary stereo"),
        (direct_first, "order"),
        (Head::mit_kemar().plant_taps(20.0, 0.0), "hrtf-file"),
        (noise(1, 2, 48000, 0.5), "recording"),
    ] {
        let path = home.write_wav("filter.irs", 48000, &channels);
        assert_notice(&element(&path), words);
    }
}

#[test]
fn real_cancellers_get_no_warning() {
    let home = Home::default();
    let methods = METHODS.map(|method| format!("--method {method}"));
    let others = ["--filter race", "--strength 0.3", "--max-boost 3"];
    for options in methods.iter().map(String::as_str).chain(others) {
        for span in [10, 60] {
            home.sh(&format!("xtc design {options} --span {span} -o four.wav"));
            home.write_wav("two.wav", 48000, &home.read_wav("four.wav")[..2]);
            for name in ["two.wav", "four.wav"] {
                let said = home.sh(&format!("xtc profile save p --filter-file {name} 2>&1"));
                assert!(!said.contains("warning"), "{options} at {span}: {said}");
            }
        }
    }
}

//! WAV files whose sound is followed by a pad byte, or by more.

use xtc_tests::check;
use xtc_tests::ears::{self, Head};
use xtc_tests::programs::Home;
use xtc_tests::signal::*;

const FFMPEG: &str = "ffmpeg -v error -y";
/// A chunk with the title "Aria".
const TITLE: &[u8] = b"LIST\x12\0\0\0INFOINAM\x06\0\0\0Aria\0\0";

/// Renders a file, and plays it. Both must give all that ffmpeg reads from `original`.
fn assert_read_whole(home: &Home, name: &str, original: &str) {
    let said = home.sh(&format!(
        "{FFMPEG} -i {original} -c:a pcm_f32le plain.wav
         xtc render plain.wav expected.wav
         xtc render {name} rendered.wav 2>&1
         xtc play --sink 'wavenc ! filesink location=played.wav' {name} >/dev/null"
    ));
    assert_eq!(said, "", "{name}");
    let expected = home.decode("expected.wav", 2);
    for result in ["rendered.wav", "played.wav"] {
        let error = error_db(&home.decode(result, 2), &expected);
        check!(error, ..-120.0, "{name}: {result}");
    }
}

#[test]
fn an_odd_number_of_bytes_is_read_whole() {
    let home = Home::default();
    home.write_wav("in.wav", 48000, &[sine(440.0, 48000, 1001, 0.3)]);
    for (name, options) in [
        ("24.wav", "-c:a pcm_s24le"),
        ("8.wav", "-c:a pcm_u8"),
        ("alaw.wav", "-c:a pcm_alaw -af 'pan=mono|c0=c0'"),
        ("rf64.wav", "-c:a pcm_s24le -rf64 always"),
        ("three.wav", "-c:a pcm_s24le -af 'pan=3.0|FL=c0|FC=c0'"),
        ("24.aiff", "-c:a pcm_s24be"),
    ] {
        home.sh(&format!("{FFMPEG} -i in.wav {options} {name}"));
        assert_read_whole(&home, name, name);
    }
    home.sh("cat 24.wav | xtc render /dev/stdin piped.wav");
    assert_eq!(home.decode("piped.wav", 2)[0].len(), 1001);
}

#[test]
fn what_follows_the_sound_costs_none_of_it() {
    let home = Home::default();
    home.write_wav("in.wav", 48000, &[sine(440.0, 48000, 1001, 0.3)]);
    home.sh(&format!(
        "{FFMPEG} -i in.wav -c:a pcm_s24le odd.wav -c:a pcm_s16le even.wav"
    ));
    let odd = home.bytes("odd.wav");
    let even = home.bytes("even.wav");
    let id3v2 = b"ID3\x04\0\0\0\0\0\x03\0\0\0".as_slice();
    for (original, bytes) in [
        ("odd.wav", odd[..odd.len() - 1].to_vec()),
        ("odd.wav", [&odd, TITLE].concat()),
        ("odd.wav", [id3v2, &odd].concat()),
        ("even.wav", [&even, b"\0\0\0".as_slice()].concat()),
        ("even.wav", [&even, &TITLE[..10]].concat()),
        ("even.wav", [&even, TITLE].concat()),
    ] {
        home.write("followed.wav", bytes);
        assert_read_whole(&home, "followed.wav", original);
    }
    let tags = home.sh("ffprobe -v error -show_entries format_tags=title rendered.wav");
    assert!(tags.contains("Aria"), "{tags}");
}

#[test]
fn an_odd_number_of_bytes_serves_as_a_take() {
    let home = Home::default();
    let head = Head::mit_kemar();
    home.sh(&format!(
        "xtc measure --sweep sweep.wav --rate {}",
        head.rate
    ));
    let sweeps = home.read_wav("sweep.wav");
    let odd_padding = 20001 + sweeps[0].len() % 2;
    let heard = through(&padded(&sweeps, odd_padding), &head.plant_taps(20.0, 0.0));
    for (ear, sound) in ["left", "right"].into_iter().zip(heard) {
        home.write_wav("float.wav", head.rate, &[sound]);
        home.sh(&format!("{FFMPEG} -i float.wav -c:a pcm_s24le {ear}.wav"));
    }
    let place = "--span 20 --distance 1.4";
    home.sh(&format!(
        "xtc measure {place} --take left:0:left.wav --take right:0:right.wav -o head.sofa"
    ));
    let path = home.path("head.sofa");
    let element = format!(
        "xtcfilter span=20 distance=1.4 hrtf-file={}",
        path.display()
    );
    let separation = ears::separation(&head.plant(20.0), &ears::filter(&element, 48000));
    check!(separation, 22.0.., "the separation");
}

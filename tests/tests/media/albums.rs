//! `xtc render --into`, and `xtc play` with several files.

use xtc_tests::programs::Home;
use xtc_tests::signal::*;
use xtc_tests::{check, rig};

/// The tracks' names in their order, and where they are cut. One is shorter than the latency.
const TRACKS: [&str; 4] = ["CD 1/2 b", "CD 1/9 a", "CD 1/10 c", "CD 2/1 d"];
const CUTS: [usize; 5] = [0, 20011, 20100, 41000, 66150];

fn write_album(home: &Home, whole: &Sound) {
    home.write("album/CD 1/cover.jpg", "a picture");
    home.write("album/CD 2/rip.log", "a log");
    for (name, cuts) in TRACKS.iter().zip(CUTS.windows(2)) {
        home.write_wav(
            &format!("album/{name}.wav"),
            44100,
            &part(whole, cuts[0]..cuts[1]),
        );
    }
}

fn joined_again(home: &Home, extension: &str, channels: usize) -> Sound {
    let mut whole = silence(channels, 0);
    for name in TRACKS {
        let track = home.decode(&format!("album/wide/{name}.{extension}"), channels);
        whole = joined(&whole, &track);
    }
    whole
}

#[test]
fn an_album_joined_again_equals_the_uncut_render() {
    let home = Home::default();
    let whole = noise(1, 2, CUTS[4], 0.5);
    write_album(&home, &whole);
    home.write_wav("whole.wav", 44100, &whole);
    home.sh(
        "xtc render --span 10 -o uncut.wav whole.wav; xtc render --span 10 --into album/wide album",
    );
    let uncut = home.decode("uncut.wav", 2);
    check!(
        error_db(&joined_again(&home, "flac", 2), &uncut),
        ..-125.0,
        "FLAC"
    );
    for (name, cuts) in TRACKS.iter().zip(CUTS.windows(2)) {
        let track = home.decode(&format!("album/wide/{name}.flac"), 2);
        assert_eq!(track[0].len(), cuts[1] - cuts[0]);
    }

    // The earlier copies are not taken for tracks, and only the last track gets the hall's tail.
    home.sh(
        "xtc render --filter race --ambience-speakers 2 --reverb-time 0.3 \
             --into album/wide --format wav album",
    );
    let element = "racefilter ambience-speakers=2 reverb-time=0.3";
    assert!(joined_again(&home, "wav", 4) == rig::run(element, 44100, &whole));
}

#[test]
fn lossy_copies_have_the_original_length_and_timing() {
    let home = Home::default();
    let tone = left_only(sine(440.0, 48000, 50001, 0.3));
    home.write_wav("tone.wav", 48000, &tone);
    let expected = rig::run("xtcfilter", 48000, &tone);
    for format in ["opus", "ogg", "mp3"] {
        home.sh(&format!("xtc render --into out --format {format} tone.wav"));
        let copy = home.decode(&format!("out/tone.{format}"), 2);
        check!(error_db(&copy, &expected), ..-30.0, "{format}");
    }
}

#[test]
fn tracks_keep_their_own_rates_and_a_bad_one_spares_those_before_it() {
    let home = Home::default();
    let sound = noise(1, 2, 9000, 0.2);
    home.write_wav("a.wav", 44100, &sound);
    home.write_wav("b.wav", 96000, &sound);
    home.write("c.wav", "not sound\n".repeat(100));
    home.refuses(
        "xtc render --into out --format wav a.wav b.wav c.wav",
        "c.wav",
    );
    assert!(home.decode("out/a.wav", 2) == rig::run("xtcfilter", 44100, &sound));
    assert!(home.decode("out/b.wav", 2) == rig::run("xtcfilter", 96000, &sound));
    assert_eq!(home.sh("ls -A out"), "a.wav\nb.wav\n");

    home.refuses(
        "xtc render --into out a.wav out/a.wav",
        "would both be written",
    );
    home.refuses(
        "xtc render --into . --format wav a.wav",
        "will not be overwritten",
    );
}

#[test]
fn an_album_plays_as_if_it_were_not_cut() {
    let home = Home::default();
    let whole = noise(1, 2, CUTS[4], 0.2);
    write_album(&home, &whole);
    home.sh("xtc play --sink 'wavenc ! filesink location=heard.wav' 'album/CD 1' album/*2/*.wav");
    assert!(home.decode("heard.wav", 2) == rig::run("xtcfilter", 44100, &whole));
}

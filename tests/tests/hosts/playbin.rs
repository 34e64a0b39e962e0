//! The elements as playbin's audio filter.

use std::path::PathBuf;
use std::sync::Mutex;

use gst::prelude::*;
use gst::{ClockTime, SeekFlags};
use xtc_tests::check;
use xtc_tests::programs::{Home, PATIENCE};
use xtc_tests::rig::{self, FLOAT, run};
use xtc_tests::signal::*;

/// All that reaches a sink until the stream ends.
fn pulled(sink: &gst_app::AppSink) -> Sound {
    let patience = ClockTime::from_seconds(PATIENCE.as_secs());
    let mut bytes = Vec::new();
    while let Some(sample) = sink.try_pull_sample(patience) {
        bytes.extend_from_slice(&sample.buffer().unwrap().map_readable().unwrap());
    }
    from_bytes(&bytes, 2)
}

#[test]
fn playbin_plays_seeks_and_restarts() {
    let home = Home::default();
    let input = noise(9, 2, 96000, 0.2);
    let path = home.write_wav("in.wav", 48000, &input);
    let filter = rig::element("xtcfilter span=10");
    let sink = format!("appsink sync=false caps=audio/x-raw,format={FLOAT}");
    let sink: gst_app::AppSink = rig::element(&sink).downcast().unwrap();
    let player = rig::element("playbin flags=audio");
    player.set_property("uri", gst::glib::filename_to_uri(path, None).unwrap());
    player.set_property("audio-filter", &filter);
    player.set_property("audio-sink", &sink);

    player.set_state(gst::State::Playing).unwrap();
    assert!(pulled(&sink) == run("xtcfilter span=10", 48000, &input));

    let flags = SeekFlags::FLUSH | SeekFlags::ACCURATE;
    player.seek_simple(flags, ClockTime::SECOND).unwrap();
    assert!(pulled(&sink) == run("xtcfilter span=10", 48000, &part(&input, 48000..)));

    player.set_state(gst::State::Null).unwrap();
    filter.set_property_from_str("method", "sibbald");
    player.set_state(gst::State::Playing).unwrap();
    assert!(pulled(&sink) == run("xtcfilter span=10 method=sibbald", 48000, &input));
    player.set_state(gst::State::Null).unwrap();
}

/// All that a playbin plays of some files, each queued as a player does for gapless playback.
fn play(playbin: &str, files: Vec<PathBuf>) -> Sound {
    let sink = format!("appsink sync=false caps=audio/x-raw,channels=2,format={FLOAT}");
    let sink: gst_app::AppSink = rig::element(&sink).downcast().unwrap();
    let player = rig::element(&format!("{playbin} flags=audio"));
    player.set_property("audio-filter", rig::element("xtcfilter"));
    player.set_property("audio-sink", &sink);
    let files = Mutex::new(files.into_iter());
    let queue_next = move |player: &gst::Element| {
        if let Some(file) = files.lock().unwrap().next() {
            player.set_property("uri", gst::glib::filename_to_uri(file, None).unwrap());
        }
    };
    queue_next(&player);
    player.connect("about-to-finish", false, move |arguments| {
        queue_next(&arguments[0].get().unwrap());
        None
    });
    player.set_state(gst::State::Playing).unwrap();
    let sound = pulled(&sink);
    player.set_state(gst::State::Null).unwrap();
    sound
}

#[test]
fn an_album_plays_as_if_it_were_not_cut() {
    let home = Home::default();
    let whole = noise(1, 2, 88200, 0.2);
    let first = home.write_wav("a.wav", 44100, &part(&whole, ..44125));
    let second = home.write_wav("b.wav", 44100, &part(&whole, 44125..));
    let played = play("playbin", vec![first, second]);
    check!(
        error_db(&played, &run("xtcfilter", 44100, &whole)),
        ..-140.0,
        "two tracks"
    );
}

#[test]
fn a_file_at_705_khz_plays() {
    let home = Home::default();
    let input = noise(1, 2, 100_000, 0.2);
    let played = play("playbin", vec![home.write_wav("fast.wav", 705_600, &input)]);
    check!(
        error_db(&played, &run("xtcfilter", 705_600, &input)),
        ..-140.0,
        "705.6 kHz"
    );
}

#[test]
fn ac3_reaches_the_filter_with_its_surrounds_and_its_lfe() {
    let home = Home::default();
    let mut surround = silence(6, 48000);
    surround[3] = sine(60.0, 48000, 48000, 0.1);
    surround[4] = sine(1000.0, 48000, 48000, 0.1);
    home.write_wav("surround.wav", 48000, &surround);
    home.sh("ffmpeg -v error -i surround.wav film.ac3
         gst-launch-1.0 -q filesrc location=film.ac3 ! decodebin ! audioconvert ! xtcfilter \
             ! wavenc ! filesink location=by_hand.wav");
    // The decoder's first frame comes before it can be told, and its dither is not ffmpeg's.
    let expected = run("xtcfilter", 48000, &home.decode("film.ac3", 6));
    for (host, sound) in [
        ("playbin", play("playbin", vec![home.path("film.ac3")])),
        ("a pipeline", home.decode("by_hand.wav", 2)),
    ] {
        let later = 12000..40000;
        let error = error_db(&part(&sound, later.clone()), &part(&expected, later));
        check!(error, ..-50.0, "{host}");
    }
}

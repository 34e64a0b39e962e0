//! A file that is given as a head is checked against physics, and mended or refused.

use std::path::Path;

use xtc_tests::ears::{self, Head, LL, LR, RL, RR};
use xtc_tests::files::{data, mit_kemar};
use xtc_tests::programs::Home;
use xtc_tests::signal::*;
use xtc_tests::sofa::{RING_RADIUS, Sofa};
use xtc_tests::{check, rig};

use crate::notices::{assert_no_notice, assert_notice};

fn element(path: &Path, span: f64) -> String {
    format!("xtcfilter span={span} hrtf-file={}", path.display())
}

#[track_caller]
fn assert_refused(path: &Path, cause: &str) {
    let message = rig::refusal(&element(path, 20.0));
    assert!(message.contains(cause), "{message}");
}

fn assert_cancels_kemar(path: &Path, span: f64, least_db: f64) {
    let plant = Head::mit_kemar().plant(span);
    let separation = ears::separation(&plant, &ears::designed_for(path, span));
    check!(separation, least_db.., "{}", path.display());
}

fn in_order(paths: &Sound, order: &[usize]) -> Sound {
    order.iter().map(|&path| paths[path].clone()).collect()
}

/// A response as another microphone or speaker would give it. All come out equally long.
fn mismatched(taps: &[f32], gain: f32, lateness: usize) -> Vec<f32> {
    let mut changed = vec![0.0; taps.len() + 100];
    mix_into(&mut changed[lateness..], taps, gain);
    changed
}

#[test]
#[cfg_attr(not(test_data), ignore = "needs XTC_TEST_DATA")]
fn a_published_set_with_left_and_right_mirrored_is_mended() {
    let path = data("UniS_Anechoic_BRIR_16k.sofa");
    assert_notice(&element(&path, 20.0), "mirrored");
    assert_cancels_kemar(&path, 20.0, 14.0);
    let report = format!("xtc report --hrtf-file {} 2>&1", path.display());
    assert!(Home::default().sh(&report).contains("mirrored"));
}

#[test]
#[cfg_attr(not(test_data), ignore = "needs XTC_TEST_DATA")]
fn real_people_and_rooms_pass_without_a_word() {
    let home = Home::default();
    let mut paths = vec![data("rooms/surrey_A_16k.sofa")];
    for folder in ["people/hutubs", "people/sonicom"] {
        let entries = std::fs::read_dir(data(folder)).unwrap();
        paths.extend(entries.map(|entry| entry.unwrap().path()));
    }
    for path in paths {
        let script = format!("xtc profile save p --hrtf-file {} 2>&1", path.display());
        let said = home.sh(&script);
        assert!(!said.contains("warning"), "{said}");
    }
}

#[test]
fn azimuths_that_count_clockwise_are_mended() {
    let home = Home::default();
    let path = home.path("head.sofa");
    let head = Head::mit_kemar();
    Sofa::ring_of(head.rate, 5, |azimuth| head.ears(-azimuth)).write(&path);
    assert_notice(&element(&path, 20.0), "mirrored");
    assert_cancels_kemar(&path, 20.0, 32.4);
}

#[test]
fn swapped_microphones_are_mended() {
    let home = Home::default();
    let head = Head::mit_kemar();
    for (span, least_db) in [(10.0, 23.7), (60.0, 34.5)] {
        let paths = head.plant_taps(span, 0.0);
        for order in [[LR, LL, RR, RL].as_slice(), &[LR, LL]] {
            let path = home.write_wav("head.wav", head.rate, &in_order(&paths, order));
            assert_notice(&element(&path, span), "mirrored");
            assert_cancels_kemar(&path, span, least_db);
        }
    }
}

/// The right microphone is so loud and early that, ear against ear, the left speaker seems to be
/// on the right.
#[test]
fn mismatched_microphones_are_no_fault() {
    let home = Home::default();
    let head = Head::mit_kemar();
    let mut paths = head.plant_taps(20.0, 0.0);
    for (path, gain, lateness) in [(LL, 0.3, 40), (RL, 0.3, 40), (LR, -2.0, 0), (RR, -2.0, 0)] {
        paths[path] = mismatched(&paths[path], gain, lateness);
    }
    let path = home.write_wav("head.wav", head.rate, &paths);
    assert_no_notice(&element(&path, 20.0));
    assert_cancels_kemar(&path, 20.0, 32.7);
}

/// Two speakers at five turns of the head. Each ear of each turn has its own gain, delay and
/// polarity. With `side` at -1, the speakers are listed in each other's place.
fn turns_with_loose_ears(head: &Head, side: f64) -> Sofa {
    let mut taps = Vec::new();
    let mut views = Vec::new();
    for (turn, yaw) in [-20.0, -10.0, 0.0, 10.0, 20.0].into_iter().enumerate() {
        let paths = head.plant_taps(20.0, yaw);
        for (ear, sources) in [[LL, RL], [LR, RR]].into_iter().enumerate() {
            let gain = [0.2, -3.0, 1.0][(turn + ear) % 3];
            let lateness = (37 * turn + 61 * ear) % 90;
            for source in sources {
                taps.extend(mismatched(&paths[source], gain, lateness));
            }
        }
        views.extend([side * yaw, 0.0, 1.0]);
    }
    let emitters = vec![
        side * 10.0,
        0.0,
        RING_RADIUS,
        side * -10.0,
        0.0,
        RING_RADIUS,
    ];
    let mut sofa = Sofa::default();
    let shape = [5, 2, 2, taps.len() / 20];
    sofa.set("Data.IR", &shape, taps.into_iter().map(f64::from).collect());
    sofa.set("Data.SamplingRate", &[1], vec![head.rate.into()]);
    sofa.set_cartesian("SourcePosition", &[1, 3], vec![0.0; 3]);
    sofa.set_spherical("ListenerView", &[5, 3], views);
    sofa.set_spherical("EmitterPosition", &[2, 3, 1], emitters);
    sofa
}

#[test]
fn each_ear_is_judged_across_the_speakers_of_one_take() {
    let home = Home::default();
    let path = home.path("turns.sofa");
    let head = Head::mit_kemar();
    turns_with_loose_ears(&head, 1.0).write(&path);
    assert_no_notice(&element(&path, 20.0));
    turns_with_loose_ears(&head, -1.0).write(&path);
    assert_notice(&element(&path, 20.0), "mirrored");
}

#[test]
fn channels_in_another_order_are_refused() {
    let home = Home::default();
    let head = Head::mit_kemar();
    let paths = head.plant_taps(20.0, 0.0);
    for (order, cause) in [
        ([LL, LR, RR, RL], "the channels must be L>L, L>R, R>L, R>R"),
        ([LL, RR, LR, RL], "not of a head"),
    ] {
        let path = home.write_wav("head.wav", head.rate, &in_order(&paths, &order));
        assert_refused(&path, cause);
    }
}

#[test]
fn delays_that_no_head_has_are_refused() {
    let home = Home::default();
    let path = home.path("head.sofa");
    let head = Head::mit_kemar();
    // `Data.Delay` makes the left ear later by this many times the usual interaural delay.
    for (factor, cause) in [
        (1.0, "the delay between its ears is only"),
        (2.0, "hears it softer"),
        (-3.0, "% of a head's"),
    ] {
        let mut delays = Vec::new();
        for azimuth in xtc_tests::sofa::azimuths(5) {
            let sine = azimuth.to_radians().sin();
            let seconds = 0.0875 / SOUND_SPEED * (sine + sine.asin());
            delays.extend([factor * seconds * f64::from(head.rate), 0.0]);
        }
        let mut sofa = Sofa::ring(&head, 5);
        sofa.set("Data.Delay", &[delays.len() / 2, 2], delays);
        sofa.write(&path);
        assert_refused(&path, cause);
    }
}

#[test]
fn recordings_and_filters_are_no_heads() {
    let home = Home::default();
    home.sh("xtc test-track cues.wav; ffmpeg -v error -i cues.wav -t 15 song.flac");
    home.sh("xtc measure --sweep sweep.wav; xtc design -o filter.wav");
    let paths = Head::mit_kemar().plant_taps(20.0, 0.0);
    let recording = through(&home.decode("sweep.wav", 2), &paths);
    home.write_wav("recording.wav", 48000, &recording);
    home.write_wav("noise.wav", 48000, &noise(1, 4, 9000, 0.5));
    for name in ["song.flac", "recording.wav", "noise.wav"] {
        assert_refused(&home.path(name), "recording");
    }
    assert_refused(&home.path("filter.wav"), "goes in filter-file");
}

#[test]
fn a_measurement_at_another_span_is_noticed() {
    let home = Home::default();
    let head = Head::mit_kemar();
    let path = home.write_wav("head.wav", head.rate, &head.plant_taps(60.0, 0.0));
    assert_no_notice(&element(&path, 60.0));
    assert_notice(&element(&path, 20.0), "but the span is 20");
}

#[test]
fn a_wide_gap_between_measurements_is_named() {
    let home = Home::default();
    let path = home.path("head.sofa");
    Sofa::ring(&Head::mit_kemar(), 30).write(&path);
    assert_notice(&element(&path, 20.0), "10.0 and 20.0 degrees away");
    assert_no_notice(&element(&path, 60.0));
    assert_no_notice(&element(&mit_kemar(), 15.0));
}

#[test]
#[cfg_attr(not(test_data), ignore = "needs XTC_TEST_DATA")]
fn a_room_with_three_speakers_serves_their_span_best() {
    let path = data("rooms/bbc_listening_room.sofa");
    assert_notice(&element(&path, 30.0), "15.0 and 15.0 degrees away");
    assert_no_notice(&element(&path, 60.0));
}

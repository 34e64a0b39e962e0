//! `xtc test-track`.

use xtc_tests::check;
use xtc_tests::programs::Home;
use xtc_tests::signal::*;

/// The track, cut into seconds.
fn seconds_of_the_track() -> Vec<Sound> {
    let home = Home::default();
    home.sh("xtc test-track cues.wav");
    let track = home.read_wav("cues.wav");
    (0..track[0].len() / 48000)
        .map(|second| part(&track, second * 48000..(second + 1) * 48000))
        .collect()
}

/// By how much the left is louder.
fn balance_db(sound: &Sound) -> f64 {
    decibels(energy(&sound[0])) - decibels(energy(&sound[1]))
}

/// The strongest frequency in one second of sound.
fn pitch_hz(samples: &[f32]) -> f64 {
    let spectrum = spectrum(samples, 48000);
    let sizes: Vec<f32> = spectrum.iter().map(|value| value.norm() as f32).collect();
    loudest(&sizes) as f64
}

#[test]
fn left_right_and_center_each_have_their_note() {
    let seconds = seconds_of_the_track();
    check!(balance_db(&seconds[0]), 100.0.., "left");
    check!(balance_db(&seconds[3]), ..-100.0, "right");
    check!(balance_db(&seconds[6]), -0.01..0.01, "center");
    for (second, channel, hz) in [(0, 0, 262.0), (3, 1, 784.0), (6, 0, 440.0)] {
        let miss = pitch_hz(&seconds[second][channel]) - hz;
        check!(miss, -4.0..=4.0, "Hz off {hz}");
    }
}

#[test]
fn the_moving_sound_goes_from_left_to_right() {
    let seconds = seconds_of_the_track();
    let balances: Vec<f64> = seconds[18..24].iter().map(balance_db).collect();
    assert!(balances.is_sorted_by(|a, b| a > b), "{balances:?}");
    check!(balances[0], 15.8.., "at the start");
    check!(balances[5], ..-15.8, "at the end");
}

#[test]
fn the_scale_rises_in_steps_from_left_to_right() {
    let scale = &seconds_of_the_track()[9..18];
    check!(balance_db(&scale[0]), 100.0.., "the first note");
    check!(balance_db(&scale[8]), ..-100.0, "the last note");
    for (note, pan_db) in scale[1..].iter().zip([12, 6, 3, 0, -3, -6, -12]) {
        let miss = balance_db(note) - f64::from(pan_db);
        check!(miss, -0.01..0.01, "off {pan_db} dB");
    }
    let louder_channel = |note: &Sound| usize::from(balance_db(note) < 0.0);
    let pitches = scale
        .iter()
        .map(|note| pitch_hz(&note[louder_channel(note)]));
    assert!(pitches.is_sorted_by(|a, b| a < b));
}

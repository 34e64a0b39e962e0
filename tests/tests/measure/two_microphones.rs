//! `xtc measure`, in a simulated room.

use xtc_tests::check;
use xtc_tests::ears::{self, Head};
use xtc_tests::files::data;
use xtc_tests::programs::Home;
use xtc_tests::signal::*;

fn sweeps(home: &Home, rate: u32) -> Sound {
    home.sh(&format!("xtc measure --sweep sweep.wav --rate {rate}"));
    home.read_wav("sweep.wav")
}

/// The paths from speakers 20 degrees apart to a head that is turned by `yaw`: late by an odd
/// time, and with three reflections.
fn room(head: &Head, yaw: f64) -> Sound {
    let mut room = silence(4, 20000);
    for (arrival, after_ms, strength) in [
        (head.plant_taps(20.0, yaw), 0.0, 1.0),
        (head.plant_taps(60.0, 60.0), 5.0, 0.4),
        (head.plant_taps(60.0, -90.0), 8.3, -0.3),
        (head.plant_taps(60.0, 180.0), 17.0, 0.25),
    ] {
        let start = 13579 + (after_ms * f64::from(head.rate) / 1e3) as usize;
        for (path, taps) in room.iter_mut().zip(arrival) {
            mix_into(&mut path[start..], &taps, strength);
        }
    }
    room
}

/// The sweeps at the ears, with hiss `noise_db` below them.
fn recording(sweeps: &Sound, room: &Sound, noise_db: f64) -> Sound {
    let heard = through(&padded(sweeps, 30000), room);
    let mut sound = scaled(&heard, 0.3 / peak(&heard));
    let frames = sound[0].len();
    let power = energy(&sound[0]) / frames as f64;
    // Uniform noise has a third of its peak's power.
    let hiss_peak = (3.0 * power).sqrt() * gain(-noise_db);
    for (ear, hiss) in sound.iter_mut().zip(noise(1, 2, frames, hiss_peak as f32)) {
        mix_into(ear, &hiss, 1.0);
    }
    sound
}

/// Measures from a file, from one whose recorder drifts, and live. Each measurement must give a
/// filter that cancels the direct sound.
fn assert_measurements_cancel(head: &Head, yaw: f64, least_db: f64) {
    let home = Home::default();
    let rate = head.rate;
    let sweeps = sweeps(&home, rate);
    let sound = recording(&sweeps, &room(head, yaw), 40.0);
    home.write_wav("room.wav", rate, &sound);
    // Another rate, and a clock that is 83 parts per million fast.
    let drift = "aresample=96008:filter_size=64,asetrate=96000";
    home.sh(&format!(
        "ffmpeg -v error -i room.wav -af {drift} drifted.flac -b:a 256k phone.m4a"
    ));
    let live = format!(
        "--rate {rate} --source 'filesrc location=room.wav ! wavparse' \
         --sink 'wavenc ! filesink location=played.wav'"
    );
    let plant = head.turned_plant(20.0, yaw);
    for how in [
        "--from room.wav",
        "--from drifted.flac",
        "--from phone.m4a",
        &live,
    ] {
        home.sh(&format!("xtc measure {how} -o head.wav"));
        let filter = ears::designed_for(&home.path("head.wav"), 20.0);
        check!(ears::separation(&plant, &filter), least_db.., "{how}");
    }
    assert!(home.decode("played.wav", 2) == sweeps);
}

#[test]
fn a_measurement_cancels_the_direct_sound_on_kemar_turned_a_little() {
    assert_measurements_cancel(&Head::mit_kemar(), 5.0, 22.7);
}

#[test]
#[cfg_attr(not(test_data), ignore = "needs XTC_TEST_DATA")]
fn a_measurement_cancels_the_direct_sound_on_a_person() {
    assert_measurements_cancel(&Head::read(&data("dtf_nh2.sofa")), 0.0, 22.1);
}

#[test]
fn the_sweeps_start_quietly() {
    let peak = peak(&sweeps(&Home::default(), 44100));
    check!(decibels(peak * peak), -24.1..-23.9, "their peak");
}

fn clipped(sound: &Sound) -> Sound {
    let mut sound = scaled(sound, 6.0);
    for sample in sound.iter_mut().flatten() {
        *sample = sample.clamp(-1.0, 1.0);
    }
    sound
}

#[test]
fn faults_are_named_and_write_nothing() {
    let home = Home::default();
    let head = Head::mit_kemar();
    let sweeps = sweeps(&home, head.rate);
    let room = room(&head, 0.0);
    let good = recording(&sweeps, &room, 40.0);
    let left = &good[0];
    let right = &good[1];
    let hiss = noise(2, 1, left.len(), 1e-3).remove(0);
    for (sound, words) in [
        (clipped(&good), "clipping"),
        (left_only(left.clone()), "right microphone is dead"),
        (vec![hiss, right.clone()], "left microphone is dead"),
        (vec![right.clone(), left.clone()], "swapped"),
        (vec![left.clone(), left.clone()], "mono"),
        (recording(&sweeps, &room, -3.0), "too much noise"),
        (noise(3, 2, left.len(), 0.1), "noise"),
        (part(&good, ..200_000), "too short"),
        (vec![left.clone()], "1 channel"),
    ] {
        home.write_wav("bad.wav", head.rate, &sound);
        home.refuses("xtc measure --from bad.wav", words);
    }
    assert!(!home.path("head.wav").exists());
}

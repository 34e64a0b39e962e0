//! `xtc measure`, in a simulated room.

use xtc_tests::check;
use xtc_tests::ears::{self, Head};
use xtc_tests::files::{data, mit_kemar};
use xtc_tests::programs::Home;
use xtc_tests::signal::*;

/// The sweeps at a head's ears: late by an odd time, with three reflections and noise `noise_db` below the sound.
fn recording(home: &Home, head: &Head, yaw: f64, noise_db: f64) -> Sound {
    home.sh(&format!(
        "xtc measure --sweep sweep.wav --rate {}",
        head.rate
    ));
    let mut room = vec![vec![0.0; 20000]; 4];
    for (turn, after_ms, strength) in [
        (0.0, 0.0, 1.0),
        (60.0, 5.0, 0.4),
        (-90.0, 8.3, -0.3),
        (180.0, 17.0, 0.25),
    ] {
        let start = 13579 + (after_ms * f64::from(head.rate) / 1e3) as usize;
        let arrival = if turn == 0.0 {
            head.plant_taps(20.0, yaw)
        } else {
            head.plant_taps(60.0, turn)
        };
        room.iter_mut().zip(arrival).for_each(|(path, taps)| {
            path[start..]
                .iter_mut()
                .zip(taps)
                .for_each(|(sum, tap)| *sum += strength * tap)
        });
    }
    let mut sound = through(
        &joined(&home.read_wav("sweep.wav"), &vec![vec![0.0; 30000]; 2]),
        &room,
    );
    sound = scaled(&sound, 0.3 / peak(&sound));
    let hiss = noise(
        1,
        2,
        sound[0].len(),
        ((3.0 * energy(&sound[0]) / sound[0].len() as f64).sqrt() * gain(-noise_db)) as f32,
    );
    sound
        .iter_mut()
        .flatten()
        .zip(hiss.concat())
        .for_each(|(sample, hiss)| *sample += hiss);
    sound
}

#[test]
fn a_measurement_cancels_the_direct_sound_even_with_a_drifting_recorder() {
    let home = Home::default();
    for (path, yaw) in data("dtf_nh2.sofa")
        .map(|path| (path, 0.0))
        .into_iter()
        .chain([(mit_kemar(), 5.0)])
    {
        let head = Head::read(&path);
        let plant = ears::spectra(&head.plant_taps(20.0, yaw), head.rate);
        home.write_wav("room.wav", head.rate, &recording(&home, &head, yaw, 40.0));
        // Another rate, and a clock that is 83 parts per million fast.
        home.sh("ffmpeg -v error -y -i room.wav -af aresample=96008:filter_size=64,asetrate=96000 drifted.flac");
        let live = format!(
            "--rate {} --source 'filesrc location=room.wav ! wavparse' --sink 'wavenc ! filesink location=played.wav'",
            head.rate
        );
        for how in ["--from room.wav", "--from drifted.flac", &live] {
            home.sh(&format!("xtc measure {how} -o head.wav"));
            let filter = ears::filter(
                &format!("xtcfilter hrtf-file={}", home.path("head.wav").display()),
                48000,
            );
            check!(
                ears::separation(&plant, &filter),
                22.0..,
                "{} {how}",
                path.display()
            );
        }
        assert!(home.decode("played.wav", 2) == home.read_wav("sweep.wav"));
    }
    check!(
        decibels(peak(&home.read_wav("sweep.wav")).powi(2)),
        ..-23.9,
        "the level it starts at"
    );
}

#[test]
fn faults_are_named_and_write_nothing() {
    let (home, head) = (Home::default(), Head::read(&mit_kemar()));
    let good = recording(&home, &head, 0.0, 40.0);
    let clipped: Sound = good
        .iter()
        .map(|ear| {
            ear.iter()
                .map(|sample| (sample * 6.0).clamp(-1.0, 1.0))
                .collect()
        })
        .collect();
    let hiss = noise(2, 1, good[0].len(), 1e-3).remove(0);
    for (sound, words) in [
        (clipped, "clipping"),
        (left_only(good[0].clone()), "right microphone is dead"),
        (vec![hiss, good[1].clone()], "left microphone is dead"),
        (vec![good[1].clone(), good[0].clone()], "swapped"),
        (vec![good[0].clone(); 2], "mono"),
        (recording(&home, &head, 0.0, -3.0), "too much noise"),
        (noise(3, 2, good[0].len(), 0.1), "noise"),
        (part(&good, ..200_000), "too short"),
        (good[..1].to_vec(), "1 channel"),
    ] {
        home.write_wav("bad.wav", head.rate, &sound);
        home.refuses("xtc measure --from bad.wav", words);
    }
    assert!(!home.path("head.wav").exists());
}

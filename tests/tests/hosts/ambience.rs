//! The hall.

use gst::ClockTime;
use xtc_tests::check;
use xtc_tests::programs::Home;
use xtc_tests::rig::{self, Rig, run};
use xtc_tests::signal::*;

/// By Schroeder's backward integration, from 5 to 35 dB down.
fn decay_time(taps: &[f32]) -> f64 {
    let (whole, mut left) = (energy(taps), energy(taps));
    let levels: Vec<f64> = taps
        .iter()
        .map(|&tap| decibels((left / whole, left -= f64::from(tap).powi(2)).0.max(0.0)))
        .collect();
    let reaches =
        |level: f64| levels.iter().position(|&found| found < level).unwrap() as f64 / 48000.0;
    2.0 * (reaches(-35.0) - reaches(-5.0))
}

#[test]
fn the_built_in_hall_decays_as_told_and_no_two_speakers_agree() {
    for seconds in [0.3, 1.8, 3.0] {
        let description =
            format!("racefilter ambience-speakers=16 reverb-time={seconds} gain=0 ambience-gain=0");
        let hall = run(&description, 48000, &[vec![0.5]]).split_off(2);
        assert!(hall == run(&description, 48000, &[vec![0.5]])[2..]);
        check!(
            hall[0].len() as f64 / 48000.0 / seconds,
            1.0..1.1,
            "the tail over {seconds} s"
        );
        check!(peak(&part(&hall, ..480)), ..1e-7, "direct sound");
        for (index, taps) in hall.iter().enumerate() {
            assert!(
                (decay_time(taps) / seconds - 1.0).abs() < 0.1,
                "{seconds} s: {}",
                decay_time(taps)
            );
            for other in &hall[..index] {
                let product: f64 = taps.iter().zip(other).map(|(a, b)| f64::from(a * b)).sum();
                assert!(product.abs() < 0.01 * (energy(taps) * energy(other)).sqrt());
            }
        }
        let below = |hz| convolve(&hall[0], &low_pass(hz, 48000, 100));
        let treble: Vec<f32> = below(20000.0)
            .iter()
            .zip(below(10000.0))
            .map(|(all, low)| all - low)
            .collect();
        check!(
            decibels(energy(&below(1500.0)) * 16.0 / 0.25),
            -1.5..1.5,
            "the midrange's gain"
        );
        let late_share = |taps: &[f32]| decibels(energy(&taps[taps.len() / 3..]) / energy(taps));
        check!(
            late_share(&treble) - late_share(&below(1500.0)),
            ..-3.0,
            "late treble beside late midrange"
        );
    }
}

#[test]
fn a_file_is_fed_the_mono_sum_or_each_side_and_rings_out() {
    let (home, input, hall) = (
        Home::default(),
        noise(1, 2, 5000, 0.3),
        noise(2, 4, 30000, 0.005),
    );
    let settings = format!(
        "racefilter gain=0 ambience-gain=-6 ambience-file={}",
        home.write_wav("hall.wav", 48000, &hall).display()
    );
    let padded = joined(&input, &vec![vec![0.0; 30000]; 2]);
    let mono: Vec<f32> = padded[0]
        .iter()
        .zip(&padded[1])
        .map(|(left, right)| (left + right) / 2.0)
        .collect();
    for (speakers, expected) in [
        (4, hall.iter().map(|taps| convolve(&mono, taps)).collect()),
        (2, through(&padded, &hall)),
    ] {
        let output = run(
            &format!("{settings} ambience-speakers={speakers}"),
            48000,
            &input,
        );
        check!(
            error_db(&output[2..], &scaled(&expected, gain(-6.0))),
            ..-120.0,
            "{speakers} speakers"
        );
        check!(
            error_db(&output[..2], &run("racefilter gain=0", 48000, &padded)),
            ..-120.0,
            "the front"
        );
    }
}

#[test]
fn a_wide_file_at_another_rate_keeps_its_gain_and_time() {
    let (home, mut hall) = (Home::default(), vec![vec![0.0; 4410]; 32]);
    hall[15][882] = 0.5;
    let path = home.write_wav("hall.wav", 44100, &hall);
    let taps = rig::paths(
        &format!(
            "racefilter gain=0 ambience-gain=0 ambience-speakers=16 ambience-file={}",
            path.display()
        ),
        48000,
        2,
    );
    assert_eq!(loudest(&taps[17]), rig::impulse_at(48000) + 960);
    check!(
        response_at(&taps[17], 5000.0, 48000).norm(),
        0.499..0.501,
        "the gain"
    );
}

#[test]
fn the_hall_rings_into_a_gap() {
    let mut rig = Rig::new("racefilter ambience-speakers=1 reverb-time=0.5", 48000, 2);
    rig.push(&noise(3, 2, 4800, 0.3), &[480]);
    rig.event(
        gst::event::Gap::builder(rig.time(4800))
            .duration(ClockTime::SECOND)
            .build(),
    );
    let frames = rig.take()[0].len() as u64;
    let gap = std::iter::from_fn(|| rig.harness.try_pull_event())
        .last()
        .unwrap();
    let gst::EventView::Gap(gap) = gap.view() else {
        panic!("{gap:?}")
    };
    assert!(
        frames > 28800 && gap.get() == (rig.time(frames), Some(rig.time(52800) - rig.time(frames)))
    );
}

#[test]
fn a_file_that_cannot_serve_is_named_with_what_was_expected() {
    let home = Home::default();
    for (path, holds) in [
        (home.path("missing.wav"), "no such file"),
        (home.write("empty.wav", ""), "empty"),
        (
            home.write_wav("no-frames.wav", 48000, &vec![vec![]; 4]),
            "no samples",
        ),
        (
            home.write_wav("three.wav", 48000, &noise(4, 3, 100, 0.1)),
            "3 channel",
        ),
        (
            home.write_wav("long.wav", 8000, &noise(5, 4, 168_000, 0.1)),
            "21.00 s",
        ),
    ] {
        let message = rig::refusal(&format!(
            "racefilter ambience-speakers=4 ambience-file={}",
            path.display()
        ));
        assert!(
            [path.to_str().unwrap(), holds, "4 or 8 channels", "20 s"]
                .iter()
                .all(|words| message.contains(words)),
            "{message}"
        );
    }
}

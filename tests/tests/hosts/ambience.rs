//! The hall.

use gst::ClockTime;
use xtc_tests::check;
use xtc_tests::ears::Head;
use xtc_tests::files::{LISTENING_ROOM, data};
use xtc_tests::programs::Home;
use xtc_tests::rig::{self, Rig, run};
use xtc_tests::signal::*;

const REVERB_TIMES: [f64; 3] = [0.3, 1.8, 3.0];
const IMPULSE: f32 = 0.5;

/// What 16 ambience speakers play for one impulse.
fn built_in_hall(reverb_time: f64) -> Sound {
    let description =
        format!("racefilter ambience-speakers=16 reverb-time={reverb_time} gain=0 ambience-gain=0");
    run(&description, 48000, &[vec![IMPULSE]]).split_off(2)
}

/// Seconds to fall by 60 dB: by Schroeder's backward integration, twice those from -5 to -35 dB.
fn decay_time(taps: &[f32]) -> f64 {
    let whole = energy(taps);
    let seconds_until = |level_db: f64| {
        let floor = whole * gain(level_db).powi(2);
        let mut remaining = whole;
        let mut frame = 0;
        while remaining >= floor {
            remaining -= f64::from(taps[frame]).powi(2);
            frame += 1;
        }
        frame as f64 / 48000.0
    };
    2.0 * (seconds_until(-35.0) - seconds_until(-5.0))
}

/// From 0 for unrelated signals to 1 for the same one.
fn correlation(first: &[f32], second: &[f32]) -> f64 {
    let products = first.iter().zip(second).map(|(a, b)| f64::from(a * b));
    products.sum::<f64>().abs() / (energy(first) * energy(second)).sqrt()
}

fn below(hz: f64, taps: &[f32]) -> Vec<f32> {
    convolve(taps, &low_pass(hz, 48000, 100))
}

/// The share of the energy that comes after the first third.
fn late_share_db(taps: &[f32]) -> f64 {
    decibels(energy(&taps[taps.len() / 3..]) / energy(taps))
}

#[test]
fn the_built_in_hall_decays_as_told_and_has_no_direct_sound() {
    for seconds in REVERB_TIMES {
        let hall = built_in_hall(seconds);
        let tail = hall[0].len() as f64 / 48000.0;
        check!(tail / seconds, 1.0..1.05, "the tail over {seconds} s");
        check!(peak(&part(&hall, ..480)), ..1e-7, "direct sound");
        let misses = hall.iter().map(|taps| decay_time(taps) / seconds - 1.0);
        check!(most(misses.map(f64::abs)), ..0.03, "the decay time's miss");
    }
}

#[test]
fn the_built_in_hall_is_the_same_each_time_and_no_two_speakers_agree() {
    for seconds in REVERB_TIMES {
        let hall = built_in_hall(seconds);
        assert!(hall == built_in_hall(seconds));
        for (index, taps) in hall.iter().enumerate() {
            for other in &hall[..index] {
                assert!(correlation(taps, other) < 0.01, "{seconds} s");
            }
        }
    }
}

#[test]
fn the_built_in_hall_has_unity_gain_and_its_treble_dies_first() {
    for (seconds, late_treble_db) in REVERB_TIMES.into_iter().zip([-7.0, -9.0, -9.5]) {
        let taps = built_in_hall(seconds).remove(0);
        let midrange = below(1500.0, &taps);
        let impulses_midrange = f64::from(IMPULSE).powi(2) * 1500.0 / 24000.0;
        let gain_db = decibels(energy(&midrange) / impulses_midrange);
        check!(gain_db, -1.2..0.3, "the midrange's gain at {seconds} s");

        let mut treble = below(20000.0, &taps);
        mix_into(&mut treble, &below(10000.0, &taps), -1.0);
        let difference = late_share_db(&treble) - late_share_db(&midrange);
        check!(difference, ..late_treble_db, "late treble beside midrange");
    }
}

#[test]
fn a_file_is_fed_the_mono_sum_or_each_side_and_rings_out() {
    let home = Home::default();
    let hall = noise(2, 4, 30000, 0.005);
    let path = home.write_wav("hall.wav", 48000, &hall);
    let input = noise(1, 2, 5000, 0.3);
    let with_tail = padded(&input, 30000);
    let front = run("racefilter gain=0", 48000, &with_tail);

    let mut mono = vec![0.0; with_tail[0].len()];
    for side in &with_tail {
        mix_into(&mut mono, side, 0.5);
    }
    let from_mono: Sound = hall.iter().map(|taps| convolve(&mono, taps)).collect();
    let from_each_side = through(&with_tail, &hall);

    for (speakers, expected) in [(4, from_mono), (2, from_each_side)] {
        let description = format!(
            "racefilter gain=0 ambience-gain=-6 ambience-speakers={speakers} ambience-file={}",
            path.display()
        );
        let output = run(&description, 48000, &input);
        // All the speakers share one gain, which the tests of loudness judge.
        let shared_gain = (energy(&output[2]) / energy(&expected[0])).sqrt();
        let error = error_db(&output[2..], &scaled(&expected, shared_gain));
        check!(error, ..-120.0, "{speakers} speakers");
        check!(error_db(&output[..2], &front), ..-120.0, "the front");
    }
}

/// The loudness of one ambience speaker on average, in ffmpeg's LUFS, when pink noise with a
/// correlation of a half is played.
fn loudness(home: &Home, settings: &str) -> f64 {
    let pink = |seed| format!("anoisesrc=d=8:c=pink:a=0.1:seed={seed}");
    let mix = "amerge=3,pan=stereo|c0=c0+c2|c1=c1+c2";
    let graph = format!(
        "{}[a];{}[b];{}[c];[a][b][c]{mix}",
        pink(1),
        pink(2),
        pink(3)
    );
    home.sh(&format!(
        "ffmpeg -v error -y -lavfi '{graph}' -c:a pcm_f32le pink.wav"
    ));
    let description = format!("racefilter ambience-speakers=2 {settings}");
    let output = run(&description, 48000, &home.decode("pink.wav", 2));
    home.write_wav("hall-only.wav", 48000, &part(&output[2..], 96000..384_000));
    let log = home.sh("ffmpeg -nostats -i hall-only.wav -af ebur128 -f null - 2>&1");
    let (_, summary) = log.rsplit_once(" I: ").unwrap();
    summary.split_whitespace().next().unwrap().parse().unwrap()
}

/// Noise that starts at full scale, and falls by 60 dB.
fn decaying_noise(channels: usize, frames: usize) -> Sound {
    let mut hall = noise(6, channels, frames, 1.0);
    for taps in &mut hall {
        for (frame, tap) in taps.iter_mut().enumerate() {
            *tap *= gain(-60.0 * frame as f64 / frames as f64) as f32;
        }
    }
    hall
}

#[test]
fn any_file_is_as_loud_as_the_built_in_hall() {
    let home = Home::default();
    let built_in = loudness(&home, "");
    let bright = decaying_noise(2, 96000);
    let dark = bright.iter().map(|taps| below(800.0, taps)).collect();
    let mut one_echo = silence(2, 4800);
    one_echo[0][960] = 1.0;
    one_echo[1][1200] = 1.0;
    for (about, rate, hall) in [
        ("bright", 48000, bright.clone()),
        ("dark", 48000, dark),
        ("faint", 48000, scaled(&bright, 1e-5)),
        ("short, at 96 kHz", 96000, decaying_noise(2, 48000)),
        ("at 16 kHz", 16000, decaying_noise(2, 32000)),
        ("from each side", 44100, decaying_noise(4, 60000)),
        (
            "alike from each side",
            48000,
            [bright.clone(), bright].concat(),
        ),
        ("one echo", 48000, one_echo),
    ] {
        let path = home.write_wav("hall.wav", rate, &hall);
        let file = loudness(&home, &format!("ambience-file={}", path.display()));
        check!(file - built_in, -1.0..1.0, "{about}");
    }
}

#[test]
#[cfg_attr(not(test_data), ignore = "needs XTC_TEST_DATA")]
fn a_real_room_is_as_loud_as_the_built_in_hall_at_any_gain() {
    let home = Home::default();
    let room = Head::read(&data(LISTENING_ROOM));
    let responses = room.ears(30.0);
    let path = home.write_wav(
        "hall.wav",
        room.rate,
        &scaled(&responses, 1.0 / peak(&responses)),
    );
    for gain in ["ambience-gain=-12", "ambience-gain=-3"] {
        let file = loudness(&home, &format!("{gain} ambience-file={}", path.display()));
        check!(file - loudness(&home, gain), -1.0..1.0, "{gain}");
    }
}

#[test]
fn a_wide_file_at_another_rate_keeps_its_gain_and_time() {
    let home = Home::default();
    // One echo, 20 ms late, from the left input to the last speaker.
    let mut hall = silence(32, 4410);
    hall[15][882] = 0.5;
    let description = format!(
        "racefilter gain=0 ambience-gain=0 ambience-speakers=16 ambience-file={}",
        home.write_wav("hall.wav", 44100, &hall).display()
    );
    let [own_rate, resampled] =
        [44100, 48000].map(|rate| rig::paths(&description, rate, 2).remove(17));
    assert_eq!(loudest(&resampled), rig::impulse_at(48000) + 960);
    let own_gain = response_at(&own_rate, 5000.0, 44100).norm();
    let gain = response_at(&resampled, 5000.0, 48000).norm();
    check!(gain / own_gain, 0.998..1.002, "the gain");
    // The silent speakers do not make this one louder.
    check!(gain, 0.6..0.75, "the gain");
}

#[test]
fn the_hall_rings_into_a_gap() {
    let mut rig = Rig::new("racefilter ambience-speakers=1 reverb-time=0.5", 48000, 2);
    rig.push(&noise(3, 2, 4800, 0.3), &[480]);
    rig.gap(Some(ClockTime::SECOND));
    let frames = rig.take()[0].len() as u64;
    assert!(frames > 4800 + 24000, "{frames} frames");

    // The gap that is passed on is what the tail has left of it.
    let events = std::iter::from_fn(|| rig.harness.try_pull_event());
    let event = events.last().unwrap();
    let gst::EventView::Gap(gap) = event.view() else {
        panic!("{event:?}")
    };
    let start = rig.time(frames);
    let end = rig.time(4800 + 48000);
    assert_eq!(gap.get(), (start, Some(end - start)));
}

#[test]
fn a_file_that_cannot_serve_is_named_with_what_was_expected() {
    let home = Home::default();
    home.write("empty.wav", "");
    home.write_wav("no-frames.wav", 48000, &silence(4, 0));
    home.write_wav("three.wav", 48000, &noise(4, 3, 100, 0.1));
    home.write_wav("long.wav", 8000, &noise(5, 4, 168_000, 0.1));
    for (name, cause) in [
        ("missing.wav", "no such file"),
        ("empty.wav", "empty"),
        ("no-frames.wav", "no samples"),
        ("three.wav", "3 channel"),
        ("long.wav", "21.00 s"),
    ] {
        let path = home.path(name).display().to_string();
        let description = format!("racefilter ambience-speakers=4 ambience-file={path}");
        let message = rig::refusal(&description);
        for words in [&path, cause, "4 or 8 channels", "20 s"] {
            assert!(message.contains(words), "{message}");
        }
    }
}

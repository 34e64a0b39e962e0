//! The limiter, which holds every output to -1 dBFS.

use xtc_tests::check;
use xtc_tests::files::{mit_kemar, write_wav};
use xtc_tests::programs::Home;
use xtc_tests::rig::{Rig, run, under_changes};
use xtc_tests::signal::*;

/// The loudest input for a canceller: the right is the left, inverted.
fn opposed(right: Vec<f32>) -> Sound {
    let left = right.iter().map(|sample| -sample).collect();
    vec![left, right]
}

fn square_wave(hz: f64) -> Vec<f32> {
    let sine = sine(hz, 48000, 48000, 1.0);
    sine.into_iter().map(f32::signum).collect()
}

#[test]
fn nothing_exceeds_full_scale() {
    let white = noise(4, 2, 48000, 1.0);
    let mut spike = vec![0.0; 48000];
    spike[9000] = 1e30;
    for (name, input) in [
        ("opposed noise", opposed(white[0].clone())),
        ("an opposed square wave", opposed(square_wave(400.0))),
        ("a bass square wave", left_only(square_wave(40.0))),
        ("a spike", left_only(spike)),
        ("noise", white),
    ] {
        for description in [
            "xtcfilter span=10",
            "xtcfilter gain=24 max-boost=30",
            "racefilter layout=rear-sides attenuation=0.5 gain=6",
        ] {
            let output = run(description, 48000, &input);
            // The side is already down for a spike's pre-ringing, so it leaves its room unused.
            let least = if name == "a spike" { 0.5 } else { 0.85 };
            check!(peak(&output), least..0.8913, "{name} in {description}");
        }
    }
}

#[test]
fn the_limiter_is_idle_below_its_threshold() {
    let quiet = noise(5, 2, 96000, 0.3);
    assert!(run("xtcfilter", 48000, &quiet) == run("xtcfilter limiter=false", 48000, &quiet));
}

#[test]
fn the_limiter_lets_go_within_a_second_and_a_half() {
    const BURST: usize = 1280;
    let quiet = noise(5, 2, 96000, 0.3);
    let free = run("xtcfilter limiter=false", 48000, &quiet);
    let input = joined(&noise(6, 2, BURST, 50.0), &quiet);
    let after_burst = part(&run("xtcfilter", 48000, &input), BURST..);
    let error = error_db(&part(&after_burst, 72000..), &part(&free, 72000..));
    check!(error, ..-130.0, "what is left of its work");
}

#[test]
fn both_channels_go_down_together_and_a_tone_stays_a_tone() {
    let loud = sine(1000.0, 48000, 48000, 1.0);
    let soft = sine(1000.0, 48000, 48000, 0.1);
    let output = run("xtcfilter bypass=true gain=12", 48000, &[loud, soft]);
    let (left, right) = output.split_at(1);
    check!(error_db(right, &scaled(left, 0.1)), ..-130.0, "the link");
    check!(clicks_db(&output, 0.89), ..-130.0, "distortion");
}

/// Two seconds like a wide master at about -9 LUFS: unrelated noise in each channel, strongest in
/// the low middle, and squashed to just under full scale. It comes in bursts, between which the
/// limiter lets go.
fn loud_wide_program(channels: usize) -> Sound {
    let mut program = noise(7, channels, 96000, 1.0);
    for channel in &mut program {
        let mut smoothed = 0.0;
        for (frame, sample) in channel.iter_mut().enumerate() {
            smoothed += 0.08 * (*sample - smoothed);
            let is_pause = (24000..72000).contains(&frame);
            let drive = if is_pause { 0.3 } else { 3.5 };
            *sample = 0.9 * (drive * smoothed).tanh();
        }
    }
    program
}

/// `first + sign * second`, of two outputs that follow each other.
fn combined(output: &[Vec<f32>], first: usize, sign: f32) -> Sound {
    let mut sum = output[first].clone();
    mix_into(&mut sum, &output[first + 1], sign);
    vec![sum]
}

/// The output with and without the limiter, which must have had work to do.
fn limited_and_free(description: &str, input: &Sound) -> [Sound; 2] {
    let limited = run(description, 48000, input);
    let free = run(&format!("{description} limiter=false"), 48000, input);
    check!(peak(&free), 1.0.., "the overload in {description}");
    check!(peak(&limited), 0.85..0.8913, "the peak in {description}");
    [limited, free]
}

fn assert_center_is_kept(description: &str, input: &Sound, left_outputs: &[usize]) -> [Sound; 2] {
    let [limited, free] = limited_and_free(description, input);
    for &left in left_outputs {
        let error = error_db(&combined(&limited, left, 1.0), &combined(&free, left, 1.0));
        check!(error, ..-120.0, "L + R from output {left} of {description}");
    }
    [limited, free]
}

#[test]
fn loud_wide_music_keeps_its_center() {
    let program = loud_wide_program(2);
    for element in ["xtcfilter", "racefilter"] {
        for span in [10, 20] {
            let description = format!("{element} span={span}");
            let [limited, free] = assert_center_is_kept(&description, &program, &[0]);
            let [limited, free] = [limited, free].map(|output| combined(&output, 0, -1.0));
            let side_db = decibels(energy(&limited[0]) / energy(&free[0]));
            check!(side_db, -10.0..-1.0, "L - R of {description}");
        }
    }
}

#[test]
fn other_filters_and_inputs_keep_their_center() {
    let program = loud_wide_program(2);
    let head = format!("xtcfilter span=10 hrtf-file={}", mit_kemar().display());
    assert_center_is_kept(&head, &program, &[0]);

    // No two of its paths are alike.
    let mut taps = silence(4, 64);
    let pairs = [[1.8, 0.9], [-1.3, -1.2], [-1.4, -1.0], [1.7, 0.8]];
    for (path, [first, second]) in taps.iter_mut().zip(pairs) {
        path[0] = first;
        path[3] = second;
    }
    let home = Home::default();
    let path = home.path("filter.wav");
    write_wav(&path, 48000, &taps);
    let imported = format!("xtcfilter filter-file={}", path.display());
    assert_center_is_kept(&imported, &program, &[0]);

    for channels in [6, 8] {
        let surround = scaled(&loud_wide_program(channels), 0.5);
        assert_center_is_kept("xtcfilter span=10 max-boost=18", &surround, &[0]);
    }
}

#[test]
fn every_pair_keeps_its_center_and_the_subwoofer_plays_on() {
    const SUBWOOFER: std::ops::Range<usize> = 2..3;
    let stereo = loud_wide_program(2);
    let surround = scaled(&loud_wide_program(6), 0.7);
    let hall = "ambience-speakers=2 ambience-gain=12";
    for (layout, input, left_outputs) in [
        ("rear-sides", &stereo, [0, 3, 5].as_slice()),
        ("panambio", &surround, &[0, 3]),
        (&format!("front {hall}"), &stereo, &[0]),
    ] {
        let description = format!("racefilter span=10 subwoofer=80 layout={layout}");
        let [limited, free] = assert_center_is_kept(&description, input, left_outputs);
        assert!(limited[SUBWOOFER] == free[SUBWOOFER], "{description}");
    }
}

#[test]
fn a_centered_tone_is_steady_for_a_listener_aside() {
    // Far above the program, which is cut off so that the tone can be told from it.
    const HZ: f64 = 5000.0;
    const WINDOW: usize = 960;
    let cut = low_pass(1500.0, 48000, 300);
    let tone = sine(HZ, 48000, 96000, 0.2);
    let mut program = loud_wide_program(2);
    for channel in &mut program {
        *channel = convolve(channel, &cut);
        mix_into(channel, &tone, 1.0);
    }
    let window = low_pass(10.0, 48000, WINDOW as i32 / 2);
    for pose in ["listener-x=0.1", "listener-x=-0.4 listener-yaw=25"] {
        for span in [10, 20] {
            let description = format!("xtcfilter span={span} {pose}");
            let [limited, _] = limited_and_free(&description, &program);
            for speaker in &limited {
                let mut levels = Vec::new();
                for samples in speaker[4800..91200].chunks(WINDOW) {
                    let windowed: Vec<f32> =
                        samples.iter().zip(&window).map(|(a, b)| a * b).collect();
                    levels.push(level_db(response_at(&windowed, HZ, 48000)));
                }
                let swing_db = most(levels.clone()) - least(levels);
                check!(swing_db, ..0.1, "the tone in {description}");
            }
        }
    }
}

#[test]
fn a_center_that_overloads_leaves_room_for_the_side() {
    let program = loud_wide_program(2);
    let [limited, _] = limited_and_free("xtcfilter gain=6", &program);
    let loud = part(&limited, ..24000);
    let [mid, side] = [1.0, -1.0].map(|sign| energy(&combined(&loud, 0, sign)[0]));
    // The input's mid and side are equally strong.
    check!(decibels(side / mid), -3.0.., "the width");
}

#[test]
fn nothing_overloads_while_the_listener_moves() {
    for (gain, rate) in [(-6, 48000), (3, 48000), (12, 8000), (0, 96000)] {
        let description = format!("xtcfilter span=60 gain={gain}");
        let mut rig = Rig::ahead_of_the_clock(&description, rate, 2);
        for step in 0..12 {
            rig.set("listener-x", [0.8, -0.3, 0.0][step % 3]);
            let burst = noise(step as u64, 2, 700 + step, 2.0);
            // Every other pause is long enough for the limiter to fall idle.
            let pause = if step % 2 == 0 { rate + 77 } else { 0 };
            rig.push(&padded(&burst, pause as usize), &[1024]);
        }
        check!(peak(&rig.finish()), 0.85..0.8913, "{description}");
    }
}

#[test]
fn switching_bypass_with_the_side_turned_down_does_not_click() {
    let switch = |rig: &Rig, step| rig.set("bypass", step / 20 % 2 == 0);
    let output = under_changes("xtcfilter span=10 listener-x=0.1", 1.7, switch);
    check!(peak(&output), 0.85..0.8913, "the peak");
    check!(clicks_db(&output, 0.89), ..-74.0, "clicks");
}

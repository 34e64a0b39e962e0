//! The limiter, which holds every output to -1 dBFS.

use xtc_tests::check;
use xtc_tests::rig::run;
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
            check!(peak(&output), 0.85..0.8913, "{name} in {description}");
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

//! `racefilter`'s recursion and layouts.

use std::f64::consts::{FRAC_1_SQRT_2, TAU};

use xtc_tests::programs::{Home, documented};
use xtc_tests::rig::{self, Rig, impulse_at, impulse_response, under_changes};
use xtc_tests::signal::*;
use xtc_tests::{check, ears};

use crate::xtcfilter::{mean_separation, three_heads};

const AS_PUBLISHED: &str =
    "racefilter attenuation=3 center=0 low-frequency=0 high-frequency=0 gain=0 limiter=false";

#[test]
fn an_impulse_gives_the_series_of_appendix_a() {
    let found = rig::paths(&format!("{AS_PUBLISHED} delay=62.5"), 48000, 2);
    let mut series = vec![vec![0.0; found[0].len()]; 2];
    (0..200).for_each(|step| {
        series[step % 2][impulse_at(48000) + 3 * step] = (-gain(-3.0)).powi(step as i32) as f32
    });
    check!(
        error_db(&found, &[0, 1, 1, 0].map(|path| series[path].clone())),
        ..-120.0,
        "the series"
    );
}

#[test]
fn the_papers_listener_hears_no_crosstalk_even_between_samples() {
    for (rate, delay, top_hz, least) in [
        (48000, 62.5, 17000, 100.0),
        (44100, 70.0, 8000, 50.0),
        (48000, 113.0, 8000, 40.0),
        (8000, 70.0, 500, 40.0),
    ] {
        let filter = ears::filter(&format!("{AS_PUBLISHED} delay={delay}"), rate);
        let separation = |bin: usize| {
            let step = Complex::from_polar(gain(-3.0), -TAU * 5e-6 * bin as f64 * delay);
            decibels(
                ((filter[0][bin] + step * filter[1][bin])
                    / (filter[1][bin] + step * filter[0][bin]))
                    .norm_sqr(),
            )
        };
        check!(
            (0..top_hz / 5).map(separation).fold(f64::MAX, f64::min),
            least..,
            "{delay} µs at {rate} Hz"
        );
    }
}

#[test]
fn the_defaults_separate_on_three_heads() {
    let Some(heads) = three_heads() else { return };
    for (span, least) in [(20.0, 14.0), (10.0, 8.0)] {
        check!(
            mean_separation(
                &heads,
                span,
                &ears::filter(&format!("racefilter span={span}"), 48000)
            ),
            least..,
            "span {span}"
        );
    }
}

#[test]
fn the_center_is_flat_the_edges_go_around_and_derived_boost_is_bounded() {
    for settings in [
        "span=20",
        "span=10",
        "span=2",
        "span=60 distance=10",
        "span=4 low-frequency=0 high-frequency=0 center=0.3",
    ] {
        let filter = ears::filter(&format!("racefilter {settings}"), 48000);
        check!(ears::boost(&filter), ..16.0, "boost at {settings}");
        if !settings.contains("center") {
            check!(ears::center_ripple(&filter), ..0.01, "ripple");
            [40, 16000].into_iter().for_each(|hz| {
                check!(
                    decibels(filter[0][hz / 5].norm_sqr()),
                    -7.0..-5.0,
                    "{hz} Hz"
                )
            });
        }
    }
}

/// Each output's gain at a frequency, for one input, with the recursion all but off.
fn levels(settings: &str, mask: u32, input: usize, hz: f64) -> Vec<f64> {
    let (inputs, description) = (
        mask.count_ones() as usize,
        format!("racefilter gain=0 low-frequency=19000 high-frequency=0 {settings}"),
    );
    let mut rig = Rig::new(&description, 48000, inputs);
    rig.set_format(
        48000,
        inputs,
        &format!("F32LE,layout=interleaved,channel-mask=(bitmask){mask:#x}"),
    );
    impulse_response(&mut rig, inputs, input)
        .iter()
        .map(|taps| response_at(taps, hz, 48000).norm())
        .collect()
}

#[test]
fn each_input_of_each_layout_reaches_its_outputs_and_no_others() {
    const H: f64 = FRAC_1_SQRT_2;
    let (quieter, half) = (gain(-3.0), gain(-6.0));
    let five_one: &[&[f64]] = &[
        &[1., 0., 0., 0.],
        &[0., 1., 0., 0.],
        &[H, H, 0., 0.],
        &[H, H, 0., 0.],
        &[0., 0., 1., 0.],
        &[0., 0., 0., 1.],
    ];
    let (quad, seven_one) = (
        [&five_one[..2], &five_one[4..]].concat(),
        [five_one, &five_one[4..]].concat(),
    );
    let cases: [(&str, u32, f64, &[&[f64]]); 13] = [
        ("layout=front", 0x3, 600.0, &[&[1., 0.], &[0., 1.]]),
        (
            "layout=rear",
            0x3,
            600.0,
            &[&[1., 0., quieter, 0.], &[0., 1., 0., quieter]],
        ),
        (
            "layout=sides side-gain=-6",
            0x3,
            600.0,
            &[&[1., 0., half, 0.], &[0., 1., 0., half]],
        ),
        (
            "layout=rear-sides rear-gain=-6 rear-span=40",
            0x3,
            600.0,
            &[
                &[1., 0., half, 0., quieter, 0.],
                &[0., 1., 0., half, 0., quieter],
            ],
        ),
        ("layout=panambio", 0x3f, 600.0, five_one),
        ("layout=panambio", 0xc0f, 600.0, five_one),
        ("layout=panambio", 0x33, 600.0, &quad),
        ("layout=panambio", 0xc3f, 600.0, &seven_one),
        (
            "layout=panambio",
            0x3b,
            600.0,
            &[&five_one[..2], &five_one[3..]].concat(),
        ),
        (
            "layout=front",
            0x3f,
            600.0,
            &[&[1., 0.], &[0., 1.], &[H, H], &[H, H], &[H, 0.], &[0., H]],
        ),
        (
            "subwoofer=100",
            0x3,
            10.0,
            &[&[0., 0., 0.5], &[0., 0., 0.5]],
        ),
        (
            "subwoofer=100",
            0x3,
            100.0,
            &[&[0.5, 0., 0.25], &[0., 0.5, 0.25]],
        ),
        (
            "layout=panambio subwoofer=40",
            0x3b,
            600.0,
            &[
                &[1., 0., 0., 0., 0.],
                &[0., 1., 0., 0., 0.],
                &[0., 0., 1., 0., 0.],
                &[0., 0., 0., 1., 0.],
                &[0., 0., 0., 0., 1.],
            ],
        ),
    ];
    for (settings, mask, hz, inputs) in cases {
        for (input, expected) in inputs.iter().enumerate() {
            let found = levels(settings, mask, input, hz);
            let agree = found.len() == expected.len()
                && found
                    .iter()
                    .zip(*expected)
                    .all(|(found, expected)| (found - expected).abs() < 2e-4);
            assert!(agree, "{settings}, input {input} of {mask:#x}: {found:?}");
        }
    }
}

#[test]
fn outputs_are_positioned_and_in_phase() {
    let mut rig = Rig::new(
        "racefilter layout=rear-sides subwoofer=80 side-gain=0 rear-gain=0 side-delay=5",
        48000,
        1,
    );
    let taps = impulse_response(&mut rig, 1, 0);
    assert_eq!(*rig.output_field::<gst::Bitmask>("channel-mask"), 0xc3b);
    check!(
        error_db(&taps[3..5], &taps[..2]),
        ..-120.0,
        "rear beside front"
    );
    check!(
        error_db(
            &part(&taps[5..], 240..),
            &part(&taps[..2], ..taps[0].len() - 240)
        ),
        ..-110.0,
        "sides, 5 ms later"
    );
    for hz in [40.0, 80.0, 160.0] {
        check!(
            decibels(
                (response_at(&taps[0], hz, 48000) + response_at(&taps[2], hz, 48000)).norm_sqr()
            ),
            -6.01..-5.99,
            "front plus subwoofer at {hz} Hz"
        );
    }
}

#[test]
fn the_rear_dipole_has_its_own_recursion_and_the_sides_have_none() {
    let panambio = rig::paths("racefilter layout=panambio rear-span=40", 48000, 4);
    check!(
        error_db(
            &panambio[10..12],
            &rig::paths("racefilter span=40", 48000, 2)[..2]
        ),
        ..-120.0,
        "the left surround"
    );
    assert_eq!(
        peak(&rig::paths("racefilter layout=sides", 48000, 2)[3..4]),
        0.0
    );
}

#[test]
fn changes_do_not_click() {
    let steady = under_changes("racefilter", 0.2, |_, _| {});
    for (name, values) in [
        ("delay", ["30", "200.5", "1000"]),
        ("attenuation", ["0.5", "20", "3"]),
        ("bypass", ["true", "false", "true"]),
        ("low-frequency", ["0", "20", "900"]),
    ] {
        let output = under_changes("racefilter limiter=false", 0.2, |rig, step| {
            rig.set(name, values[step / 4 % 3])
        });
        check!(error_db(&output, &steady), -15.0.., "the effect of {name}");
        check!(clicks_db(&output, 0.1), ..-75.0, "clicks from {name}");
    }
}

/// Subnormal numbers are what would make silence slow.
#[test]
fn a_burst_dies_away_to_exact_silence() {
    let burst = joined(&noise(1, 2, 2000, 0.5), &vec![vec![0.0; 600_000]; 2]);
    let output = rig::run(
        "racefilter layout=rear-sides subwoofer=40 attenuation=0.5 center=0",
        192_000,
        &burst,
    );
    assert!(output.iter().flatten().all(|sample| !sample.is_subnormal()));
    assert_eq!(peak(&part(&output, 400_000..)), 0.0);
}

#[test]
fn the_manuals_pipelines_feed_every_speaker() {
    let home = Home::default();
    home.write_wav("stereo.wav", 48000, &noise(2, 2, 9600, 0.2));
    home.write_wav("surround.wav", 48000, &noise(3, 6, 9600, 0.2));
    home.write_wav("hall.wav", 44100, &noise(4, 4, 4000, 0.02));
    home.sh("ffmpeg -v error -i stereo.wav song.flac; ffmpeg -v error -i surround.wav film.flac");
    let mut widths = Vec::new();
    for pipeline in documented("docs/layouts.md", "gst-launch-1.0") {
        let (kept, _sink) = pipeline.rsplit_once('!').unwrap();
        home.sh(&format!(
            "{kept} ! audioconvert ! audio/x-raw,format=F32LE ! wavenc ! filesink location=out.wav"
        ));
        let width: usize = home
            .sh("ffprobe -v error -show_entries stream=channels -of csv=p=0 out.wav")
            .trim()
            .parse()
            .unwrap();
        assert!(
            home.decode("out.wav", width)
                .iter()
                .all(|channel| energy(channel) > 1e-3),
            "{pipeline}"
        );
        widths.push(width);
    }
    assert_eq!(widths, [2, 4, 4, 6, 3, 4, 18, 6]);
}

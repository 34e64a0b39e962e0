//! What `xtcfilter` does to sound at its defaults.

use gst::ClockTime;
use xtc_tests::ears::{self, Head, LL, LR, bin};
use xtc_tests::programs::{Home, scorer};
use xtc_tests::rig::{self, Rig, run};
use xtc_tests::signal::*;
use xtc_tests::{MODELS, check};

#[test]
#[cfg_attr(not(test_data), ignore = "needs XTC_TEST_DATA")]
fn the_defaults_separate_on_three_other_heads_at_every_rate() {
    let heads = Head::three_others();
    for (span, least_db) in [(10.0, 12.0), (20.0, 16.5), (60.0, 16.5)] {
        let separation_at = |rate| {
            let filter = ears::filter(&format!("xtcfilter span={span}"), rate);
            ears::mean_separation(&heads, span, &filter)
        };
        let usual = separation_at(48000);
        check!(usual, least_db.., "span {span}");
        for rate in [44100, 96000, 192_000] {
            check!(separation_at(rate) - usual, -0.1..0.1, "more at {rate} Hz");
        }
    }
}

#[test]
fn every_model_beats_plain_stereo_with_a_flat_center_and_plain_bass() {
    let plant = Head::mit_kemar().plant(20.0);
    for (model, least_db) in [
        ("kemar", 18.1),
        ("sphere", 14.3),
        ("shadow", 14.2),
        ("free-field", 12.0),
    ] {
        let filter = ears::filter(&format!("xtcfilter model={model}"), 48000);
        check!(ears::separation(&plant, &filter), least_db.., "{model}");
        check!(ears::center_ripple(&filter), ..0.01, "ripple");
        check!(ears::boost(&filter), 11.5..12.05, "boost");
        for hz in [30, 50, 16000] {
            check!(level_db(filter[LL][bin(hz)]), -6.5..-5.5, "at {hz} Hz");
        }
    }
}

#[test]
#[cfg_attr(not(test_scorer), ignore = "needs XTC_TEST_SCORER")]
fn the_sphere_is_cancelled_on_an_independent_sphere() {
    let home = Home::default();
    for (span, least_db) in [(10, 25.0), (20, 33.3)] {
        let element = format!("xtcfilter model=sphere span={span}");
        let arguments = format!("--element '{element}' --span {span} --head sphere");
        let scores = scorer(&home, &arguments);
        check!(scores.separation_db, least_db.., "span {span}");
    }
}

#[test]
fn a_spacing_gives_the_span_that_it_subtends() {
    let by_spacing = rig::paths("xtcfilter speaker-spacing=2 distance=2", 48000, 2);
    let by_span = rig::paths("xtcfilter span=60 distance=2", 48000, 2);
    check!(error_db(&by_spacing, &by_span), ..-120.0, "the difference");
}

/// A head and a room a quarter larger need the same filter at four fifths of the frequency.
#[test]
fn the_geometry_scales_as_physics_says() {
    for (model, bound_db) in MODELS.into_iter().zip([-43.5, -42.3, -57.3, -39.3]) {
        let cross_feed = |size: &str, hz| {
            let filter = ears::filter(&format!("xtcfilter model={model} {size}"), 48000);
            filter[LR][bin(hz)] / filter[LL][bin(hz)]
        };
        let small = cross_feed("head-radius=0.08 distance=1", 2500);
        let large = cross_feed("head-radius=0.1 distance=1.25", 2000);
        check!(level_db(small - large), ..bound_db, "{model}");
    }
}

#[test]
fn centered_mono_and_bypassed_sound_is_only_scaled() {
    let stereo = noise(1, 2, 30000, 0.9);
    let mono = vec![stereo[0].clone()];
    let centered = vec![stereo[0].clone(); 2];
    for (description, input, expected) in [
        ("xtcfilter span=10", &centered, &centered),
        ("xtcfilter", &mono, &centered),
        ("xtcfilter bypass=true", &stereo, &stereo),
        ("xtcfilter strength=0", &stereo, &stereo),
        ("racefilter bypass=true", &stereo, &stereo),
    ] {
        let output = run(description, 48000, input);
        let error = error_db(&output, &scaled(expected, gain(-6.0)));
        check!(error, ..-140.0, "{description}");
    }
}

#[test]
fn a_filter_file_matches_double_precision_at_any_buffer_size() {
    const BUFFER_SIZES: [&[usize]; 6] = [
        &[1],
        &[37],
        &[441],
        &[1024],
        &[65536],
        &[5, 4000, 1, 128, 0, 777],
    ];
    let home = Home::default();
    let input = noise(2, 2, 70000, 0.5);
    for taps in [2048, 40000] {
        let paths = noise(3, 4, taps, 0.002);
        let expected = through(&input, &paths);
        let description = format!(
            "xtcfilter filter-file={} modeling-delay=0 gain=0",
            home.write_wav("filter.wav", 48000, &paths).display()
        );
        for sizes in BUFFER_SIZES {
            let mut rig = Rig::new(&description, 48000, 2);
            rig.push(&input, sizes);
            let error = error_db(&rig.finish(), &expected);
            check!(error, ..-120.0, "{taps} taps in buffers of {sizes:?}");
        }
    }
}

/// How many frames go in before the first comes out.
fn frames_held(rig: &mut Rig) -> u64 {
    for held in 0..10000 {
        rig.push(&[vec![0.1], vec![0.1]], &[1]);
        if !rig.buffers().is_empty() {
            return held;
        }
    }
    panic!("nothing comes out");
}

#[test]
fn the_latency_reported_is_the_latency_measured() {
    const UPSTREAM: ClockTime = ClockTime::from_mseconds(7);
    for (description, rate, most_ms) in [
        ("xtcfilter", 48000, 6.0),
        ("xtcfilter", 44100, 6.4),
        ("racefilter", 48000, 3.5),
        ("xtcfilter method=kirkeby", 96000, 25.0),
    ] {
        let mut rig = Rig::new(description, rate, 2);
        let held = frames_held(&mut rig);
        rig.harness.set_upstream_latency(UPSTREAM);
        let reported = rig.harness.query_latency().unwrap() - UPSTREAM;
        assert!(reported.absdiff(rig.time(held)).nseconds() <= 1);
        assert_eq!(reported, rig.latency());
        let milliseconds = reported.nseconds() as f64 / 1e6;
        check!(milliseconds, ..=most_ms, "{description} at {rate} Hz");
    }
}

#[test]
fn impossible_settings_fail_the_start_by_name() {
    for element in ["xtcfilter", "racefilter"] {
        for (settings, names) in [
            (
                "low-frequency=5000 high-frequency=1000",
                ["low-frequency", "high-frequency"],
            ),
            ("speaker-spacing=2.5", ["speaker-spacing", "distance"]),
        ] {
            let message = rig::refusal(&format!("{element} {settings}"));
            assert!(names.iter().all(|name| message.contains(name)), "{message}");
        }
    }
}

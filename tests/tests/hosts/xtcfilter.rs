//! What `xtcfilter` does to sound at its defaults.

use gst::prelude::*;
use gst_controller::prelude::*;
use xtc_tests::check;
use xtc_tests::ears::{self, Head};
use xtc_tests::files::{THREE_HEADS, data, mit_kemar};
use xtc_tests::programs::{Home, scorer};
use xtc_tests::rig::{self, Rig, run, under_changes};
use xtc_tests::signal::*;

pub(crate) fn three_heads() -> Option<Vec<Head>> {
    THREE_HEADS
        .into_iter()
        .map(|name| Some(Head::read(&data(name)?)))
        .collect()
}

pub(crate) fn mean_separation(heads: &[Head], span: f64, filter: &ears::Paths) -> f64 {
    heads
        .iter()
        .map(|head| ears::separation(&head.plant(span), filter))
        .sum::<f64>()
        / heads.len() as f64
}

#[test]
fn the_defaults_separate_on_three_other_heads_at_every_rate() {
    let Some(heads) = three_heads() else { return };
    for (span, least) in [(10.0, 12.0), (20.0, 16.5), (60.0, 16.0)] {
        let at = |rate| {
            mean_separation(
                &heads,
                span,
                &ears::filter(&format!("xtcfilter span={span}"), rate),
            )
        };
        check!(at(48000), least.., "span {span}");
        for rate in [44100, 96000, 192_000] {
            check!(
                at(rate) - at(48000),
                -0.1..0.1,
                "span {span} at {rate} Hz, beside 48 kHz"
            );
        }
    }
}

#[test]
fn every_model_beats_plain_stereo_with_a_flat_center_and_plain_bass() {
    let head = Head::read(&mit_kemar());
    for (model, least) in [
        ("kemar", 18.0),
        ("sphere", 14.0),
        ("shadow", 14.0),
        ("free-field", 12.0),
    ] {
        let filter = ears::filter(&format!("xtcfilter model={model}"), 48000);
        check!(
            ears::separation(&head.plant(20.0), &filter),
            least..,
            "{model}"
        );
        check!(ears::center_ripple(&filter), ..0.01, "ripple");
        check!(ears::boost(&filter), 11.0..12.05, "boost");
        for hz in [30, 50, 16000] {
            check!(
                decibels(filter[0][hz / 5].norm_sqr()),
                -7.0..-5.0,
                "left to left at {hz} Hz"
            );
        }
    }
}

#[test]
fn the_sphere_is_cancelled_on_an_independent_sphere() {
    let home = Home::default();
    for (span, least) in [(10, 25.0), (20, 33.0)] {
        let Some([separation, ..]) = scorer(
            &home,
            &format!("--element 'xtcfilter model=sphere span={span}' --span {span} --head sphere"),
        ) else {
            return;
        };
        check!(separation, least.., "span {span}");
    }
}

#[test]
fn the_geometry_scales_as_physics_says() {
    let taps = |settings: &str, rate| rig::paths(&format!("xtcfilter {settings}"), rate, 2);
    check!(
        error_db(
            &taps("speaker-spacing=2 distance=2", 48000),
            &taps("span=60 distance=2", 48000)
        ),
        ..-110.0,
        "spacing for span"
    );
    // A head and a room a quarter larger need the same filter at four fifths of the frequency.
    for model in ["kemar", "sphere", "shadow", "free-field"] {
        let [small, large] = [
            "head-radius=0.08 distance=1",
            "head-radius=0.1 distance=1.25",
        ]
        .map(|size| taps(&format!("model={model} {size}"), 48000));
        let ratio = |paths: &Sound, hz| {
            response_at(&paths[1], hz, 48000) / response_at(&paths[0], hz, 48000)
        };
        check!(
            (ratio(&small, 2500.0) - ratio(&large, 2000.0)).norm(),
            ..0.02,
            "{model}"
        );
    }
}

#[test]
fn centered_mono_and_bypassed_sound_is_only_scaled() {
    let stereo = noise(1, 2, 30000, 0.9);
    let (mono, centered) = (&stereo[..1], vec![stereo[0].clone(); 2]);
    for (description, input, expected) in [
        ("xtcfilter span=10", &centered[..], &centered),
        ("xtcfilter", mono, &centered),
        ("xtcfilter bypass=true", &stereo, &stereo),
        ("xtcfilter strength=0", &stereo, &stereo),
        ("racefilter bypass=true", &stereo, &stereo),
    ] {
        check!(
            error_db(
                &run(description, 48000, input),
                &scaled(expected, gain(-6.0))
            ),
            ..-130.0,
            "{description}"
        );
    }
}

#[test]
fn a_filter_file_matches_double_precision_at_any_buffer_size() {
    let (home, input) = (Home::default(), noise(2, 2, 70000, 0.5));
    for taps in [2048, 40000] {
        let paths = noise(3, 4, taps, 0.002);
        let description = format!(
            "xtcfilter filter-file={} modeling-delay=0 gain=0",
            home.write_wav("filter.wav", 48000, &paths).display()
        );
        for sizes in [
            &[1][..],
            &[37],
            &[441],
            &[1024],
            &[65536],
            &[5, 4000, 1, 128, 0, 777],
        ] {
            let mut rig = Rig::new(&description, 48000, 2);
            rig.push(&input, sizes);
            check!(
                error_db(&rig.finish(), &through(&input, &paths)),
                ..-120.0,
                "{taps} taps in buffers of {sizes:?}"
            );
        }
    }
}

#[test]
fn the_latency_reported_is_the_latency_measured() {
    for (description, rate, most_ms) in [
        ("xtcfilter", 48000, 6.0),
        ("xtcfilter", 44100, 6.5),
        ("racefilter", 48000, 4.0),
        ("xtcfilter method=kirkeby", 96000, 25.0),
    ] {
        let mut rig = Rig::new(description, rate, 2);
        let held = (0..10000).position(|_| {
            rig.push(&[vec![0.1], vec![0.1]], &[1]);
            !rig.buffers().is_empty()
        });
        let measured = rig.time(held.unwrap() as u64);
        rig.harness
            .set_upstream_latency(gst::ClockTime::from_mseconds(7));
        let reported = rig.harness.query_latency().unwrap() - gst::ClockTime::from_mseconds(7);
        assert!(
            reported.absdiff(measured).nseconds() <= 1
                && reported.nseconds() == rig.element.property::<u64>("latency")
        );
        check!(
            reported.seconds_f64() * 1e3,
            ..=most_ms,
            "{description} at {rate} Hz, in ms"
        );
    }
}

#[test]
fn nothing_exceeds_full_scale() {
    let white = noise(4, 2, 48000, 1.0);
    let opposed = |left: Vec<f32>| vec![left.iter().map(|sample| -sample).collect(), left];
    let square = |hz| {
        sine(hz, 48000, 48000, 1.0)
            .iter()
            .map(|sample| sample.signum())
            .collect::<Vec<_>>()
    };
    let mut spike = vec![0.0; 48000];
    spike[9000] = 1e30;
    for input in [
        opposed(white[0].clone()),
        opposed(square(400.0)),
        left_only(square(40.0)),
        left_only(spike),
        white,
    ] {
        for description in [
            "xtcfilter span=10",
            "xtcfilter gain=24 max-boost=30",
            "racefilter layout=rear-sides attenuation=0.5 gain=6",
        ] {
            check!(
                peak(&run(description, 48000, &input)),
                0.4..0.8913,
                "{description}"
            );
        }
    }
}

#[test]
fn the_limiter_is_idle_below_its_threshold_and_lets_go_again() {
    let quiet = noise(5, 2, 96000, 0.3);
    let free = run("xtcfilter limiter=false", 48000, &quiet);
    assert!(run("xtcfilter", 48000, &quiet) == free);
    let after_burst = run(
        "xtcfilter",
        48000,
        &joined(&noise(6, 2, 1280, 50.0), &quiet),
    );
    check!(
        error_db(&part(&after_burst, 73280..), &part(&free, 72000..)),
        ..-130.0,
        "a second and a half after a burst"
    );

    // Both channels go down together, and a steady tone stays a tone.
    let tone = sine(1000.0, 48000, 48000, 1.0);
    let limited = run(
        "xtcfilter bypass=true gain=12",
        48000,
        &[tone.clone(), scaled(&[tone], 0.1).remove(0)],
    );
    check!(
        error_db(&limited[1..], &scaled(&limited[..1], 0.1)),
        ..-120.0,
        "the link"
    );
    check!(clicks_db(&limited, 0.89), ..-90.0, "distortion");
}

#[test]
fn changes_do_not_click() {
    type Change = fn(&Rig, usize);
    let changes: [(&str, Change); 5] = [
        ("span", |rig, step| rig.set("span", 5 + step / 2)),
        ("jumps of span", |rig, step| {
            rig.set("span", [3, 120][step / 3 % 2])
        }),
        ("bypass", |rig, step| rig.set("bypass", step / 7 % 2 == 0)),
        ("gain", |rig, step| rig.set("gain", [-30, 0][step / 7 % 2])),
        ("model", |rig, step| rig.set("model", step / 5 % 4)),
    ];
    let steady = under_changes("xtcfilter", 0.2, |_, _| {});
    for (name, change) in changes {
        let output = under_changes("xtcfilter", 0.2, change);
        check!(error_db(&output, &steady), -15.0.., "the effect of {name}");
        check!(clicks_db(&output, 0.1), ..-80.0, "clicks from {name}");
    }
    check!(
        clicks_db(
            &under_changes("xtcfilter", 1.0, |rig, step| rig
                .set("span", 60.0 - step as f64 / 3.1)),
            0.5
        ),
        ..-70.0,
        "with the limiter at work"
    );
}

#[test]
fn a_controller_arrives_at_the_filter_that_the_property_would_give() {
    let (input, mut rig) = (noise(7, 2, 144_000, 0.2), Rig::new("xtcfilter", 48000, 2));
    let source = gst_controller::InterpolationControlSource::new();
    source.set_mode(gst_controller::InterpolationMode::Linear);
    assert!(source.set(gst::ClockTime::ZERO, 10.0) && source.set(gst::ClockTime::SECOND, 40.0));
    rig.element
        .add_control_binding(&gst_controller::DirectControlBinding::new_absolute(
            &rig.element,
            "span",
            &source,
        ))
        .unwrap();
    rig.push(&input, &[1024]);
    check!(
        error_db(
            &part(&rig.finish(), 120_000..),
            &part(&run("xtcfilter span=40", 48000, &input), 120_000..)
        ),
        ..-120.0,
        "at the end"
    );
}

#[test]
fn impossible_settings_fail_the_start_by_name() {
    for element in ["xtcfilter", "racefilter"] {
        let band = rig::refusal(&format!("{element} low-frequency=5000 high-frequency=1000"));
        assert!(
            band.contains("low-frequency") && band.contains("high-frequency"),
            "{band}"
        );
        let spacing = rig::refusal(&format!("{element} speaker-spacing=2.5"));
        assert!(
            spacing.contains("speaker-spacing") && spacing.contains("distance"),
            "{spacing}"
        );
    }
}

#[test]
fn while_playing_they_warn_once_and_the_last_good_filter_stays() {
    let input = noise(8, 2, 192_000, 0.2);
    for (name, value, named) in [
        ("low-frequency", "15000", "high-frequency"),
        ("hrtf-file", "missing.sofa", "missing.sofa"),
        ("method", "kirkeby", "next start"),
    ] {
        let mut rig = Rig::new("xtcfilter span=30", 48000, 2);
        rig.push(&part(&input, ..96000), &[1024]);
        rig.set(name, value);
        rig.push(&part(&input, 96000..), &[1024]);
        assert!(rig.finish() == run("xtcfilter span=30", 48000, &input));
        let messages = rig.messages();
        assert!(
            messages.len() == 1 && messages[0].contains(named),
            "{messages:?}"
        );
    }
}

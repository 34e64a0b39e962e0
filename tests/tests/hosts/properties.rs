//! Seeded random settings, and seeded random orders of events.

use gst::prelude::*;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use xtc_design::settings::{Kind, Spec, Value};
use xtc_design::{Filter, Settings};
use xtc_tests::ears;
use xtc_tests::rig::{self, Rig};
use xtc_tests::signal::*;

/// `PROPTEST_CASES` asks for more.
fn seeded(cases: u32) -> Config {
    let cases = if std::env::var_os("PROPTEST_CASES").is_some() {
        Config::default().cases
    } else {
        cases
    };
    Config {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        max_shrink_iters: 200,
        max_global_rejects: u32::MAX,
        ..Config::default()
    }
}

/// Either end of the range, or anything within, mostly near the low end.
fn value(spec: &'static Spec) -> impl Strategy<Value = f64> {
    let (least, most) = spec.range().unwrap();
    // What is longer than these is slow to test, and no different.
    let most = most.min(match spec.name {
        "taps" | "modeling-delay" => 700.0,
        "ambience-speakers" => 2.0,
        _ => most,
    });
    let from = spec.least_given.unwrap_or(least);
    let within =
        (0.0..1.0f64, 1..4).prop_map(move |(part, power)| from + (most - from) * part.powi(power));
    prop_oneof![Just(least), Just(most), within.clone(), within].prop_map(|value| {
        if matches!(spec.kind, Kind::Real(..)) {
            value
        } else {
            value.round()
        }
    })
}

fn settings(filter: Filter) -> impl Strategy<Value = Settings> {
    let specs: Vec<&Spec> = filter
        .specs()
        .filter(|spec| spec.range().is_some() && spec.name != "gain")
        .collect();
    let values: Vec<_> = specs
        .iter()
        .map(|spec| proptest::option::weighted(0.35, value(spec)))
        .collect();
    let build = move |values: Vec<Option<f64>>| {
        let mut settings = Settings::new(filter);
        specs.iter().zip(values).for_each(|(spec, value)| {
            value
                .into_iter()
                .for_each(|value| spec.set(&mut settings, Value::Number(value)))
        });
        settings.limiter = false;
        settings
    };
    values
        .prop_map(build)
        .prop_filter("possible", |settings| settings.check().is_ok())
}

fn description(settings: &Settings) -> String {
    settings
        .changes()
        .iter()
        .fold(settings.filter.element().into(), |text, (name, value)| {
            format!("{text} {name}={value}")
        })
}

fn rates() -> impl Strategy<Value = u32> {
    proptest::sample::select(&[8000, 11020, 22050, 44100, 48000, 64010, 96000, 384_000][..])
}

#[derive(Clone, Debug)]
enum Step {
    Push(usize),
    Set(&'static str, f64),
    Rate(u32),
    Segment,
    Gap,
    Flush,
    Pause,
    Restart,
}

fn steps() -> impl Strategy<Value = Vec<Step>> {
    let set =
        |name, range: std::ops::Range<f64>| range.prop_map(move |value| Step::Set(name, value));
    let step = prop_oneof![
        6 => prop_oneof![0..4usize, 0..3000usize].prop_map(Step::Push),
        3 => prop_oneof![set("span", 2.0..180.0), set("low-frequency", 0.0..11000.0), set("max-boost", 0.0..19.0), set("strength", 0.0..1.0)],
        1 => rates().prop_map(Step::Rate),
        3 => proptest::sample::select(vec![Step::Segment, Step::Gap, Step::Flush, Step::Pause, Step::Restart]),
    ];
    proptest::collection::vec(step, 1..40)
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn any_designed_filter_is_finite_and_within_max_boost(settings in settings(Filter::Xtc), rate in rates()) {
        let paths = rig::paths(&description(&settings), rate, 2);
        prop_assert!(peak(&paths) > 1e-4 && peak(&paths) < 1e5);
        // With one speaker turned down for being nearer, even plain stereo has up to 3 dB.
        let allowed = 0.3 + settings.max_boost.max(if settings.listener_x == 0.0 { 0.0 } else { 3.0 });
        let boost = ears::boost(&ears::spectra(&paths, rate));
        prop_assert!(settings.beta >= 0.0 || boost <= allowed, "{boost} dB from {}", description(&settings));
    }

    #[test]
    fn any_recursion_dies_away(settings in settings(Filter::Race), rate in rates()) {
        let burst = joined(&noise(1, 2, 500, 0.1), &vec![vec![0.0; rate as usize]; 2]);
        let output = rig::run(&description(&settings), rate, &burst);
        prop_assert!(peak(&output) < 100.0);
        prop_assert!(peak(&part(&output[..2], rate as usize..)) < 1e-3 * peak(&output), "{}", description(&settings));
    }

    /// A centered sound passes untouched whatever the filter, so each frame can be told by its value.
    #[test]
    fn no_order_of_events_loses_or_doubles_a_frame(steps in steps()) {
        let mut rig = Rig::new("xtcfilter gain=0", 48000, 2);
        let (mut owed, mut count) = (std::collections::VecDeque::new(), 0);
        for step in steps.into_iter().chain([Step::Segment]) {
            match step {
                Step::Push(frames) => {
                    let samples: Vec<f32> = (count..count + frames).map(|index| (1 + index) as f32 / 262_144.0).collect();
                    count += frames;
                    owed.extend(&samples);
                    rig.push(&[samples.clone(), samples], &[frames]);
                }
                Step::Set(name, value) => rig.set(name, value),
                Step::Rate(rate) => rig.set_format(rate, 2, "F32LE,layout=interleaved"),
                Step::Segment => rig.new_segment(),
                Step::Gap => rig.event(gst::event::Gap::builder(rig.time(rig.position)).build()),
                Step::Flush => rig.flush(),
                Step::Pause => [gst::State::Paused, gst::State::Playing].into_iter().for_each(|state| assert!(rig.element.set_state(state).is_ok())),
                Step::Restart => rig.restart(),
            }
            for buffer in rig.buffers() {
                let sound = from_bytes(&buffer.map_readable().unwrap(), 2);
                for sample in &sound[1] {
                    prop_assert!(owed.pop_front().is_some_and(|owed: f32| (owed - sample).abs() < 1e-6));
                }
            }
            match step {
                Step::Flush | Step::Restart => owed.clear(),
                Step::Segment | Step::Gap => prop_assert!(owed.is_empty()),
                _ => {}
            }
        }
        prop_assert_eq!(rig.messages(), [""; 0]);
    }
}

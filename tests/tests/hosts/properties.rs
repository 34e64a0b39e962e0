//! Seeded random settings, and seeded random orders of events.

use std::collections::VecDeque;
use std::ops::Range;

use gst::prelude::*;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngSeed};
use xtc_design::settings::{Kind, Spec, Value};
use xtc_design::{Filter, Settings};
use xtc_tests::ears;
use xtc_tests::rig::{self, FLOAT, Rig};
use xtc_tests::signal::*;

/// `PROPTEST_CASES` asks for more cases.
fn seeded() -> Config {
    let mut config = Config {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        max_shrink_iters: 200,
        max_global_rejects: u32::MAX,
        ..Config::default()
    };
    if std::env::var_os("PROPTEST_CASES").is_none() {
        config.cases = 150;
    }
    config
}

/// Either end of the range, or anything within, mostly near the low end.
fn any_value(spec: &'static Spec) -> impl Strategy<Value = f64> {
    let (least, most) = spec.range().unwrap();
    // More than these is slow to test, and no different.
    let most = match spec.name {
        "taps" | "modeling-delay" => 700.0,
        "ambience-speakers" => 2.0,
        _ => most,
    };
    let from = spec.least_given.unwrap_or(least);
    let within =
        (0.0..1.0f64, 1..4).prop_map(move |(part, power)| from + (most - from) * part.powi(power));
    let round_unless_real = |value: f64| match spec.kind {
        Kind::Real(..) => value,
        _ => value.round(),
    };
    prop_oneof![Just(least), Just(most), within.clone(), within].prop_map(round_unless_real)
}

/// Possible settings with the limiter off, and about a third of the numbers changed.
fn any_settings(filter: Filter) -> impl Strategy<Value = Settings> {
    let specs: Vec<&Spec> = filter
        .specs()
        .filter(|spec| spec.range().is_some() && spec.name != "gain")
        .collect();
    let values: Vec<_> = specs
        .iter()
        .map(|spec| proptest::option::weighted(0.35, any_value(spec)))
        .collect();
    let build = move |values: Vec<Option<f64>>| {
        let mut settings = Settings::new(filter);
        for (spec, value) in specs.iter().zip(values) {
            if let Some(value) = value {
                spec.set(&mut settings, Value::Number(value));
            }
        }
        settings.limiter = false;
        settings
    };
    values
        .prop_map(build)
        .prop_filter("possible", |settings| settings.check().is_ok())
}

fn any_rate() -> impl Strategy<Value = u32> {
    select(
        &[
            8000, 11020, 22050, 44100, 48000, 64010, 96000, 384_000, 705_600,
        ][..],
    )
}

fn description(settings: &Settings) -> String {
    let mut text = settings.filter.element().to_owned();
    for (name, value) in settings.changes() {
        text += &format!(" {name}={value}");
    }
    text
}

fn assert_finite_and_within_max_boost(settings: &Settings, rate: u32) {
    let description = description(settings);
    let paths = rig::paths(&description, rate, 2);
    assert!((1e-4..1e5).contains(&peak(&paths)), "{description}");
    // A given beta overrides max-boost.
    if settings.beta >= 0.0 {
        return;
    }
    // With one speaker turned down for being nearer, even plain stereo has up to 3 dB.
    let unavoidable_db = if settings.listener_x == 0.0 { 0.0 } else { 3.0 };
    let allowed_db = settings.max_boost.max(unavoidable_db) + 0.3;
    let boost = ears::boost(&ears::spectra(&paths, rate));
    assert!(boost <= allowed_db, "{boost} dB from {description}");
}

fn assert_dies_away(settings: &Settings, rate: u32) {
    let description = description(settings);
    let second = rate as usize;
    let burst = padded(&noise(1, 2, 500, 0.1), second);
    let output = rig::run(&description, rate, &burst);
    assert!(peak(&output) < 100.0, "{description}");
    let late_front = part(&output[..2], second..);
    assert!(peak(&late_front) < 1e-3 * peak(&output), "{description}");
}

/// Something that a host does to an element.
#[derive(Clone, Debug)]
enum Step {
    Push { frames: usize },
    Set(&'static str, f64),
    Rate(u32),
    Segment,
    Gap,
    Flush,
    Pause,
    Restart,
}

fn any_change(name: &'static str, range: Range<f64>) -> impl Strategy<Value = Step> {
    range.prop_map(move |value| Step::Set(name, value))
}

fn any_steps() -> impl Strategy<Value = Vec<Step>> {
    let push = prop_oneof![0..4usize, 0..3000usize].prop_map(|frames| Step::Push { frames });
    let change = prop_oneof![
        any_change("span", 2.0..180.0),
        any_change("low-frequency", 0.0..11000.0),
        any_change("max-boost", 0.0..19.0),
        any_change("strength", 0.0..1.0),
    ];
    let rate = any_rate().prop_map(Step::Rate);
    let event = select(vec![
        Step::Segment,
        Step::Gap,
        Step::Flush,
        Step::Pause,
        Step::Restart,
    ]);
    let step = prop_oneof![6 => push, 3 => change, 1 => rate, 3 => event];
    proptest::collection::vec(step, 1..40)
}

/// Plays a centered ramp. That passes any filter untouched, so each frame is known by its value.
struct RampPlayer {
    rig: Rig,
    frames_pushed: usize,
    /// The samples that have gone in, and not yet come out.
    owed: VecDeque<Owed>,
    /// The count of frames pushed when the stream last broke.
    last_break: Option<usize>,
}

struct Owed {
    sample: f32,
    /// It is next to a break.
    may_fade: bool,
}

impl RampPlayer {
    fn push(&mut self, frames: usize) {
        let first = self.frames_pushed + 1;
        let samples: Vec<f32> = (first..first + frames)
            .map(|number| number as f32 / 262_144.0)
            .collect();
        self.frames_pushed += frames;
        self.rig
            .push(&[samples.clone(), samples.clone()], &[frames]);
        // A fade lasts no longer than the latency, which is 6 ms, or more at the lowest rates.
        let fade_frames = self.rig.rate as usize / 100 + 300;
        for (number, sample) in (first..).zip(samples) {
            let may_fade = self.last_break.is_some_and(|at| number <= at + fade_frames);
            self.owed.push_back(Owed { sample, may_fade });
        }
    }

    fn expect_a_fade(&mut self) {
        self.last_break = Some(self.frames_pushed);
        for owed in &mut self.owed {
            owed.may_fade = true;
        }
    }

    fn perform(&mut self, step: &Step) {
        if matches!(step, Step::Rate(_) | Step::Gap) {
            self.expect_a_fade();
        }
        match *step {
            Step::Push { frames } => self.push(frames),
            Step::Set(name, value) => self.rig.set(name, value),
            Step::Rate(rate) => self.rig.set_format(rate, 2, FLOAT),
            Step::Segment => self.rig.new_segment(),
            Step::Gap => self.rig.gap(None),
            Step::Flush => self.rig.flush(),
            Step::Pause => {
                self.rig.element.set_state(gst::State::Paused).unwrap();
                self.rig.element.set_state(gst::State::Playing).unwrap();
            }
            Step::Restart => self.rig.restart(),
        }
    }

    fn assert_output_is_what_is_owed(&mut self) {
        for buffer in self.rig.buffers() {
            let sound = from_bytes(&buffer.map_readable().unwrap(), 2);
            for sample in &sound[1] {
                let owed = self.owed.pop_front().expect("a frame too many");
                let least = if owed.may_fade { 0.0 } else { owed.sample };
                let allowed = least - 1e-6..owed.sample + 1e-6;
                assert!(allowed.contains(sample), "{sample} for {}", owed.sample);
            }
        }
    }
}

fn assert_each_frame_comes_out_once(steps: &[Step]) {
    let mut player = RampPlayer {
        rig: Rig::new("xtcfilter gain=0", 48000, 2),
        frames_pushed: 0,
        owed: VecDeque::new(),
        last_break: None,
    };
    for step in steps.iter().chain([&Step::Gap]) {
        player.perform(step);
        player.assert_output_is_what_is_owed();
        match step {
            Step::Flush | Step::Restart => player.owed.clear(),
            Step::Gap => assert!(player.owed.is_empty(), "frames are lost"),
            _ => {}
        }
    }
    assert_eq!(player.rig.messages(), [""; 0]);
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn any_designed_filter_is_finite_and_within_max_boost(
        settings in any_settings(Filter::Xtc),
        rate in any_rate(),
    ) {
        assert_finite_and_within_max_boost(&settings, rate);
    }

    #[test]
    fn any_recursion_dies_away(settings in any_settings(Filter::Race), rate in any_rate()) {
        assert_dies_away(&settings, rate);
    }

    #[test]
    fn no_order_of_events_loses_or_doubles_a_frame(steps in any_steps()) {
        assert_each_frame_comes_out_once(&steps);
    }
}

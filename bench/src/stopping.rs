//! How long each host waits to stop, in the middle of the slowest designs.

use std::time::{Duration, Instant};

use gst::prelude::*;
use xtc_design::Channel;
use xtc_service::player::{Player, Wiring};
use xtc_tests::ladspa::Plugin;
use xtc_tests::programs::{Home, PATIENCE};
use xtc_tests::signal::{most, noise, silence};
use xtc_tests::sofa::Sofa;
use xtc_tests::{METHODS, rig};

use crate::clock::cpu_seconds;
use crate::library::settings_of;

const RATE: u32 = 192_000;
const TAPS: usize = 262_144;
/// How long after the start of a design the stop comes.
const MOMENTS: [Duration; 3] = [
    Duration::from_millis(30),
    Duration::from_millis(170),
    Duration::from_millis(600),
];
const HALL: &str = "racefilter ambience-speakers=16 reverb-time=10";

/// The milliseconds of one stop.
struct Stop {
    /// For which the host waited.
    wait: f64,
    /// Of processor time, that the worker went on for after that.
    linger: f64,
}

impl Stop {
    fn time(stop: impl FnOnce()) -> Self {
        let started = Instant::now();
        stop();
        let wait = 1e3 * started.elapsed().as_secs_f64();
        let linger = 1e3 * cpu_seconds(wait_for_workers);
        Self { wait, linger }
    }
}

fn wait_for_workers() {
    let is_worker = |task: std::fs::DirEntry| {
        let name = std::fs::read_to_string(task.path().join("comm"));
        name.is_ok_and(|name| name.starts_with("xtc-"))
    };
    let tasks = || std::fs::read_dir("/proc/self/task").unwrap().flatten();
    while tasks().any(is_worker) {
        std::thread::sleep(Duration::from_millis(10));
    }
}

fn print_worst(about: &str, stop_after: impl Fn(Duration) -> Stop) {
    let stops = MOMENTS.map(stop_after);
    let wait = most(stops.iter().map(|stop| stop.wait));
    let linger = most(stops.iter().map(|stop| stop.linger));
    println!("{about}: {wait:.0} ms, and the worker ends {linger:.0} ms later");
}

/// A pipeline whose element is designing its first filter.
fn launch(description: &str) -> gst::Pipeline {
    rig::init();
    let caps = format!("audio/x-raw,format=F32LE,channels=2,rate={RATE}");
    let line = format!("audiotestsrc is-live=true ! {caps} ! {description} name=xtc ! fakesink");
    let pipeline = gst::parse::launch(&line).unwrap();
    pipeline.set_state(gst::State::Playing).unwrap();
    pipeline.downcast().unwrap()
}

fn stop_pipeline(pipeline: &gst::Pipeline, moment: Duration) -> Stop {
    std::thread::sleep(moment);
    Stop::time(|| _ = pipeline.set_state(gst::State::Null).unwrap())
}

fn stop_element_after_change(description: &str, name: &str, value: &str, moment: Duration) -> Stop {
    let pipeline = launch(description);
    let (outcome, ..) = pipeline.state(gst::ClockTime::try_from(PATIENCE).unwrap());
    outcome.unwrap();
    let element = pipeline.by_name("xtc").unwrap();
    element.set_property_from_str(name, value);
    stop_pipeline(&pipeline, moment)
}

/// The longest filter that the plugin's controls allow, while the span changes.
fn stop_plugin(method: usize, moment: Duration) -> Stop {
    let mut plugin = Plugin::new("xtcfilter", RATE);
    plugin.control("method").set(method as f32);
    plugin.control("taps").set(TAPS as f32);
    plugin.control("listener-x").set(0.1);
    // With the bypass on, `activate` has nothing to design.
    plugin.control("bypass").set(1.0);
    plugin.activate();
    plugin.control("bypass").set(0.0);
    plugin.run(&mut silence(2, 1024), 0..1024, 0);
    std::thread::sleep(moment);
    Stop::time(|| {
        plugin.deactivate();
        drop(plugin);
    })
}

fn stop_player(description: &str, moment: Duration) -> Stop {
    let inputs = Channel::usual(2);
    let wiring = Wiring {
        speakers: inputs.iter().copied().map(Some).collect(),
        inputs,
        passed: Vec::new(),
        rate: RATE,
    };
    let player = Player::new(&wiring).unwrap();
    player.load(&settings_of(description), Result::unwrap);
    std::thread::sleep(moment);
    Stop::time(|| drop(player))
}

/// A head of 190 MB, with a long response at every degree.
fn write_large_head(home: &Home) -> String {
    let path = home.path("large.sofa");
    let ears = |azimuth: f64| {
        let mut ears = noise(azimuth as u64, 2, 32768, 1e-4);
        let leftward = azimuth.to_radians().sin();
        for (taps, nearness) in ears.iter_mut().zip([leftward, -leftward]) {
            taps[(100.0 - 16.0 * nearness) as usize] = 1.0 + 0.5 * nearness as f32;
        }
        ears
    };
    Sofa::ring_of(48000, 1, ears).write(&path);
    path.display().to_string()
}

pub(crate) fn run() {
    for (index, method) in METHODS.into_iter().enumerate() {
        let slowest = format!("xtcfilter method={method} taps={TAPS} listener-x=0.1");
        let bypassed = format!("{slowest} bypass=true");
        print_worst(&format!("{method}, the element's first design"), |moment| {
            stop_pipeline(&launch(&slowest), moment)
        });
        print_worst(&format!("{method}, a later design"), |moment| {
            stop_element_after_change(&bypassed, "bypass", "false", moment)
        });
        print_worst(&format!("{method}, LADSPA"), |moment| {
            stop_plugin(index, moment)
        });
        print_worst(&format!("{method}, the service's player"), |moment| {
            stop_player(&slowest, moment)
        });
    }

    print_worst("the largest hall, the first design", |moment| {
        stop_pipeline(&launch(HALL), moment)
    });
    print_worst("the largest hall, a later design", |moment| {
        stop_element_after_change(HALL, "reverb-time", "9.9", moment)
    });

    let home = Home::default();
    let head = write_large_head(&home);
    print_worst("a large file, the element", |moment| {
        stop_element_after_change("xtcfilter", "hrtf-file", &head, moment)
    });
    print_worst("a large file, the service's player", |moment| {
        stop_player(&format!("xtcfilter hrtf-file={head}"), moment)
    });
}

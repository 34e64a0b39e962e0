//! The audio thread never allocates or frees, and nothing is left behind. A program of its own,
//! since it replaces the allocator and counts the process's threads.
//!
//! This is a program of its own, since it counts the threads of its process.

use std::sync::{Arc, Mutex};

use assert_no_alloc::{AllocDisabler, assert_no_alloc, violation_count};
use xtc_design::settings::Value;
use xtc_design::{Filter, Settings, Stream};
use xtc_engine::{Controls, Engine, Session};
use xtc_tests::ladspa::Plugin;
use xtc_tests::programs::{PATIENCE, eventually, free_port};
use xtc_tests::rig::Rig;
use xtc_tests::signal::{Sound, error_db, noise};

#[global_allocator]
static ALLOCATOR: AllocDisabler = AllocDisabler;
/// Each test holds this, so that no other test's threads and descriptors are counted.
static ALONE: Mutex<()> = Mutex::new(());

/// How often this thread allocates or frees during `work`.
fn allocations_in(work: impl FnOnce()) -> u32 {
    let before = violation_count();
    assert_no_alloc(work);
    violation_count() - before
}

#[test]
fn an_allocation_is_noticed() {
    let _alone = ALONE.lock();
    assert!(allocations_in(|| drop(std::hint::black_box(Box::new(0)))) > 0);
}

/// Plays buffers of many sizes, and returns a sum of output samples to show that it was heard.
fn play(engine: &mut Engine, input: &[f32], buffers: usize) -> f32 {
    let mut heard = 0.0;
    for buffer in 0..buffers {
        let mut exchange = engine.exchange(1 + buffer * 37 % 200);
        for samples in exchange.inputs() {
            samples.copy_from_slice(&input[..samples.len()]);
        }
        heard += exchange.output(0)[0].abs();
        exchange.finish();
    }
    heard
}

/// Changes the span, `own_setting` and the bypass in turn, and resets the engine now and then.
fn assert_engine_does_not_allocate(settings: &Settings, own_setting: &str) {
    let controls = Arc::new(Controls::new(settings));
    let session = Session::open(controls.clone()).unwrap();
    let fail = |warning| panic!("{warning}");
    let mut engine = session.engine(&Stream::stereo(48000), fail).unwrap();
    // Loud enough for the limiter.
    let input = noise(1, 1, 1024, 4.0).remove(0);
    let mut heard = 0.0;
    let allocations = allocations_in(|| {
        for step in 0..30 {
            let (name, value) = match step % 3 {
                0 => ("span", 5.0 + f64::from(step)),
                1 => (own_setting, 0.3 + 0.01 * f64::from(step)),
                _ => ("bypass", f64::from(step % 2 == 0)),
            };
            controls.set(name, Value::Number(value));
            engine.catch_up(PATIENCE);
            // Sometimes the next change comes during the fade.
            let buffers = if step % 4 == 0 { 2 } else { 200 };
            heard += play(&mut engine, &input, buffers);
            if step % 10 == 9 {
                engine.reset();
            }
        }
    });
    assert_eq!(allocations, 0);
    assert!(heard > 1.0);
}

#[test]
fn a_long_filter_does_not_allocate_through_swaps_and_resets() {
    let _alone = ALONE.lock();
    let mut settings = Settings::new(Filter::Xtc);
    settings.taps = 40000;
    assert_engine_does_not_allocate(&settings, "listener-x");
}

#[test]
fn the_recursion_and_the_hall_do_not_allocate_through_swaps_and_resets() {
    let _alone = ALONE.lock();
    let mut settings = Settings::new(Filter::Race);
    settings.set_text("layout", "rear-sides").unwrap();
    settings.ambience_speakers = 3;
    assert_engine_does_not_allocate(&settings, "reverb-time");
}

/// Runs noise through a plugin in buffers of many sizes, and returns its first two outputs.
fn run_without_allocating(plugin: &mut Plugin, first_output: usize) -> Sound {
    let mut sound = noise(2, 10, 10000, 1.0);
    let allocations = allocations_in(|| {
        for frames in [0..0, 0..1, 1..64, 64..1001, 1001..10000] {
            plugin.run(&mut sound, frames, first_output);
        }
    });
    assert_eq!(allocations, 0);
    sound[first_output..][..2].to_vec()
}

#[test]
fn ladspa_run_does_not_allocate_at_any_size_in_place_or_not() {
    const IN_PLACE: usize = 0;
    const APART: usize = 6;
    let _alone = ALONE.lock();
    for (label, first_output) in [
        ("xtcfilter", IN_PLACE),
        ("xtcfilter", APART),
        ("racefilter", IN_PLACE),
        ("racefilter_panambio", APART),
    ] {
        let mut plugin = Plugin::new(label, 48000);
        plugin.activate();
        let before = run_without_allocating(&mut plugin, first_output);
        plugin.control("span").set(50.0);
        plugin.control("gain").set(-30.0);
        eventually("the change is heard", || {
            let after = run_without_allocating(&mut plugin, first_output);
            error_db(&after, &before) > -1.0
        });
    }
}

/// How many of this process's threads are xtc's.
fn workers() -> usize {
    let mut count = 0;
    for task in std::fs::read_dir("/proc/self/task").unwrap() {
        // A thread that has just ended has no name to read.
        let name = std::fs::read_to_string(task.unwrap().path().join("comm")).unwrap_or_default();
        count += usize::from(name.starts_with("xtc-"));
    }
    count
}

fn descriptors() -> usize {
    std::fs::read_dir("/proc/self/fd").unwrap().count()
}

#[test]
fn stopping_leaves_no_thread_or_descriptor() {
    let _alone = ALONE.lock();
    let description = format!("xtcfilter tracker=osc://127.0.0.1:{}", free_port());
    let mut rig = Rig::new(&description, 48000, 2);
    let at_first = descriptors();
    for _ in 0..30 {
        rig.restart();
        rig.push(&noise(3, 2, 500, 0.1), &[500]);
        let mut plugin = Plugin::new("racefilter", 44100);
        plugin.activate();
        plugin.activate();
    }
    eventually("one worker is left", || workers() == 1);
    assert_eq!(descriptors(), at_first);
    drop(rig);
    eventually("none is left", || workers() == 0);
}

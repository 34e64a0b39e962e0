//! The audio thread never allocates or frees, and nothing is left behind. A program of its own, since it replaces the
//! allocator and counts the process's threads.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use assert_no_alloc::{AllocDisabler, assert_no_alloc, violation_count};
use xtc_design::settings::Value;
use xtc_design::{Filter, Settings, Stream};
use xtc_engine::{Controls, Session};
use xtc_tests::ladspa::Plugin;
use xtc_tests::programs::{eventually, free_port};
use xtc_tests::rig::Rig;
use xtc_tests::signal::{error_db, noise};

#[global_allocator]
static ALLOCATOR: AllocDisabler = AllocDisabler;
static ALONE: Mutex<()> = Mutex::new(());

#[test]
fn the_engine_does_not_allocate_through_swaps_and_resets() {
    let _alone = ALONE.lock();
    let cases = [
        (
            Filter::Xtc,
            &[("taps", "40000")][..],
            ["span", "listener-x", "bypass"],
        ),
        (
            Filter::Race,
            &[("layout", "rear-sides"), ("ambience-speakers", "3")],
            ["span", "reverb-time", "bypass"],
        ),
    ];
    for (filter, fixed, changing) in cases {
        let mut settings = Settings::new(filter);
        fixed
            .iter()
            .for_each(|(name, text)| settings.set_text(name, text).unwrap());
        let (controls, input) = (
            Arc::new(Controls::new(&settings)),
            noise(1, 1, 1024, 4.0).remove(0),
        );
        let mut engine = Session::open(controls.clone())
            .unwrap()
            .engine(&Stream::stereo(48000), |warning| panic!("{warning}"))
            .unwrap();
        let mut heard = 0.0;
        assert_no_alloc(|| {
            for step in 0..30 {
                let values = [
                    5.0 + step as f64,
                    0.3 + 0.01 * step as f64,
                    f64::from(step % 2 == 0),
                ];
                controls.set(changing[step % 3], Value::Number(values[step % 3]));
                engine.catch_up(Duration::from_secs(30));
                // Sometimes the next change comes during the fade.
                for size in (0..if step % 4 == 0 { 2 } else { 200 }).map(|turn| 1 + turn * 37 % 200)
                {
                    let mut exchange = engine.exchange(size);
                    exchange
                        .inputs()
                        .for_each(|samples| samples.copy_from_slice(&input[..samples.len()]));
                    heard += exchange.output(0)[0].abs();
                    exchange.finish();
                }
                if step % 10 == 9 {
                    engine.reset();
                }
            }
        });
        assert!(heard > 1.0 && violation_count() == 0);
    }
    // The check itself works.
    assert_no_alloc(|| drop(std::hint::black_box(Box::new(0))));
    assert!(violation_count() > 0);
}

#[test]
fn ladspa_run_does_not_allocate_at_any_size_in_place_or_not() {
    let _alone = ALONE.lock();
    for (label, first_output) in [
        ("xtcfilter", 0),
        ("xtcfilter", 6),
        ("racefilter", 0),
        ("racefilter_panambio", 6),
    ] {
        let (input, mut plugin) = (noise(2, 10, 10000, 1.0), Plugin::new(label, 48000));
        plugin.activate();
        let mut run = |gain: f32, span: f32| {
            let mut sound = input.clone();
            assert_no_alloc(|| {
                plugin.control("span").set(span);
                plugin.control("gain").set(gain);
                [0..0, 0..1, 1..64, 64..1001, 1001..10000]
                    .into_iter()
                    .for_each(|frames| plugin.run(&mut sound, frames, first_output));
            });
            sound.split_off(first_output)[..2].to_vec()
        };
        let before = run(-6.0, 20.0);
        eventually("the change is heard", || {
            error_db(&run(-30.0, 50.0), &before) > -1.0
        });
        assert_eq!(violation_count(), 0);
    }
}

#[test]
fn stopping_leaves_no_thread_or_descriptor() {
    let _alone = ALONE.lock();
    let entries = |folder: &str| {
        std::fs::read_dir(folder)
            .unwrap()
            .map(|entry| entry.unwrap().path())
    };
    let workers = || {
        entries("/proc/self/task")
            .filter(|task| {
                std::fs::read_to_string(task.join("comm"))
                    .is_ok_and(|name| name.starts_with("xtc-"))
            })
            .count()
    };
    let mut rig = Rig::new(
        &format!("xtcfilter tracker=osc://127.0.0.1:{}", free_port()),
        48000,
        2,
    );
    let descriptors = entries("/proc/self/fd").count();
    for _ in 0..30 {
        rig.restart();
        rig.push(&noise(3, 2, 500, 0.1), &[500]);
        let mut plugin = Plugin::new("racefilter", 44100);
        plugin.activate();
        plugin.activate();
    }
    eventually("one worker is left", || workers() == 1);
    assert_eq!(entries("/proc/self/fd").count(), descriptors);
    drop(rig);
    eventually("none is left", || workers() == 0);
}

//! Ten hours of sound with random changes, and a thousand starts.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use gst::prelude::*;
use xtc_tests::programs::free_port;

use crate::pipeline::{LOOP, Pipeline, RATE, noise_bytes};

fn footprint() -> String {
    let status = std::fs::read_to_string("/proc/self/status").unwrap();
    let field = |name: &str| {
        status
            .lines()
            .find_map(|line| line.strip_prefix(name))
            .unwrap()
            .trim()
    };
    format!(
        "{}, {} threads, {} descriptors",
        field("VmRSS:"),
        field("Threads:"),
        std::fs::read_dir("/proc/self/fd").unwrap().count()
    )
}

/// Counts the frames that leave the element, and the worst error of their timestamps in nanoseconds.
fn watch(pipeline: &Pipeline) -> Arc<[AtomicU64; 2]> {
    let counts = Arc::new([0, 0].map(AtomicU64::new));
    let (shared, pad) = (counts.clone(), pipeline.element.static_pad("src").unwrap());
    let frame_bytes = 4 * pad
        .current_caps()
        .unwrap()
        .structure(0)
        .unwrap()
        .get::<i32>("channels")
        .unwrap() as u64;
    pad.add_probe(gst::PadProbeType::BUFFER, move |_, info| {
        let buffer = info.buffer().unwrap();
        let before = shared[0].fetch_add(buffer.size() as u64 / frame_bytes, Relaxed);
        let expected = gst::ClockTime::SECOND
            .mul_div_floor(before, RATE.into())
            .unwrap();
        shared[1].fetch_max(buffer.pts().unwrap().absdiff(expected).nseconds(), Relaxed);
        gst::PadProbeReturn::Ok
    });
    counts
}

pub(crate) fn run() {
    let (noise, mut random) = (noise_bytes(0.7), fastrand::Rng::with_seed(1));
    let common = [
        ("span", 2.0, 180.0),
        ("gain", -20.0, 6.0),
        ("low-frequency", 0.0, 900.0),
        ("head-radius", 0.06, 0.12),
    ];
    let tracked = format!("xtcfilter tracker=osc://127.0.0.1:{}", free_port());
    for (element, own) in [
        (
            tracked.as_str(),
            [("listener-x", -0.5, 0.5), ("max-boost", 0.0, 20.0)],
        ),
        (
            "racefilter layout=rear ambience-speakers=1",
            [("attenuation", 0.5, 20.0), ("reverb-time", 0.3, 2.0)],
        ),
    ] {
        let mut pipeline = Pipeline::new(element, RATE);
        let counts = watch(&pipeline);
        for hour in 1..=10 {
            for _ in 0..(3600 * RATE as usize).div_ceil(LOOP) {
                let (name, least, most) = random.choice([&common[..], &own].concat()).unwrap();
                pipeline
                    .element
                    .set_property(name, least + (most - least) * random.f64());
                pipeline
                    .element
                    .set_property("bypass", random.u8(..10) == 0);
                pipeline.push(&noise, random.usize(100..5000));
            }
            if [1, 5, 10].contains(&hour) {
                let (held, drift) = (
                    pipeline.frames - counts[0].load(Relaxed),
                    counts[1].load(Relaxed),
                );
                println!(
                    "{element}, hour {hour}: {}; {held} frames held, timestamps off by {drift} ns",
                    footprint()
                );
            }
        }
        for start in 1..=1000 {
            pipeline.restart();
            pipeline.push(&noise[..8000], 500);
            if [10, 1000].contains(&start) {
                println!("start {start}: {}", footprint());
            }
        }
    }
}

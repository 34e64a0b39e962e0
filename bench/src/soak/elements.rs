//! Ten hours of sound with random changes, and a thousand starts.

use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use fastrand::Rng;
use gst::ClockTime;
use gst::prelude::*;
use xtc_tests::programs::free_port;

use super::footprint::footprint;
use crate::pipeline::{FRAME_BYTES, LOOP, Pipeline, RATE, noise_bytes};

/// A property, and the least and the most that it is set to.
type Knob = (&'static str, f64, f64);

const COMMON_KNOBS: [Knob; 4] = [
    ("span", 2.0, 180.0),
    ("gain", -20.0, 6.0),
    ("low-frequency", 0.0, 900.0),
    ("head-radius", 0.06, 0.12),
];
const XTC_KNOBS: &[Knob] = &[
    ("listener-x", -0.5, 0.5),
    ("max-boost", 0.0, 20.0),
    ("stage", 0.0, 180.0),
];
const RACE_KNOBS: &[Knob] = &[("attenuation", 0.5, 20.0), ("reverb-time", 0.3, 2.0)];

pub(super) fn run() {
    let noise = noise_bytes(0.7);
    let mut random = Rng::with_seed(1);
    let xtc = format!("xtcfilter tracker=osc://127.0.0.1:{}", free_port());
    let race = "racefilter layout=rear ambience-speakers=1";
    for (element, own_knobs) in [(xtc.as_str(), XTC_KNOBS), (race, RACE_KNOBS)] {
        println!("{element}");
        let knobs = [COMMON_KNOBS.as_slice(), own_knobs].concat();
        let mut pipeline = Pipeline::new(element, RATE);
        play_ten_hours(&mut pipeline, &knobs, &noise, &mut random);
        start_a_thousand_times(&mut pipeline, &noise);
    }
}

fn play_ten_hours(pipeline: &mut Pipeline, knobs: &[Knob], noise: &[u8], random: &mut Rng) {
    let output = watch_output(pipeline);
    let loops_per_hour = (3600 * RATE as usize).div_ceil(LOOP);
    for hour in 1..=10 {
        for _ in 0..loops_per_hour {
            change_at_random(&pipeline.element, knobs, random);
            pipeline.push(noise, random.usize(100..5000));
        }
        if [1, 5, 10].contains(&hour) {
            let held = pipeline.frames - output.frames.load(Relaxed);
            let drift = output.worst_drift_ns.load(Relaxed);
            let footprint = footprint(std::process::id());
            println!("hour {hour}: {footprint}; {held} frames held, timestamps off by {drift} ns");
        }
    }
}

fn change_at_random(element: &gst::Element, knobs: &[Knob], random: &mut Rng) {
    let &(name, least, most) = random.choice(knobs).unwrap();
    element.set_property(name, least + (most - least) * random.f64());
    element.set_property("bypass", random.u8(..10) == 0);
}

fn start_a_thousand_times(pipeline: &mut Pipeline, noise: &[u8]) {
    for start in 1..=1000 {
        pipeline.restart();
        pipeline.push(&noise[..1000 * FRAME_BYTES], 500);
        if [10, 1000].contains(&start) {
            println!("start {start}: {}", footprint(std::process::id()));
        }
    }
}

/// What has left the element.
#[derive(Default)]
struct OutputCounts {
    frames: AtomicU64,
    /// The largest error of a timestamp.
    worst_drift_ns: AtomicU64,
}

impl OutputCounts {
    fn count(&self, pts: ClockTime, frames: u64) {
        let before = self.frames.fetch_add(frames, Relaxed);
        let expected = ClockTime::SECOND.mul_div_floor(before, RATE.into());
        let drift = pts.absdiff(expected.unwrap());
        self.worst_drift_ns.fetch_max(drift.nseconds(), Relaxed);
    }
}

fn watch_output(pipeline: &Pipeline) -> Arc<OutputCounts> {
    let pad = pipeline.element.static_pad("src").unwrap();
    let caps = pad.current_caps().unwrap();
    let channels: i32 = caps.structure(0).unwrap().get("channels").unwrap();
    let frame_bytes = channels as usize * size_of::<f32>();
    let counts = Arc::new(OutputCounts::default());
    let shared = counts.clone();
    pad.add_probe(gst::PadProbeType::BUFFER, move |_, info| {
        let buffer = info.buffer().unwrap();
        shared.count(buffer.pts().unwrap(), (buffer.size() / frame_bytes) as u64);
        gst::PadProbeReturn::Ok
    });
    counts
}

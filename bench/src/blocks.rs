//! The slowest buffer in ten seconds of real time, while a setting changes ten times a second.

use std::hint::black_box;
use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use xtc_design::settings::Value;
use xtc_design::{Channel, Stream};
use xtc_engine::{Controls, Engine, Session};
use xtc_tests::signal::{least, most, noise};

use crate::clock::thread_seconds;
use crate::library::{refuse_warning, settings_of};

const SECONDS: usize = 10;
const CHANGES_PER_SECOND: usize = 10;
/// 64 frames at 48 kHz. PipeWire too keeps a buffer's duration when the rate changes.
const BUFFERS_PER_SECOND: usize = 750;
/// The machine itself stalls a thread now and then, so the best of these counts.
const RUNS: usize = 4;

const LONGEST: &str = "xtcfilter method=kirkeby taps=262144 listener-x=0.1";
const HALL: &str = "racefilter ambience-speakers=16 reverb-time=3";
const LARGEST_HALL: &str = "racefilter layout=rear-sides ambience-speakers=16 reverb-time=10";

struct Case {
    description: &'static str,
    rate: u32,
    channels: usize,
    knob: Knob,
}

/// The setting that changes. `Bypass` needs no design, so it brings a new stage more often.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Knob {
    /// Shows what the machine's own stalls come to.
    Nothing,
    Span,
    Bypass,
    ReverbTime,
}

const CASES: [Case; 11] = [
    Case::new("xtcfilter", 48_000, 2, Knob::Nothing),
    Case::new("xtcfilter", 48_000, 2, Knob::Span),
    Case::new("racefilter", 48_000, 2, Knob::Span),
    Case::new("xtcfilter taps=65536", 48_000, 2, Knob::Span),
    Case::new(LONGEST, 192_000, 2, Knob::Span),
    Case::new(LONGEST, 192_000, 2, Knob::Bypass),
    Case::new(LONGEST, 192_000, 8, Knob::Bypass),
    Case::new(LONGEST, 768_000, 8, Knob::Bypass),
    Case::new(HALL, 48_000, 2, Knob::ReverbTime),
    Case::new(LARGEST_HALL, 48_000, 2, Knob::ReverbTime),
    Case::new(LARGEST_HALL, 192_000, 2, Knob::ReverbTime),
];

impl Case {
    const fn new(description: &'static str, rate: u32, channels: usize, knob: Knob) -> Self {
        Self {
            description,
            rate,
            channels,
            knob,
        }
    }

    fn change(&self, controls: &Controls, count: usize) {
        let step = (count % 20) as f64;
        let (name, value) = match self.knob {
            Knob::Nothing => return,
            Knob::Span => ("span", 10.0 + step),
            Knob::Bypass => ("bypass", step % 2.0),
            Knob::ReverbTime => {
                let longest = settings_of(self.description).reverb_time;
                ("reverb-time", longest - 0.001 * step)
            }
        };
        controls.set(name, Value::Number(value));
    }

    /// The share of its period that each buffer takes, from the least to the most.
    fn play(&self, engine: &mut Engine, controls: &Controls) -> Vec<f64> {
        let frames = self.rate as usize / BUFFERS_PER_SECOND;
        let period = Duration::from_secs(1) / BUFFERS_PER_SECOND as u32;
        // Loud enough to keep the limiter at work.
        let input = noise(1, self.channels, 100 * frames, 1.0);
        let mut output = vec![0.0; frames];
        let mut shares = Vec::with_capacity(SECONDS * BUFFERS_PER_SECOND);
        let started = Instant::now();
        for buffer in 0..SECONDS * BUFFERS_PER_SECOND {
            std::thread::sleep((period * buffer as u32).saturating_sub(started.elapsed()));
            let buffers_per_change = BUFFERS_PER_SECOND / CHANGES_PER_SECOND;
            if buffer % buffers_per_change == 0 {
                self.change(controls, 1 + buffer / buffers_per_change);
            }
            let start = buffer % 100 * frames;
            let seconds = thread_seconds(|| filter(engine, &input, start, &mut output));
            shares.push(seconds / period.as_secs_f64());
        }
        shares.sort_by(f64::total_cmp);
        shares
    }

    fn measure(&self) {
        let controls = Arc::new(Controls::new(&settings_of(self.description)));
        let stream = Stream {
            rate: self.rate,
            channels: Channel::usual(self.channels),
        };
        let filters = Arc::new(AtomicUsize::new(0));
        let counter = Arc::clone(&filters);
        let count = move |_| _ = counter.fetch_add(1, Relaxed);
        let session = Session::open(Arc::clone(&controls)).unwrap();
        let engine = session.observed_engine(&stream, refuse_warning, count);
        let mut engine = engine.unwrap();

        let mut worsts = Vec::new();
        let mut percentiles = Vec::new();
        let mut medians = Vec::new();
        while worsts.len() < RUNS {
            let before = filters.load(Relaxed);
            let shares = self.play(&mut engine, &controls);
            // A run in which no design was finished would flatter.
            if filters.load(Relaxed) > before || self.knob == Knob::Nothing {
                worsts.push(100.0 * shares[shares.len() - 1]);
                percentiles.push(100.0 * shares[shares.len() * 999 / 1000]);
                medians.push(100.0 * shares[shares.len() / 2]);
            }
        }
        println!(
            "{}, {} channels at {} Hz, changing {:?} ({} new filters): the worst buffer takes \
             {:.1}% of its period ({:.1}% in the worst run), the 99.9th percentile {:.1}%, \
             and the median {:.1}%",
            self.description,
            self.channels,
            self.rate,
            self.knob,
            filters.load(Relaxed),
            least(worsts.clone()),
            most(worsts),
            least(percentiles),
            least(medians),
        );
    }
}

/// One callback of a host with planar buffers, from frame `start` of the input on.
fn filter(engine: &mut Engine, input: &[Vec<f32>], start: usize, output: &mut [f32]) {
    let outputs = engine.outputs().len();
    let mut done = 0;
    while done < output.len() {
        let mut exchange = engine.exchange(output.len() - done);
        let frames = exchange.frames();
        for (samples, channel) in exchange.inputs().zip(input) {
            samples.copy_from_slice(&channel[start + done..][..frames]);
        }
        for channel in 0..outputs {
            black_box(&mut output[done..][..frames]).copy_from_slice(exchange.output(channel));
        }
        done += exchange.finish();
    }
}

pub(crate) fn run() {
    for case in &CASES {
        case.measure();
    }
}

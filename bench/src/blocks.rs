//! The heaviest buffer of a stream whose filter keeps changing.
//!
//! A clock cannot tell a heavy buffer from a stall of the machine. So the same stream is played
//! several times in real time, and each new filter arrives at the very same buffer. The engine then
//! does the same work in every run, and the median of a buffer's times is what that work usually
//! takes. A stall would have to hit one buffer in most runs to count.

use std::hint::black_box;
use std::sync::Arc;
use std::time::{Duration, Instant};

use xtc_design::settings::Value;
use xtc_design::{Channel, Stream};
use xtc_engine::{Controls, Engine, Session};
use xtc_tests::signal::{most, noise};

use crate::clock::thread_seconds;
use crate::library::{refuse_warning, settings_of};

/// 64 frames at 48 kHz. PipeWire too keeps a buffer's duration when the rate changes.
const BUFFERS_PER_SECOND: usize = 750;
/// The buffers from each change to the next. Some changes come during a fade, and some after the
/// longest partitions have come round. Odd counts meet the blocks in every phase.
const BUFFERS_PER_CHANGE: [usize; 7] = [271, 7, 21, 41, 83, 131, 801];
const RUNS: usize = 5;
const BUFFERS_PER_BLOCK: usize = 2;

const LONGEST: &str = "xtcfilter method=kirkeby taps=262144 listener-x=0.1";
const HALL: &str = "racefilter ambience-speakers=16 reverb-time=3";
const LARGEST_HALL: &str = "racefilter layout=rear-sides ambience-speakers=16 reverb-time=10";

struct Case {
    description: &'static str,
    rate: u32,
    channels: usize,
    knob: Knob,
}

/// The setting that changes.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Knob {
    Span,
    Stage,
    Bypass,
    ReverbTime,
}

const CASES: [Case; 9] = [
    Case::new("xtcfilter", 48_000, 2, Knob::Span),
    Case::new("xtcfilter", 48_000, 2, Knob::Stage),
    Case::new("racefilter", 48_000, 2, Knob::Span),
    Case::new("xtcfilter taps=65536", 48_000, 2, Knob::Span),
    Case::new(LONGEST, 192_000, 2, Knob::Span),
    Case::new(LONGEST, 192_000, 2, Knob::Bypass),
    Case::new(LONGEST, 192_000, 8, Knob::Bypass),
    Case::new(HALL, 48_000, 2, Knob::ReverbTime),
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
        let step = count as f64;
        let (name, value) = match self.knob {
            Knob::Span => ("span", 10.0 + step),
            Knob::Stage => ("stage", 30.0 + 5.0 * step),
            Knob::Bypass => ("bypass", step % 2.0),
            Knob::ReverbTime => {
                let longest = settings_of(self.description).reverb_time;
                ("reverb-time", longest - 0.001 * step)
            }
        };
        controls.set(name, Value::Number(value));
    }

    /// The share of its period that each buffer takes, in their order.
    fn play(&self) -> Vec<f64> {
        let controls = Arc::new(Controls::new(&settings_of(self.description)));
        let stream = Stream {
            rate: self.rate,
            channels: Channel::usual(self.channels),
        };
        let session = Session::open(Arc::clone(&controls)).unwrap();
        let mut engine = session.engine(&stream, refuse_warning).unwrap();
        let frames = self.rate as usize / BUFFERS_PER_SECOND;
        let period = Duration::from_secs(1) / BUFFERS_PER_SECOND as u32;
        // Loud enough to keep the limiter at work.
        let input = noise(1, self.channels, 100 * frames, 1.0);
        let mut output = vec![0.0; frames];

        let mut shares = Vec::new();
        for (change, buffers) in BUFFERS_PER_CHANGE.into_iter().enumerate() {
            if change > 0 {
                self.change(&controls, change);
            }
            for _ in 0..buffers {
                let started = Instant::now();
                let start = shares.len() % 100 * frames;
                let seconds = thread_seconds(|| filter(&mut engine, &input, start, &mut output));
                shares.push(seconds / period.as_secs_f64());
                // Once a block has woken the worker, the stream's time stands still for the design.
                let has_run_a_block = shares.len() % BUFFERS_PER_BLOCK == 0;
                while has_run_a_block && engine.is_behind() {
                    std::thread::sleep(period);
                }
                std::thread::sleep(period.saturating_sub(started.elapsed()));
            }
        }
        shares
    }

    fn measure(&self) {
        let runs = Vec::from_iter((0..RUNS).map(|_| self.play()));
        let usual_share = |buffer| median(runs.iter().map(|run| run[buffer]).collect());
        let usual = Vec::from_iter((0..runs[0].len()).map(usual_share));
        let single_times = runs.iter().flat_map(|run| run.iter().zip(&usual));
        let (slowest, usually) = single_times.max_by(|a, b| a.0.total_cmp(b.0)).unwrap();
        println!(
            "{}, {} channels at {} Hz, changing {:?}: the heaviest buffer takes {:.1}% of its \
             period, and the median {:.1}%. The longest single time was {:.0}%, in a buffer that \
             usually takes {:.1}%",
            self.description,
            self.channels,
            self.rate,
            self.knob,
            100.0 * most(usual.clone()),
            100.0 * median(usual.clone()),
            100.0 * slowest,
            100.0 * usually,
        );
    }
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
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

//! The same filter and buffers in other convolvers, each in its best form, with the outputs checked.

mod fft_convolver;
mod programs;
mod task;
mod zita;

use xtc_design::{Filter, Settings, Stream};
use xtc_engine::{Impulses, transforms_alone};
use xtc_tests::programs::Home;
use xtc_tests::signal::*;

use self::task::{PASSES, ROUNDS_IN_ALL, Task};
use self::zita::Scheme;
use crate::clock::cpu_seconds;
use crate::library::{self, filter_stereo};
use crate::pipeline::{LOOP, RATE, REPEATS, usual_cost};

const PEAK: f32 = 0.25;
/// xtc and zita run in turns, so that a slow spell of the machine falls on both.
const TURNS: usize = 15;

struct Case {
    name: &'static str,
    /// Those of a matrix of noise. The default filter has none.
    matrix_taps: Option<usize>,
    buffer_frames: usize,
}

const CASES: [Case; 4] = [
    Case::new("the default", None, 256),
    Case::new("the default", None, 1024),
    Case::new("2x2, 2048 taps", Some(2048), 256),
    Case::new("2x2, 65536 taps", Some(65536), 256),
];

/// A filter, as xtc is asked for it and as the others get it.
struct Subject {
    description: String,
    paths: Sound,
    /// The part of xtc's latency that is in the paths.
    delay: usize,
}

impl Case {
    const fn new(name: &'static str, matrix_taps: Option<usize>, buffer_frames: usize) -> Self {
        Self {
            name,
            matrix_taps,
            buffer_frames,
        }
    }

    fn subject(&self, home: &Home) -> Subject {
        let Some(taps) = self.matrix_taps else {
            let default = Impulses::of(&Settings::new(Filter::Xtc), &Stream::stereo(RATE)).unwrap();
            return Subject {
                description: "xtcfilter".into(),
                paths: default.taps.concat(),
                delay: default.delay,
            };
        };
        let paths = noise(2, 4, taps, 0.5 / (taps as f32).sqrt());
        let file = home.write_wav("matrix.wav", RATE, &paths);
        let file = file.display();
        Subject {
            description: format!("xtcfilter filter-file={file} modeling-delay=0 gain=0"),
            paths,
            delay: 0,
        }
    }
}

pub(crate) fn run() {
    let home = Home::default();
    let input = noise(1, 2, LOOP, PEAK);
    home.write("loop.raw", to_bytes(&input));
    home.write("long.raw", to_bytes(&input).repeat(REPEATS));
    println!("CPU seconds for 300 s");
    for case in &CASES {
        println!("{}, in buffers of {}", case.name, case.buffer_frames);
        let subject = case.subject(&home);
        let task = Task::new(&home, &input, &subject.paths, case.buffer_frames);
        race_zita(&subject, &task);
        let element = usual_cost(&subject.description, case.buffer_frames, PEAK);
        println!("  xtc as an element: {element:.3}");
        println!("  fft-convolver: {:.2}", fft_convolver::seconds(&task));
        println!("  afir: {:.2}", programs::afir_seconds(&task));
        println!("  BruteFIR: {:.2}", programs::brutefir_seconds(&task));
    }
}

fn race_zita(subject: &Subject, task: &Task) {
    let mut engine = library::start(&subject.description, &Stream::stereo(RATE));
    let latency = engine.latency();
    let mut filter = |input: &_, output: &mut _| filter_stereo(&mut engine, input, output);
    let error = task.check("xtc", &task.output_of(&mut filter), latency - subject.delay);
    let lanes = task.responses.len().isqrt();
    let mut transform = transforms_alone(RATE, task.taps());

    let scheme = Scheme::best_for(task);
    let mut ours = f64::MAX;
    let mut theirs = f64::MAX;
    let mut transforms = f64::MAX;
    for _ in 0..TURNS {
        ours = ours.min(task.time(&mut filter));
        theirs = theirs.min(scheme.seconds(task));
        let round = cpu_seconds(|| transform(lanes * PASSES * LOOP));
        transforms = transforms.min(ROUNDS_IN_ALL * round);
    }
    println!("  xtc: {ours:.3}, off by {error:.0} dB, with a latency of {latency} frames");
    println!(
        "  its transforms alone: {transforms:.3}; xtc takes {:.1} times that",
        ours / transforms
    );
    println!("  zita: {theirs:.3}, with {scheme:?}");
    println!("  zita / xtc: {:.2}", theirs / ours);
}

//! The same filter and buffers in other convolvers, each in its best form, with the outputs checked.

mod fft_convolver;
mod programs;
mod task;
mod zita;

use gst::prelude::*;
use xtc_design::Stream;
use xtc_engine::{Impulses, transforms_alone};
use xtc_tests::programs::{Home, other_build};
use xtc_tests::rig;
use xtc_tests::signal::*;

use self::task::{PASSES, ROUNDS_IN_ALL, Task};
use self::zita::Scheme;
use crate::clock::cpu_seconds;
use crate::library::{self, filter_stereo};
use crate::other_builds;
use crate::pipeline::{LOOP, RATE, REPEATS};

const PEAK: f32 = 0.25;
/// xtc and zita run in turns, so that a slow spell of the machine falls on both. Such a spell can
/// last many seconds, and there are enough turns to outlast it.
const TURNS: usize = 90;

struct Case {
    name: &'static str,
    /// Those of a designed filter.
    settings: &'static str,
    /// Those of a matrix of noise, which is then the filter.
    matrix_taps: Option<usize>,
    buffer_frames: usize,
}

const DEFAULT: Case = Case::designed("the default", "", 256);
const WITH_STAGE: Case = Case::designed("for music", "stage=90 max-boost=6 span=40", 256);
const CASES: [Case; 5] = [
    DEFAULT,
    WITH_STAGE,
    Case::designed("the default", "", 1024),
    Case::matrix("2x2, 2048 taps", 2048),
    Case::matrix("2x2, 65536 taps", 65536),
];

/// A filter, as xtc is asked for it and as the others get it.
struct Subject {
    description: String,
    paths: Sound,
    /// The part of xtc's latency that is in the paths.
    delay: usize,
}

impl Case {
    const fn designed(name: &'static str, settings: &'static str, buffer_frames: usize) -> Self {
        Self {
            name,
            settings,
            matrix_taps: None,
            buffer_frames,
        }
    }

    const fn matrix(name: &'static str, taps: usize) -> Self {
        Self {
            matrix_taps: Some(taps),
            ..Self::designed(name, "", 256)
        }
    }

    fn subject(&self, home: &Home) -> Subject {
        let Some(taps) = self.matrix_taps else {
            let description = format!("xtcfilter {}", self.settings);
            let settings = library::settings_of(&description);
            let designed = Impulses::of(&settings, &Stream::stereo(RATE)).unwrap();
            return Subject {
                description,
                paths: designed.taps.concat(),
                delay: designed.delay,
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
    for_each(&CASES, |task| {
        task.home
            .write("long.raw", to_bytes(task.input).repeat(REPEATS));
        println!("  fft-convolver: {:.2}", fft_convolver::seconds(task));
        println!("  afir: {:.2}", programs::afir_seconds(task));
        println!("  BruteFIR: {:.2}", programs::brutefir_seconds(task));
    });
}

/// Only the cases that a listener runs, and only beside zita.
pub(crate) fn element() {
    let mut cases = vec![DEFAULT];
    // An earlier release may lack it.
    if rig::element("xtcfilter").has_property("stage") {
        cases.push(WITH_STAGE);
    }
    for_each(&cases, |_| {});
    other_builds::run_too("element", other_builds::WITHOUT_AVX512);
    other_builds::run_too("element", other_builds::EARLIER);
}

fn for_each(cases: &[Case], time_the_others: impl Fn(&Task)) {
    let home = Home::default();
    let input = noise(1, 2, LOOP, PEAK);
    home.write("loop.raw", to_bytes(&input));
    println!("CPU seconds for 300 s");
    for case in cases {
        println!("{}, in buffers of {}", case.name, case.buffer_frames);
        let subject = case.subject(&home);
        let task = Task::new(&home, &input, &subject.paths, case.buffer_frames);
        race_zita(&subject, &task);
        time_the_others(&task);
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
    let mut element = f64::MAX;
    let mut identity = f64::MAX;
    for _ in 0..TURNS {
        element = element.min(task.time_element(&subject.description));
        identity = identity.min(task.time_element("identity"));
        ours = ours.min(task.time(&mut filter));
        theirs = theirs.min(scheme.seconds(task));
        let round = cpu_seconds(|| transform(lanes * PASSES * LOOP));
        transforms = transforms.min(ROUNDS_IN_ALL * round);
    }
    let element = element - identity;
    println!("  zita: {theirs:.3}, with {scheme:?}");
    println!("  xtc as an element: {element:.3}, after {identity:.3} for identity");
    println!("  zita / the element: {:.2}", theirs / element);
    // The library is always this build's.
    if other_build().is_some() {
        return;
    }
    println!("  xtc as a library: {ours:.3}, off by {error:.0} dB, {latency} frames late");
    println!(
        "  its transforms alone: {transforms:.3}; xtc takes {:.1} times that",
        ours / transforms
    );
    println!("  zita / the library: {:.2}", theirs / ours);
}

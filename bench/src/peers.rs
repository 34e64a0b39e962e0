//! The same filter and block in other convolvers, each at its best partitioning, with the outputs checked.

use std::hint::black_box;

use fft_convolver::{FFTConvolver, TwoStageFFTConvolver};
use xtc_design::{Filter, Settings, Stream};
use xtc_engine::Impulses;
use xtc_tests::programs::{Home, built};
use xtc_tests::rig;
use xtc_tests::signal::*;

use crate::clock::{best, children_seconds, cpu_seconds};
use crate::pipeline::{LOOP, RATE, REPEATS, usual_cost};

const PEAK: f32 = 0.25;

struct Task<'a> {
    home: &'a Home,
    paths: &'a Sound,
    input: &'a Sound,
    block: usize,
}

impl Task<'_> {
    fn check(&self, name: &str, output: &[Vec<f32>], delay: usize) {
        let error = error_db(
            &part(output, ..LOOP - delay),
            &part(&through(self.input, self.paths), delay..),
        );
        assert!(error < -100.0, "{name} is off by {error:.0} dB");
    }

    fn check_file(&self, name: &str) {
        self.check(
            name,
            &from_bytes(
                &std::fs::read(self.home.path("out.raw")).unwrap()[..8 * LOOP],
                2,
            ),
            0,
        );
    }

    fn zita(&self) -> f64 {
        let with_largest = |largest: usize| {
            let command = format!(
                "{} filter.raw loop.raw out.raw {} {largest} {REPEATS}",
                built("zita").display(),
                self.block
            );
            let seconds = best(|| self.home.sh(&command).trim().parse().unwrap());
            self.check_file("zita");
            seconds
        };
        // Uniform partitions cannot win on a long filter, and take minutes.
        [self.block, 8192]
            .into_iter()
            .skip(usize::from(self.paths[0].len() > 8192))
            .map(with_largest)
            .fold(f64::MAX, f64::min)
    }

    /// A whole program, once: these are too slow for noise to matter.
    fn program(&self, name: &str, command: &str) -> f64 {
        let seconds = children_seconds(|| drop(self.home.sh(command)));
        self.check_file(name);
        seconds
    }

    fn afir(&self) -> f64 {
        // The exported script, with the partitions set.
        self.home.sh("xtc design --filter-file filter.wav --modeling-delay 0 --gain 0 --for ffmpeg -o copy.wav");
        let script = self
            .home
            .text("copy.ffmpeg.sh")
            .replace("maxir=60", &format!("minp={}", self.block));
        self.home.write(
            "afir.sh",
            script.replace("ffmpeg -i", &format!("ffmpeg -f f32le -ar {RATE} -ac 2 -i")),
        );
        self.program("afir", "sh afir.sh long.raw -y -f f32le out.raw")
    }

    fn brutefir(&self) -> f64 {
        self.home.sh("xtc design --filter-file filter.wav --modeling-delay 0 --gain 0 --for brutefir -o copy.wav");
        let partitions = format!("{},{}", self.block, self.paths[0].len() / self.block);
        self.home.sh(&format!(
            "sed -i 's/^filter_length.*/filter_length: {partitions};/' copy.brutefir.conf"
        ));
        // The first run plans its transforms.
        self.home
            .sh("brutefir -nodefault copy.brutefir.conf <loop.raw >out.raw");
        self.program(
            "BruteFIR",
            "brutefir -nodefault copy.brutefir.conf <long.raw >out.raw",
        )
    }

    fn fft_convolver(&self) -> f64 {
        type Process = Box<dyn FnMut(&[f32], &mut [f32])>;
        let make = |taps: &Vec<f32>| -> Process {
            if taps.len() > 8192 {
                let mut convolver = TwoStageFFTConvolver::default();
                convolver.init_default(self.block, taps).unwrap();
                return Box::new(move |input, output| convolver.process(input, output).unwrap());
            }
            let mut convolver = FFTConvolver::default();
            convolver.init(self.block, taps).unwrap();
            Box::new(move |input, output| convolver.process(input, output).unwrap())
        };
        let (mut paths, mut scratch): (Vec<Process>, _) =
            (self.paths.iter().map(make).collect(), vec![0.0; self.block]);
        let mut pass = || {
            let mut output = vec![vec![0.0; LOOP]; 2];
            for start in (0..LOOP).step_by(self.block) {
                for (index, path) in paths.iter_mut().enumerate() {
                    path(&self.input[index / 2][start..][..self.block], &mut scratch);
                    output[index % 2][start..]
                        .iter_mut()
                        .zip(&scratch)
                        .for_each(|(sum, sample)| *sum += sample);
                }
            }
            output
        };
        self.check("fft-convolver", &pass(), 0);
        cpu_seconds(|| (0..REPEATS).for_each(|_| drop(black_box(pass()))))
    }
}

/// A forward and an inverse transform for each convolved lane, and nothing else.
fn transforms_alone(lanes: usize) -> f64 {
    const BLOCK: usize = 128;
    let fft = rustfft::FftPlanner::<f32>::new().plan_fft_forward(BLOCK);
    let [mut input, mut output, mut scratch] =
        [(); 3].map(|()| vec![rustfft::num_complex::Complex32::ZERO; BLOCK]);
    let mut once =
        || fft.process_outofplace_with_scratch(black_box(&mut input), &mut output, &mut scratch);
    best(|| cpu_seconds(|| (0..2 * lanes * REPEATS * LOOP / BLOCK).for_each(|_| once())))
}

pub(crate) fn run() {
    let (home, input) = (Home::default(), noise(1, 2, LOOP, PEAK));
    home.write("loop.raw", to_bytes(&input));
    home.write("long.raw", to_bytes(&input).repeat(REPEATS));
    let default = Impulses::of(&Settings::new(Filter::Xtc), &Stream::stereo(RATE)).unwrap();
    let matrix = |taps: usize| noise(2, 4, taps, 0.5 / (taps as f32).sqrt());
    let from_file = format!(
        "xtcfilter filter-file={} modeling-delay=0 gain=0",
        home.path("filter.wav").display()
    );

    println!(
        "CPU seconds for 300 s\n| filter | frames | xtc | zita | zita / xtc | fft-convolver | afir | BruteFIR |"
    );
    for (name, paths, element, delay, block) in [
        (
            "default",
            default.taps.concat(),
            "xtcfilter",
            default.delay,
            256,
        ),
        (
            "default",
            default.taps.concat(),
            "xtcfilter",
            default.delay,
            1024,
        ),
        ("2x2, 2048 taps", matrix(2048), &from_file, 0, 256),
        ("2x2, 65536 taps", matrix(65536), &from_file, 0, 256),
    ] {
        home.write_wav("filter.wav", RATE, &paths);
        home.write("filter.raw", to_bytes(&paths));
        let task = Task {
            home: &home,
            paths: &paths,
            input: &input,
            block,
        };
        task.check("xtc", &rig::run(element, RATE, &input), delay);
        let (ours, zita) = (usual_cost(element, block, PEAK), task.zita());
        print!(
            "| {name} | {block} | {ours:.3} | {zita:.3} | {:.2} ",
            zita / ours
        );
        println!(
            "| {:.2} | {:.2} | {:.2} |",
            task.fft_convolver(),
            task.afir(),
            task.brutefir()
        );
    }
    println!(
        "The transforms alone: {:.3} s for the default, {:.3} s for a 2x2 matrix",
        transforms_alone(1),
        transforms_alone(2)
    );
}

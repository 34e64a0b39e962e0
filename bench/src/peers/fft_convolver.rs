//! The fft-convolver crate.

use fft_convolver::{FFTConvolver, TwoStageFFTConvolver};

use super::task::{Form, Task};

/// Uniform partitions cannot win on a longer filter.
const MAX_UNIFORM_TAPS: usize = 8192;

type Convolve = Box<dyn FnMut(&[f32], &mut [f32])>;

/// The filter in its cheapest form.
struct Filter<'a> {
    form: &'a Form,
    convolvers: Vec<Convolve>,
    /// The delayed mid, and then room for a buffer.
    mid_line: Vec<f32>,
    dry: Vec<f32>,
    wet: Vec<f32>,
}

/// The CPU seconds for 300 s, with uniform partitions or with two sizes, whichever is faster.
pub(super) fn seconds(task: &Task) -> f64 {
    let with = |make: fn(usize, &[f32]) -> Convolve| {
        let mut filter = Filter::new(task, make);
        let output = task.output_of(|input, output| filter.run(input, output));
        task.check("fft-convolver", &output, 0);
        task.time(|input, output| filter.run(input, output))
    };
    if task.taps() > MAX_UNIFORM_TAPS {
        return with(two_stage);
    }
    with(two_stage).min(with(uniform))
}

fn uniform(frames: usize, taps: &[f32]) -> Convolve {
    let mut convolver = FFTConvolver::default();
    convolver.init(frames, taps).unwrap();
    Box::new(move |input, output| convolver.process(input, output).unwrap())
}

fn two_stage(frames: usize, taps: &[f32]) -> Convolve {
    let mut convolver = TwoStageFFTConvolver::default();
    convolver.init_default(frames, taps).unwrap();
    Box::new(move |input, output| convolver.process(input, output).unwrap())
}

impl<'a> Filter<'a> {
    fn new(task: &'a Task, make: fn(usize, &[f32]) -> Convolve) -> Self {
        let frames = task.buffer_frames;
        let responses = task.responses.iter();
        Self {
            form: &task.form,
            convolvers: responses.map(|taps| make(frames, taps)).collect(),
            mid_line: vec![0.0; task.taps() + frames],
            dry: vec![0.0; frames],
            wet: vec![0.0; frames],
        }
    }

    fn run(&mut self, input: &[[f32; 2]], output: &mut [[f32; 2]]) {
        match *self.form {
            Form::Matrix => self.run_matrix(input, output),
            Form::MidSide { delay, gain } => self.run_mid_side(delay, gain, input, output),
        }
    }

    fn run_matrix(&mut self, input: &[[f32; 2]], output: &mut [[f32; 2]]) {
        output.fill([0.0; 2]);
        for (from, convolvers) in self.convolvers.chunks_mut(2).enumerate() {
            for (sample, frame) in self.dry.iter_mut().zip(input) {
                *sample = frame[from];
            }
            for (to, convolve) in convolvers.iter_mut().enumerate() {
                convolve(&self.dry, &mut self.wet);
                for (frame, sample) in output.iter_mut().zip(&self.wet) {
                    frame[to] += sample;
                }
            }
        }
    }

    fn run_mid_side(&mut self, delay: usize, gain: f32, input: &[[f32; 2]], out: &mut [[f32; 2]]) {
        let targets = self.mid_line[delay..].iter_mut().zip(&mut self.dry);
        for ((mid, side), [left, right]) in targets.zip(input) {
            *mid = 0.5 * gain * (left + right);
            *side = 0.5 * (left - right);
        }
        self.convolvers[0](&self.dry, &mut self.wet);
        for (frame, (mid, side)) in out.iter_mut().zip(self.mid_line.iter().zip(&self.wet)) {
            *frame = [mid + side, mid - side];
        }
        let frames = input.len();
        self.mid_line.copy_within(frames..frames + delay, 0);
    }
}

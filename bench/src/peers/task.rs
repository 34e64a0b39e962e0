//! The work that every convolver is given, and the check of its output.

use std::hint::black_box;

use xtc_tests::programs::Home;
use xtc_tests::signal::*;

use crate::clock::cpu_seconds;
use crate::pipeline::{FRAME_BYTES, LOOP, Pipeline, RATE, REPEATS};

/// A round is so many passes over the loop. It is short, so that some rounds go undisturbed.
pub(super) const PASSES: usize = 3;
pub(super) const ROUNDS: usize = 5;
/// From the seconds of a round to those for 300 s of sound.
pub(super) const ROUNDS_IN_ALL: f64 = REPEATS as f64 / PASSES as f64;
const MAX_ERROR_DB: f64 = -110.0;

/// The cheapest way to run a filter.
pub(super) enum Form {
    /// Four convolutions.
    Matrix,
    /// One convolution for the side, and a delay for the mid.
    MidSide { delay: usize, gain: f32 },
}

pub(super) struct Task<'a> {
    /// It holds the input as `loop.raw`, and 300 s of that as `long.raw`.
    pub home: &'a Home,
    pub input: &'a Sound,
    pub buffer_frames: usize,
    pub form: Form,
    /// The responses that must be convolved. They are also in `filter.raw` and `filter.wav`.
    pub responses: Sound,
    expected: Sound,
}

impl<'a> Task<'a> {
    /// `paths` are L>L, L>R, R>L and R>R.
    pub(super) fn new(
        home: &'a Home,
        input: &'a Sound,
        paths: &Sound,
        buffer_frames: usize,
    ) -> Self {
        let mut mid = paths[0].clone();
        mix_into(&mut mid, &paths[1], 1.0);
        let mut side = paths[0].clone();
        mix_into(&mut side, &paths[1], -1.0);
        let delay = loudest(&mid);
        let gain = mid[delay];
        let mid_is_a_delay = energy(&mid) < 1.000_001 * energy(&[gain]);
        let (form, responses) = if mid_is_a_delay {
            (Form::MidSide { delay, gain }, vec![side])
        } else {
            (Form::Matrix, paths.clone())
        };
        home.write("filter.raw", to_bytes(&responses));
        home.write_wav("filter.wav", RATE, &responses);
        Self {
            home,
            input,
            buffer_frames,
            form,
            responses,
            expected: through(input, paths),
        }
    }

    pub(super) fn taps(&self) -> usize {
        self.responses[0].len()
    }

    /// Compares with convolution in double precision, and returns the error in dB. The output may
    /// be `late` by some frames.
    pub(super) fn check(&self, name: &str, output: &Sound, late: usize) -> f64 {
        let error = error_db(&part(output, late..), &part(&self.expected, ..LOOP - late));
        assert!(error < MAX_ERROR_DB, "{name} is off by {error:.0} dB");
        error
    }

    /// Checks the first loop of `out.raw`.
    pub(super) fn check_file(&self, name: &str) {
        let bytes = self.home.bytes("out.raw");
        self.check(name, &from_bytes(&bytes[..FRAME_BYTES * LOOP], 2), 0);
    }

    /// What a library makes of one loop.
    pub(super) fn output_of(&self, mut filter: impl FnMut(&[[f32; 2]], &mut [[f32; 2]])) -> Sound {
        let input = interleaved(self.input);
        let mut output = vec![[0.0; 2]; LOOP];
        let inputs = input.as_chunks().0.chunks(self.buffer_frames);
        for (input, output) in inputs.zip(output.chunks_mut(self.buffer_frames)) {
            filter(input, output);
        }
        planar(output.as_flattened(), 2)
    }

    /// A library's CPU seconds for 300 s, timed just as `zita.cc` times zita.
    pub(super) fn time(&self, mut filter: impl FnMut(&[[f32; 2]], &mut [[f32; 2]])) -> f64 {
        let input = interleaved(self.input);
        let mut output = vec![[0.0; 2]; self.buffer_frames];
        time_in_rounds(|| {
            for buffer in input.as_chunks().0.chunks(self.buffer_frames) {
                filter(buffer, black_box(&mut output));
            }
        })
    }

    /// A pipeline's CPU seconds for 300 s, in the same rounds, and with its start added.
    pub(super) fn time_element(&self, description: &str) -> f64 {
        let bytes = to_bytes(self.input);
        let mut started = None;
        let start = cpu_seconds(|| started = Some(Pipeline::new(description, RATE)));
        let mut pipeline = started.unwrap();
        start + time_in_rounds(|| pipeline.push(&bytes, self.buffer_frames))
    }
}

/// The CPU seconds for 300 s at the rate of the fastest round. `pass` filters the loop once.
fn time_in_rounds(mut pass: impl FnMut()) -> f64 {
    let mut round = || {
        for _ in 0..PASSES {
            pass();
        }
    };
    ROUNDS_IN_ALL * least((0..ROUNDS).map(|_| cpu_seconds(&mut round)))
}

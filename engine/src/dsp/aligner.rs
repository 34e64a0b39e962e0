//! One speaker's gain and fractional delay, both gliding.

use std::f64::consts::PI;

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f32x16};
use xtc_design::plan::LONGEST_DELAY;

use super::buffers::{Aligned, History};
use super::glide::Glide;
use super::kernels;

/// The interpolator reaches this many samples each way, which is also its latency.
pub(crate) const REACH: usize = 8;
const TAPS: usize = 2 * REACH;
const PHASES: usize = 64;
/// A gliding delay bends the pitch: by no more than this part, a third of a semitone.
const FASTEST: f64 = 0.02;

pub(super) struct Aligner {
    gain: Glide,
    delay: Glide,
    history: History,
    /// A windowed sinc for each fraction of a sample. Empty if this output is never delayed.
    kernels: Aligned,
    longest: f64,
}

impl Aligner {
    pub(super) fn new(rate: f64, block: usize, delays: bool) -> Self {
        let longest = if delays {
            (LONGEST_DELAY * rate).ceil()
        } else {
            0.0
        };
        let mut kernels = Aligned::new(if delays { (PHASES + 1) * TAPS } else { 0 });
        for (phase, taps) in kernels.chunks_exact_mut(TAPS).enumerate() {
            let sinc: [f64; TAPS] = std::array::from_fn(|tap| {
                windowed_sinc(tap as f64 - REACH as f64 + phase as f64 / PHASES as f64)
            });
            taps.iter_mut()
                .zip(sinc)
                .for_each(|(tap, value)| *tap = (value / sinc.iter().sum::<f64>()) as f32);
        }
        let history = History::new(longest as usize + TAPS, block);
        Self {
            gain: Glide::new(rate, f64::MAX),
            delay: Glide::new(rate, FASTEST),
            history,
            kernels,
            longest,
        }
    }

    pub(super) fn aim(&mut self, gain: f64, delay: f64) {
        self.gain.aim(gain);
        self.delay.aim(delay.min(self.longest));
    }

    pub(super) fn arrive(&mut self) {
        self.gain.arrive();
        self.delay.arrive();
    }

    pub(super) fn clear(&mut self) {
        self.history.clear();
    }

    pub(super) fn run(&mut self, fill: impl FnOnce(&mut [f32]), output: &mut [f32]) {
        let undelayed = self.delay.settled() == Some(0.0);
        // A delay grows more slowly than time passes, so it never reaches back to before it began.
        fill(if undelayed {
            self.history.append_after::<TAPS>()
        } else {
            self.history.append()
        });
        let gain = self.gain.settled().map(|gain| gain as f32);
        if undelayed {
            let latency = if self.kernels.is_empty() { 0 } else { REACH };
            kernels::scale(output, self.history.delayed(latency), gain.unwrap_or(1.0));
        } else {
            self.interpolate(output, gain.unwrap_or(1.0));
        }
        if gain.is_none() {
            output
                .iter_mut()
                .for_each(|sample| *sample *= self.gain.next() as f32);
        }
    }

    fn interpolate(&mut self, output: &mut [f32], gain: f32) {
        let longest = self.longest as usize;
        let (samples, kernels) = (
            &*self.history.since(longest + TAPS),
            self.kernels.as_chunks::<TAPS>().0,
        );
        dispatch!(Level::new(), simd => for (at, sample) in output.iter_mut().enumerate() {
            let position = self.delay.next() * PHASES as f64;
            let (steps, between) = (position as usize, position.fract() as f32);
            let [before, after] = [0, 1].map(|next| f32x16::load_array_ref(simd, &kernels[steps % PHASES + next]));
            let window = f32x16::from_slice(simd, &samples[at + longest - steps / PHASES..][..TAPS]);
            *sample = gain * ((after - before).mul_add(between, before) * window).reduce_sum();
        });
    }
}

fn windowed_sinc(offset: f64) -> f64 {
    // Blackman's window, a little wider than the taps, which keeps more of the treble.
    let cosine = (PI * offset / (REACH as f64 + 1.0)).cos();
    let window = 0.34 + cosine * (0.5 + 0.16 * cosine);
    if offset == 0.0 {
        window
    } else {
        window * (PI * offset).sin() / (PI * offset)
    }
}

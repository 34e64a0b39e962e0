//! The inverse filter by adaptation (Mouchtaris, Eq. 8 and 9), with normalized LMS.
//!
//! Noise is played through `Hi` and then through the filter `h`. The same noise through `Hx` is
//! what should come out, and `e` is the shortfall. With `x` the samples now in the filter, each new
//! sample moves the taps by
//!
//! `h ← h + μ · e · x / |x|²`
//!
//! The division makes the step size `μ` independent of the level (Haykin, "Adaptive Filter
//! Theory"). `μ` starts at 1, which converges fastest, and falls so that the taps settle.

use std::f64::consts::TAU;

use crate::grid::{Spectrum, Transform};
use crate::matrix::Complex;
use crate::stop;

const STEPS_FROM_ZERO: usize = 1 << 17;
/// From a neighboring solution there is less far to go.
const STEPS_FROM_NEIGHBOR: usize = 1 << 15;
/// `μ` falls exponentially from 1 to this.
const FINAL_STEP_SIZE: f32 = 0.05;
/// The noise is the same each time, so that the same settings give the same filter.
const NOISE_SEED: u64 = 1999;
/// Bands weaker than this fraction of `Hi`'s mean power get no further help from the noise.
const WEAKEST_BAND: f64 = 1e-3;

/// The filter of `taps` taps that, after the `direct` path `Hi`, gives the `wanted` response `Hx`.
/// It is adapted from the filter `start`, if there is one.
pub(crate) fn adapt(
    transform: &Transform,
    wanted: &Spectrum,
    direct: &Spectrum,
    taps: usize,
    start: Option<Vec<f64>>,
) -> Vec<f64> {
    let signals = TrainingSignals::new(transform, wanted, direct, taps);
    let steps = match start {
        Some(_) => STEPS_FROM_NEIGHBOR,
        None => STEPS_FROM_ZERO,
    };
    // With the last tap first, the filter's output is a plain dot product with the input.
    let mut reversed_taps: Vec<f32> = match start {
        Some(start) => start.iter().rev().map(|&tap| tap as f32).collect(),
        None => vec![0.0; taps],
    };

    for step in 0..steps {
        stop::checkpoint();
        let time = step % signals.desired.len();
        let window = &signals.input[time..][..taps];
        let error = signals.desired[time] - dot(&reversed_taps, window);
        let step_size = FINAL_STEP_SIZE.powf(step as f32 / steps as f32);
        let gain = step_size * error / signals.window_energies[time];
        for (tap, sample) in reversed_taps.iter_mut().zip(window) {
            *tap += gain * sample;
        }
    }
    reversed_taps.into_iter().rev().map(f64::from).collect()
}

/// One period of the signals that the filter learns from.
struct TrainingSignals {
    /// The noise through `Hi`. It starts `taps - 1` samples early, so that the filter's window at
    /// each time is the slice that begins there.
    input: Vec<f32>,
    /// The noise through `Hx`.
    desired: Vec<f32>,
    /// `|x|²` at each time. It is held to at least its mean, so that a lull makes no large step.
    window_energies: Vec<f32>,
}

impl TrainingSignals {
    fn new(transform: &Transform, wanted: &[Complex], direct: &[Complex], taps: usize) -> Self {
        let noise = whitening_noise(direct);
        let one_period = filtered_noise(transform, &noise, direct);
        let period = one_period.len();
        let period_energy: f32 = one_period.iter().map(|sample| sample * sample).sum();
        let mean_window_energy = period_energy * taps as f32 / period as f32;

        let input = [&one_period[period + 1 - taps..], &one_period].concat();
        let mut window_energies = sliding_energies(&input, taps);
        for energy in &mut window_energies {
            *energy = energy.max(mean_window_energy) + 1e-30;
        }
        Self {
            input,
            desired: filtered_noise(transform, &noise, wanted),
            window_energies,
        }
    }
}

/// The spectrum of periodic noise that is about white once it has passed through `direct`.
///
/// A room or a head makes some bands weak. With plain white noise, those would converge last.
fn whitening_noise(direct: &[Complex]) -> Spectrum {
    let total_power: f64 = direct.iter().map(Complex::norm_sqr).sum();
    let power_floor = WEAKEST_BAND * total_power / direct.len() as f64;
    let mut random = fastrand::Rng::with_seed(NOISE_SEED);
    let mut noise = Vec::with_capacity(direct.len());
    for value in direct {
        let magnitude = (value.norm_sqr() + power_floor + 1e-30).powf(-0.5);
        let phase = TAU * random.f64();
        noise.push(Complex::from_polar(magnitude, phase));
    }
    noise
}

/// One period of the noise after a path.
fn filtered_noise(transform: &Transform, noise: &[Complex], path: &[Complex]) -> Vec<f32> {
    let spectrum = path
        .iter()
        .zip(noise)
        .map(|(path, noise)| path * noise)
        .collect();
    let signal = transform.signal(spectrum);
    signal.into_iter().map(|sample| sample as f32).collect()
}

/// The energy of each run of `length` samples, as a running sum.
fn sliding_energies(signal: &[f32], length: usize) -> Vec<f32> {
    let lead_in = &signal[..length - 1];
    let mut energy = f64::from(dot(lead_in, lead_in));
    let mut energies = Vec::with_capacity(signal.len());
    for window in signal.windows(length) {
        energy += f64::from(window[length - 1]).powi(2);
        energies.push(energy as f32);
        energy -= f64::from(window[0]).powi(2);
    }
    energies
}

/// The dot product. It keeps several sums apart, which lets the compiler use vector instructions.
fn dot(a: &[f32], b: &[f32]) -> f32 {
    const LANES: usize = 16;
    let (a_chunks, a_rest) = a.as_chunks::<LANES>();
    let (b_chunks, b_rest) = b.as_chunks::<LANES>();
    let mut sums = [0.0; LANES];
    for (a, b) in a_chunks.iter().zip(b_chunks) {
        for lane in 0..LANES {
            sums[lane] += a[lane] * b[lane];
        }
    }
    let rest: f32 = a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum();
    sums.iter().sum::<f32>() + rest
}

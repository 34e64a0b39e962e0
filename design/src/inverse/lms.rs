//! `h ← h + μ · e · x`, where `x` is noise through `Hi` and `e` its shortfall from the same noise through `Hx`
//! (Mouchtaris, Eq. 8 and 9). The step is relative to the power of `x`, and falls.

use std::f64::consts::TAU;

use crate::grid::{Spectrum, Transform};
use crate::matrix::Complex;

const STEPS: usize = 1 << 17;
/// From a neighboring solution there is less far to go.
const STEPS_CONTINUED: usize = 1 << 15;
const LAST_STEP: f32 = 0.05;
const SEED: u64 = 1999;
/// Sums kept apart, so that the compiler may use vectors.
const LANES: usize = 16;

pub(crate) fn adapt(
    transform: &Transform,
    wanted: &Spectrum,
    direct: &Spectrum,
    taps: usize,
    start: Option<Vec<f64>>,
) -> Vec<f64> {
    // Periodic noise with random phases. A room or a head makes some bands weak, and those would converge last, so
    // the noise is stronger there.
    let mut random = fastrand::Rng::with_seed(SEED);
    let floor =
        1e-3 * direct.iter().map(|value| value.norm_sqr()).sum::<f64>() / direct.len() as f64;
    let tone = |direct: &Complex| {
        Complex::from_polar(
            (direct.norm_sqr() + floor + 1e-30).powf(-0.5),
            TAU * random.f64(),
        )
    };
    let noise: Spectrum = direct.iter().map(tone).collect();
    let through = |path: &Spectrum| -> Vec<f32> {
        let signal = transform.signal(
            path.iter()
                .zip(&noise)
                .map(|(path, noise)| path * noise)
                .collect(),
        );
        signal.into_iter().map(|sample| sample as f32).collect()
    };
    let (input, desired) = (through(direct), through(wanted));
    let period = input.len();
    let power =
        input.iter().map(|sample| sample * sample).sum::<f32>() * taps as f32 / period as f32;
    let input = [&input[period + 1 - taps..], &input].concat();

    let slide = |energy: &mut f64, at: usize| {
        let now = *energy + f64::from(input[at + taps - 1]).powi(2);
        *energy = now - f64::from(input[at]).powi(2);
        Some(now as f32)
    };
    let energies: Vec<f32> = (0..period)
        .scan(dot(&input[..taps - 1], &input[..taps - 1]).into(), slide)
        .collect();

    let steps = if start.is_some() {
        STEPS_CONTINUED
    } else {
        STEPS
    };
    let mut reversed: Vec<f32> = start.map_or(vec![0.0; taps], |start| {
        start.iter().rev().map(|&tap| tap as f32).collect()
    });
    for step in 0..steps {
        let recent = &input[step % period..][..taps];
        let error = desired[step % period] - dot(&reversed, recent);
        let size = LAST_STEP.powf(step as f32 / steps as f32) * error
            / (energies[step % period].max(power) + 1e-30);
        reversed
            .iter_mut()
            .zip(recent)
            .for_each(|(tap, sample)| *tap += size * sample);
    }
    reversed.into_iter().rev().map(f64::from).collect()
}

fn dot(a: &[f32], b: &[f32]) -> f32 {
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<LANES>(), b.as_chunks::<LANES>());
    let mut sums = [0.0; LANES];
    for (a, b) in a.iter().zip(b) {
        (0..LANES).for_each(|lane| sums[lane] += a[lane] * b[lane]);
    }
    sums.iter().sum::<f32>() + a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum::<f32>()
}

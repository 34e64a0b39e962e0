//! SOFA's frequency-domain convention, turned into impulse responses.

use super::{Cause, check_count, reject};
use crate::grid::{Transform, peak_index};
use crate::matrix::{Complex, phase_of};

const MAX_BINS: f64 = 16384.0;

/// The rate, the taps in each response, and the responses. Frequencies may be uneven, and need not start at 0 Hz.
pub(super) fn to_taps(
    real: &[f32],
    imaginary: &[f32],
    frequencies: &[f32],
) -> Result<(f64, usize, Vec<f32>), Cause> {
    let known: Vec<f64> = frequencies.iter().map(|&hz| hz.into()).collect();
    let finest = known
        .windows(2)
        .map(|pair| pair[1] - pair[0])
        .fold(f64::INFINITY, f64::min);
    if known.len() < 2 || finest <= 0.0 || known[0] < 0.0 {
        reject!("its frequencies (N) are not a rising series");
    }
    let top = known[known.len() - 1];
    let bins = (top / finest).round().min(MAX_BINS) as usize;
    check_count((real.len() / known.len() * 2 * bins) as u64)?;

    let (transform, sign) = (
        Transform::new(2 * bins),
        phase_sign(real, imaginary, known.len()),
    );
    let (mut taps, mut envelope) = (Vec::new(), vec![0.0; 2 * bins]);
    for (real, imaginary) in real
        .chunks_exact(known.len())
        .zip(imaginary.chunks_exact(known.len()))
    {
        let value =
            |index: usize| Complex::new(real[index].into(), sign * f64::from(imaginary[index]));
        let at = |bin: usize| {
            let hz = top * bin as f64 / bins as f64;
            let above = known
                .partition_point(|&known| known < hz)
                .min(known.len() - 1);
            // Below the first frequency the level holds, and the phase runs to zero.
            let (low_hz, low) = if above == 0 {
                (0.0, value(0).norm().into())
            } else {
                (known[above - 1], value(above - 1))
            };
            let (high, part) = (
                value(above),
                if hz > low_hz {
                    (hz - low_hz) / (known[above] - low_hz)
                } else {
                    0.0
                },
            );
            let size = low.norm() + part * (high.norm() - low.norm());
            let turn = (phase_of(high) * phase_of(low).conj()).arg();
            phase_of(low) * Complex::from_polar(size, part * turn)
        };
        let signal = transform.signal((0..=bins).map(at).collect());
        envelope
            .iter_mut()
            .zip(&signal)
            .for_each(|(sum, tap)| *sum += tap * tap);
        taps.extend(signal.into_iter().map(|tap| tap as f32));
    }
    let start = quiet_before_peak(&envelope);
    taps.chunks_exact_mut(2 * bins)
        .for_each(|response| response.rotate_left(start));
    Ok((2.0 * top, 2 * bins, taps))
}

/// Simulations may give a delay a positive phase. It shows, since the louder ear hears a sound first.
fn phase_sign(real: &[f32], imaginary: &[f32], bins: usize) -> f64 {
    let (mut agreement, mut evidence) = (0.0, 0.0);
    for (real, imaginary) in real
        .chunks_exact(2 * bins)
        .zip(imaginary.chunks_exact(2 * bins))
    {
        let value = |index: usize| Complex::new(real[index].into(), imaginary[index].into());
        let between = |bin: usize| value(bin) * value(bins + bin).conj();
        let left_leads = (1..bins)
            .map(|bin| between(bin) * between(bin - 1).conj())
            .sum::<Complex>()
            .arg();
        let left_louder: f64 = (0..bins)
            .map(|bin| value(bin).norm_sqr() - value(bins + bin).norm_sqr())
            .sum();
        agreement += left_leads * left_louder;
        evidence += (left_leads * left_louder).abs();
    }
    if agreement < -0.5 * evidence {
        -1.0
    } else {
        1.0
    }
}

/// Where a periodic response starts. Relative to the center of the head the near ear is early, and wraps around.
fn quiet_before_peak(envelope: &[f64]) -> usize {
    let (size, peak) = (envelope.len(), peak_index(envelope.iter().copied()));
    let width = size.div_ceil(32);
    let energy = |start: &usize| {
        (0..width)
            .map(|at| envelope[(start + at) % size])
            .sum::<f64>()
    };
    let starts = (peak + size / 2..peak + size).step_by(width.div_ceil(4));
    starts
        .min_by(|a, b| energy(a).total_cmp(&energy(b)))
        .unwrap_or(0)
        % size
}

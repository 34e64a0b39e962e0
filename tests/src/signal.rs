//! Making and measuring sound.

use std::f64::consts::TAU;

use realfft::RealFftPlanner;
pub use realfft::num_complex::Complex64 as Complex;

/// One vector for each channel.
pub type Sound = Vec<Vec<f32>>;

pub fn noise(seed: u64, channels: usize, frames: usize, peak: f32) -> Sound {
    let mut random = fastrand::Rng::with_seed(seed);
    (0..channels)
        .map(|_| {
            (0..frames)
                .map(|_| peak * (2.0 * random.f32() - 1.0))
                .collect()
        })
        .collect()
}

pub fn sine(hz: f64, rate: u32, frames: usize, peak: f64) -> Vec<f32> {
    (0..frames)
        .map(|frame| (peak * (TAU * hz * frame as f64 / f64::from(rate)).sin()) as f32)
        .collect()
}

pub fn left_only(left: Vec<f32>) -> Sound {
    let right = vec![0.0; left.len()];
    vec![left, right]
}

pub fn scaled(sound: &[Vec<f32>], gain: f64) -> Sound {
    sound
        .iter()
        .map(|channel| {
            channel
                .iter()
                .map(|&sample| (f64::from(sample) * gain) as f32)
                .collect()
        })
        .collect()
}

pub fn part(
    sound: &[Vec<f32>],
    frames: impl std::slice::SliceIndex<[f32], Output = [f32]> + Clone,
) -> Sound {
    sound
        .iter()
        .map(|channel| channel[frames.clone()].to_vec())
        .collect()
}

pub fn joined(first: &[Vec<f32>], second: &[Vec<f32>]) -> Sound {
    first
        .iter()
        .zip(second)
        .map(|(first, second)| [first.as_slice(), second].concat())
        .collect()
}

pub fn interleaved(sound: &[Vec<f32>]) -> Vec<f32> {
    (0..sound[0].len())
        .flat_map(|frame| sound.iter().map(move |channel| channel[frame]))
        .collect()
}

pub fn planar(samples: &[f32], channels: usize) -> Sound {
    (0..channels)
        .map(|channel| {
            samples
                .chunks_exact(channels)
                .map(|frame| frame[channel])
                .collect()
        })
        .collect()
}

pub fn to_bytes(sound: &[Vec<f32>]) -> Vec<u8> {
    interleaved(sound)
        .into_iter()
        .flat_map(f32::to_le_bytes)
        .collect()
}

pub fn from_bytes(bytes: &[u8], channels: usize) -> Sound {
    planar(
        &bytes
            .as_chunks()
            .0
            .iter()
            .map(|bytes| f32::from_le_bytes(*bytes))
            .collect::<Vec<_>>(),
        channels,
    )
}

pub fn gain(decibels: f64) -> f64 {
    10f64.powf(decibels / 20.0)
}

pub fn decibels(power: f64) -> f64 {
    10.0 * (power + 1e-40).log10()
}

pub fn energy(samples: &[f32]) -> f64 {
    samples
        .iter()
        .map(|&sample| f64::from(sample).powi(2))
        .sum()
}

/// NaN if any sample is.
pub fn peak(sound: &[Vec<f32>]) -> f64 {
    sound
        .iter()
        .flatten()
        .map(|sample| sample.abs())
        .max_by(f32::total_cmp)
        .unwrap_or(0.0)
        .into()
}

pub fn loudest(samples: &[f32]) -> usize {
    (0..samples.len())
        .max_by(|&a, &b| samples[a].abs().total_cmp(&samples[b].abs()))
        .unwrap()
}

/// The error's energy over the expected sound's, in dB. The two must have one shape.
pub fn error_db(found: &[Vec<f32>], expected: &[Vec<f32>]) -> f64 {
    assert_eq!(
        (found.len(), found[0].len()),
        (expected.len(), expected[0].len()),
        "channels and frames"
    );
    let pairs = found.iter().flatten().zip(expected.iter().flatten());
    let error: f64 = pairs
        .map(|(&found, &expected)| (f64::from(found) - f64::from(expected)).powi(2))
        .sum();
    decibels(error) - decibels(expected.iter().map(|channel| energy(channel)).sum())
}

/// Longer signals are folded into one period.
pub fn spectrum(samples: &[f32], size: usize) -> Vec<Complex> {
    let fft = RealFftPlanner::new().plan_fft_forward(size);
    let (mut folded, mut spectrum) = (vec![0.0; size], fft.make_output_vec());
    samples
        .iter()
        .enumerate()
        .for_each(|(at, &sample)| folded[at % size] += f64::from(sample));
    fft.process(&mut folded, &mut spectrum).unwrap();
    spectrum
}

/// In double precision, and as long as `signal`.
pub fn convolve(signal: &[f32], taps: &[f32]) -> Vec<f32> {
    let size = (signal.len() + taps.len()).next_power_of_two();
    let mut product: Vec<Complex> = spectrum(signal, size)
        .iter()
        .zip(spectrum(taps, size))
        .map(|(a, b)| a * b)
        .collect();
    let mut result = vec![0.0; size];
    RealFftPlanner::new()
        .plan_fft_inverse(size)
        .process(&mut product, &mut result)
        .unwrap();
    result[..signal.len()]
        .iter()
        .map(|sample| (sample / size as f64) as f32)
        .collect()
}

/// A stereo sound through the paths L>L, L>R, R>L and R>R.
pub fn through(sound: &[Vec<f32>], paths: &[Vec<f32>]) -> Sound {
    let sum = |to: usize| {
        convolve(&sound[0], &paths[to])
            .iter()
            .zip(convolve(&sound[1], &paths[2 + to]))
            .map(|(a, b)| a + b)
            .collect()
    };
    vec![sum(0), sum(1)]
}

pub fn response_at(taps: &[f32], hz: f64, rate: u32) -> Complex {
    taps.iter()
        .enumerate()
        .map(|(at, &tap)| Complex::from_polar(tap.into(), -TAU * hz * at as f64 / f64::from(rate)))
        .sum()
}

/// A linear-phase filter whose stop band is over 100 dB down.
pub fn low_pass(hz: f64, rate: u32, reach: i32) -> Vec<f32> {
    let tap = |at: i32| {
        let (turn, cut) = (
            TAU * f64::from(at) / f64::from(2 * reach),
            2.0 * hz / f64::from(rate),
        );
        let window = 0.35875
            + 0.48829 * turn.cos()
            + 0.14128 * (2.0 * turn).cos()
            + 0.01168 * (3.0 * turn).cos();
        let angle = TAU / 2.0 * cut * f64::from(at);
        (window * cut * if at == 0 { 1.0 } else { angle.sin() / angle }) as f32
    };
    (-reach..=reach).map(tap).collect()
}

/// The largest sample above 4 kHz, in dB relative to `level`, leaving out the ends of a sound at 48 kHz.
pub fn clicks_db(sound: &[Vec<f32>], level: f64) -> f64 {
    let mut high_pass: Vec<f32> = low_pass(3700.0, 48000, 300)
        .iter()
        .map(|tap| -tap)
        .collect();
    high_pass[300] += 1.0;
    let treble: Sound = sound
        .iter()
        .map(|channel| convolve(channel, &high_pass)[9600..channel.len() - 2400].to_vec())
        .collect();
    decibels((peak(&treble) / level).powi(2))
}

/// The frame of `long` at which `short` fits best.
pub fn find(long: &[f32], short: &[f32]) -> usize {
    let reversed: Vec<f32> = short.iter().rev().copied().collect();
    (loudest(&convolve(long, &reversed)) + 1).saturating_sub(short.len())
}

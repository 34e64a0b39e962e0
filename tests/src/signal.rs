//! Making and measuring sound.

use std::cell::RefCell;
use std::f64::consts::{PI, TAU};
use std::slice::SliceIndex;

use realfft::RealFftPlanner;
pub use realfft::num_complex::Complex64 as Complex;

/// One vector for each channel.
pub type Sound = Vec<Vec<f32>>;

/// Meters per second.
pub const SOUND_SPEED: f64 = 343.0;

pub fn silence(channels: usize, frames: usize) -> Sound {
    vec![vec![0.0; frames]; channels]
}

/// White noise, the same for the same seed.
pub fn noise(seed: u64, channels: usize, frames: usize, peak: f32) -> Sound {
    let mut random = fastrand::Rng::with_seed(seed);
    let mut sound = silence(channels, frames);
    for sample in sound.iter_mut().flatten() {
        *sample = peak * (2.0 * random.f32() - 1.0);
    }
    sound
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
    let mut sound = sound.to_vec();
    for sample in sound.iter_mut().flatten() {
        *sample = (f64::from(*sample) * gain) as f32;
    }
    sound
}

/// Adds `samples`, times `gain`, to the start of `sum`.
pub fn mix_into(sum: &mut [f32], samples: &[f32], gain: f32) {
    for (sum, sample) in sum.iter_mut().zip(samples) {
        *sum += gain * sample;
    }
}

/// Some frames of every channel.
pub fn part(sound: &[Vec<f32>], frames: impl SliceIndex<[f32], Output = [f32]> + Clone) -> Sound {
    sound
        .iter()
        .map(|channel| channel[frames.clone()].to_vec())
        .collect()
}

/// One sound after the other.
pub fn joined(first: &[Vec<f32>], second: &[Vec<f32>]) -> Sound {
    first
        .iter()
        .zip(second)
        .map(|(first, second)| [first.as_slice(), second].concat())
        .collect()
}

/// The sound, and then some frames of silence.
pub fn padded(sound: &[Vec<f32>], frames: usize) -> Sound {
    joined(sound, &silence(sound.len(), frames))
}

pub fn interleaved(sound: &[Vec<f32>]) -> Vec<f32> {
    let frames = sound[0].len();
    let mut samples = Vec::with_capacity(frames * sound.len());
    for frame in 0..frames {
        samples.extend(sound.iter().map(|channel| channel[frame]));
    }
    samples
}

pub fn planar(samples: &[f32], channels: usize) -> Sound {
    let mut sound = Sound::new();
    for channel in 0..channels {
        let frames = samples.chunks_exact(channels);
        sound.push(frames.map(|frame| frame[channel]).collect());
    }
    sound
}

/// As interleaved `F32LE`.
pub fn to_bytes(sound: &[Vec<f32>]) -> Vec<u8> {
    interleaved(sound)
        .into_iter()
        .flat_map(f32::to_le_bytes)
        .collect()
}

pub fn from_bytes(bytes: &[u8], channels: usize) -> Sound {
    let (words, _) = bytes.as_chunks();
    let samples: Vec<f32> = words.iter().copied().map(f32::from_le_bytes).collect();
    planar(&samples, channels)
}

/// The amplitude ratio of a level.
pub fn gain(decibels: f64) -> f64 {
    10f64.powf(decibels / 20.0)
}

/// The level of a power ratio.
pub fn decibels(power: f64) -> f64 {
    10.0 * (power + 1e-40).log10()
}

/// The level of a response at one frequency.
pub fn level_db(response: Complex) -> f64 {
    decibels(response.norm_sqr())
}

/// The response at one frequency of a pure delay.
pub fn delay(seconds: f64, hz: f64) -> Complex {
    Complex::cis(-TAU * hz * seconds)
}

pub fn energy(samples: &[f32]) -> f64 {
    samples
        .iter()
        .map(|&sample| f64::from(sample).powi(2))
        .sum()
}

/// NaN if any sample is.
pub fn peak(sound: &[Vec<f32>]) -> f64 {
    let sizes = sound.iter().flatten().map(|sample| sample.abs());
    sizes.max_by(f32::total_cmp).unwrap_or(0.0).into()
}

/// The index of the largest sample.
pub fn loudest(samples: &[f32]) -> usize {
    (0..samples.len())
        .max_by(|&a, &b| samples[a].abs().total_cmp(&samples[b].abs()))
        .unwrap()
}

pub fn least(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().min_by(f64::total_cmp).unwrap()
}

pub fn most(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().max_by(f64::total_cmp).unwrap()
}

pub fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

/// The error's energy over the expected sound's, in dB. The two must have one shape.
pub fn error_db(found: &[Vec<f32>], expected: &[Vec<f32>]) -> f64 {
    assert_eq!(found.len(), expected.len(), "channels");
    assert_eq!(found[0].len(), expected[0].len(), "frames");
    let pairs = found.iter().flatten().zip(expected.iter().flatten());
    let error: f64 = pairs
        .map(|(&found, &expected)| (f64::from(found) - f64::from(expected)).powi(2))
        .sum();
    decibels(error) - decibels(expected.iter().map(|channel| energy(channel)).sum())
}

thread_local! {
    /// It remembers its plans. Making one takes longer than the transform.
    static PLANNER: RefCell<RealFftPlanner<f64>> = RefCell::new(RealFftPlanner::new());
}

/// The transform of `size` samples. Longer signals are folded into one period.
pub fn spectrum(samples: &[f32], size: usize) -> Vec<Complex> {
    let mut folded = vec![0.0; size];
    for (at, &sample) in samples.iter().enumerate() {
        folded[at % size] += f64::from(sample);
    }
    let fft = PLANNER.with_borrow_mut(|planner| planner.plan_fft_forward(size));
    let mut spectrum = fft.make_output_vec();
    fft.process(&mut folded, &mut spectrum).unwrap();
    spectrum
}

/// In double precision, and as long as `signal`.
pub fn convolve(signal: &[f32], taps: &[f32]) -> Vec<f32> {
    let size = (signal.len() + taps.len()).next_power_of_two();
    let mut product = spectrum(signal, size);
    for (value, response) in product.iter_mut().zip(spectrum(taps, size)) {
        *value *= response;
    }
    let inverse = PLANNER.with_borrow_mut(|planner| planner.plan_fft_inverse(size));
    let mut result = inverse.make_output_vec();
    inverse.process(&mut product, &mut result).unwrap();
    result[..signal.len()]
        .iter()
        .map(|sample| (sample / size as f64) as f32)
        .collect()
}

/// A stereo sound through the paths L>L, L>R, R>L and R>R.
pub fn through(sound: &[Vec<f32>], paths: &[Vec<f32>]) -> Sound {
    let mut output = silence(2, sound[0].len());
    for (to, sum) in output.iter_mut().enumerate() {
        for from in 0..2 {
            mix_into(sum, &convolve(&sound[from], &paths[2 * from + to]), 1.0);
        }
    }
    output
}

/// A filter's response at one frequency.
pub fn response_at(taps: &[f32], hz: f64, rate: u32) -> Complex {
    taps.iter()
        .enumerate()
        .map(|(at, &tap)| f64::from(tap) * delay(at as f64 / f64::from(rate), hz))
        .sum()
}

/// A linear-phase filter of `2 * reach + 1` taps, whose stop band is over 100 dB down.
pub fn low_pass(hz: f64, rate: u32, reach: i32) -> Vec<f32> {
    let cutoff = 2.0 * hz / f64::from(rate);
    let mut taps = Vec::new();
    for offset in (-reach..=reach).map(f64::from) {
        let window = blackman_harris(offset / f64::from(reach));
        taps.push((window * cutoff * sinc(cutoff * offset)) as f32);
    }
    taps
}

/// The window from -1 to 1.
fn blackman_harris(position: f64) -> f64 {
    let angle = PI * position;
    0.35875 + 0.48829 * angle.cos() + 0.14128 * (2.0 * angle).cos() + 0.01168 * (3.0 * angle).cos()
}

pub fn sinc(x: f64) -> f64 {
    if x == 0.0 {
        1.0
    } else {
        (PI * x).sin() / (PI * x)
    }
}

/// The largest sample above 4 kHz, in dB relative to `level`, of a low tone at 48 kHz.
/// The first 200 ms and the last 50 ms are left out, since the tone itself starts and stops there.
pub fn clicks_db(sound: &[Vec<f32>], level: f64) -> f64 {
    const REACH: usize = 300;
    let mut high_pass = vec![0.0; 2 * REACH + 1];
    high_pass[REACH] = 1.0;
    mix_into(&mut high_pass, &low_pass(3700.0, 48000, REACH as i32), -1.0);
    let treble: Sound = sound
        .iter()
        .map(|channel| convolve(channel, &high_pass))
        .collect();
    let middle = part(&treble, 9600..treble[0].len() - 2400);
    decibels((peak(&middle) / level).powi(2))
}

/// The frame of `long` at which `short` fits best.
pub fn find(long: &[f32], short: &[f32]) -> usize {
    let reversed: Vec<f32> = short.iter().rev().copied().collect();
    let correlation = convolve(long, &reversed);
    (loudest(&correlation) + 1).saturating_sub(short.len())
}

//! The built-in hall.
//!
//! Each speaker gets an impulse response of its own, with no direct sound: a short silence, some
//! early reflections at random times, and noise that swells among them and then decays.

use std::f64::consts::{FRAC_1_SQRT_2, TAU};

use fastrand::Rng;

use crate::math::smooth_step;
use crate::stop;

const SEED: u64 = 2006;
const FIRST_REFLECTION_SECONDS: f64 = 0.012;
/// In a large hall, reflections stand out from the reverberation until this time.
const LAST_REFLECTION_SECONDS: f64 = 0.080;
/// A shorter reverberation time means a smaller room, whose reflections come sooner.
pub(super) const LARGE_HALL_REVERB_SECONDS: f64 = 1.8;
const REFLECTIONS: usize = 16;
/// The early reflections' part of the energy.
const EARLY_SHARE: f64 = 0.15;
/// Air and walls absorb the treble. Above this frequency the sound dies twice as fast.
const TREBLE_HZ: f64 = 4000.0;
/// The treble's amplitude at the start, relative to the rest.
const TREBLE_GAIN: f64 = 0.5;
/// The treble ends here.
const HIGHEST_HZ: f64 = 12000.0;

/// An impulse response for each speaker.
///
/// Each ends 60 dB down, and has a power gain of 1 below the treble, at any rate.
pub(super) fn responses(speakers: usize, reverb_seconds: f64, rate: u32) -> Vec<Vec<f32>> {
    let hall = Hall::new(reverb_seconds, rate.into());
    let mut responses: Vec<Vec<f32>> = Vec::new();
    let mut energies: Vec<f64> = Vec::new();
    for speaker in 0..speakers {
        stop::checkpoint();
        let mut taps = hall.response(&mut Rng::with_seed(SEED + speaker as u64));
        // Short bursts of noise are alike by chance. Taking out what this one shares with each
        // earlier one (the Gram-Schmidt process) leaves no two correlated.
        for (earlier, energy) in responses.iter().zip(&energies) {
            stop::checkpoint();
            let projection = (dot(&taps, earlier) / energy) as f32;
            for (tap, earlier_tap) in taps.iter_mut().zip(earlier) {
                *tap -= projection * earlier_tap;
            }
        }
        energies.push(dot(&taps, &taps));
        responses.push(taps);
    }
    responses
}

/// What all the speakers' responses have in common. Its times count from the first reflection.
struct Hall {
    rate: f64,
    /// The time in which the sound falls by 60 dB.
    reverb_seconds: f64,
    /// The time over which the early reflections arrive.
    early_seconds: f64,
}

impl Hall {
    fn new(reverb_seconds: f64, rate: f64) -> Self {
        let size = (reverb_seconds / LARGE_HALL_REVERB_SECONDS).min(1.0);
        Self {
            rate,
            reverb_seconds,
            early_seconds: (LAST_REFLECTION_SECONDS - FIRST_REFLECTION_SECONDS) * size,
        }
    }

    fn response(&self, random: &mut Rng) -> Vec<f32> {
        let mut sound = self.reverberation(random);
        let reflections = self.early_reflections(random);
        for (sample, reflection) in sound.iter_mut().zip(reflections) {
            *sample += reflection;
        }
        self.absorb_treble(&mut sound);

        let mut taps = vec![0.0; self.samples(FIRST_REFLECTION_SECONDS)];
        taps.extend(sound.iter().map(|&sample| sample as f32));
        taps
    }

    /// Decaying white noise, which fades in while the early reflections arrive.
    fn reverberation(&self, random: &mut Rng) -> Vec<f64> {
        let mut samples = vec![0.0; self.samples(self.reverb_seconds)];
        for (index, sample) in samples.iter_mut().enumerate() {
            let seconds = index as f64 / self.rate;
            let noise = random.f64() - 0.5;
            *sample = noise * self.decay(seconds) * smooth_step(seconds / self.early_seconds);
        }
        scale_to_energy(&mut samples, 1.0 - EARLY_SHARE);
        samples
    }

    /// One impulse of random sign at a random time within each of some equal slots.
    fn early_reflections(&self, random: &mut Rng) -> Vec<f64> {
        let mut samples = vec![0.0; self.samples(self.early_seconds) + 1];
        for slot in 0..REFLECTIONS {
            let seconds = self.early_seconds * (slot as f64 + random.f64()) / REFLECTIONS as f64;
            let sign = if random.bool() { 1.0 } else { -1.0 };
            samples[self.samples(seconds)] = sign * self.decay(seconds);
        }
        scale_to_energy(&mut samples, EARLY_SHARE);
        samples
    }

    /// Turns the treble down, and gives it the hall's decay a second time.
    fn absorb_treble(&self, samples: &mut [f64]) {
        let mut below_treble = LowPass::new(TREBLE_HZ, self.rate);
        let mut below_highest = LowPass::new(HIGHEST_HZ, self.rate);
        let decay_per_sample = self.decay(1.0 / self.rate);
        let mut treble_gain = TREBLE_GAIN;
        for sample in samples {
            let low = below_treble.process(*sample);
            let treble = below_highest.process(*sample) - low;
            treble_gain *= decay_per_sample;
            *sample = low + treble_gain * treble;
        }
    }

    /// The amplitude that is left after some time.
    fn decay(&self, seconds: f64) -> f64 {
        1e-3f64.powf(seconds / self.reverb_seconds)
    }

    fn samples(&self, seconds: f64) -> usize {
        (seconds * self.rate) as usize
    }
}

fn dot(first: &[f32], second: &[f32]) -> f64 {
    let pairs = first.iter().zip(second);
    pairs.map(|(a, b)| f64::from(a * b)).sum()
}

fn scale_to_energy(samples: &mut [f64], energy: f64) {
    let present_energy: f64 = samples.iter().map(|sample| sample * sample).sum();
    let scale = (energy / present_energy).sqrt();
    for sample in samples {
        *sample *= scale;
    }
}

/// A second-order Butterworth low-pass filter, in direct form II:
/// `gain · (1 + 2 z^-1 + z^-2) / (1 + a1 z^-1 + a2 z^-2)`.
struct LowPass {
    gain: f64,
    a1: f64,
    a2: f64,
    /// The feedback part's output one sample ago, and two.
    state: [f64; 2],
}

impl LowPass {
    /// As a fraction of the rate. It keeps the corner below the Nyquist frequency at low rates.
    const HIGHEST_CORNER: f64 = 0.45;

    fn new(hz: f64, rate: f64) -> Self {
        let omega = TAU * (hz / rate).min(Self::HIGHEST_CORNER);
        let (sine, cosine) = omega.sin_cos();
        let damping = sine * FRAC_1_SQRT_2;
        let a1 = -2.0 * cosine / (1.0 + damping);
        let a2 = (1.0 - damping) / (1.0 + damping);
        Self {
            // This makes the gain at 0 Hz exactly 1.
            gain: (1.0 + a1 + a2) / 4.0,
            a1,
            a2,
            state: [0.0; 2],
        }
    }

    fn process(&mut self, sample: f64) -> f64 {
        let [last, before_last] = self.state;
        let current = sample - self.a1 * last - self.a2 * before_last;
        self.state = [current, last];
        self.gain * (current + 2.0 * last + before_last)
    }
}

//! The built-in hall: for each speaker, its own early reflections and decaying noise. It has no direct sound.

use std::f64::consts::TAU;

use crate::math::smooth_step;

const SEED: u64 = 2006;
/// Seconds to the first reflection, and to the last one that stands out from the reverberation.
const EARLY: (f64, f64) = (0.012, 0.080);
const REFLECTIONS: usize = 16;
/// Their part of the energy.
const EARLY_SHARE: f64 = 0.15;
/// Above the first frequency the sound is weaker and dies twice as fast, as air and walls make it. It ends at the
/// second.
const TREBLE_HZ: (f64, f64) = (4000.0, 12000.0);
const TREBLE_LEVEL: f64 = 0.5;

/// Each ends 60 dB down, and below the treble has a power gain of 1, at any rate.
pub(super) fn responses(speakers: usize, reverb_time: f64, rate: u32) -> Vec<Vec<f32>> {
    let dot = |a: &[f32], b: &[f32]| a.iter().zip(b).map(|(a, b)| f64::from(a * b)).sum::<f64>();
    let mut responses: Vec<(Vec<f32>, f64)> = Vec::new();
    for mut taps in (0..speakers).map(|speaker| response(speaker, reverb_time, rate)) {
        // Short bursts of noise are alike by chance. Taking out what they share leaves no two correlated.
        for (other, energy) in &responses {
            let shared = (dot(&taps, other) / energy) as f32;
            taps.iter_mut()
                .zip(other)
                .for_each(|(tap, other)| *tap -= shared * other);
        }
        let energy = dot(&taps, &taps);
        responses.push((taps, energy));
    }
    responses.into_iter().map(|response| response.0).collect()
}

fn response(speaker: usize, reverb_time: f64, rate: u32) -> Vec<f32> {
    let (rate, mut random) = (
        f64::from(rate),
        fastrand::Rng::with_seed(SEED + speaker as u64),
    );
    let decay = |seconds: f64| 1e-3f64.powf(seconds / reverb_time);
    // A dry room is a small one: its reflections come sooner.
    let early = (EARLY.1 - EARLY.0) * (reverb_time / 1.8).min(1.0);
    let (start, length) = ((EARLY.0 * rate) as usize, (reverb_time * rate) as usize);

    let late = |at: usize| {
        let seconds = at as f64 / rate;
        (random.f64() - 0.5) * decay(seconds) * smooth_step(seconds / early)
    };
    let mut sound = with_energy((0..length).map(late).collect(), 1.0 - EARLY_SHARE);
    let mut reflections = vec![0.0; (early * rate) as usize + 1];
    for slot in 0..REFLECTIONS {
        let seconds = early * (slot as f64 + random.f64()) / REFLECTIONS as f64;
        reflections[(seconds * rate) as usize] =
            decay(seconds) * if random.bool() { 1.0 } else { -1.0 };
    }
    sound
        .iter_mut()
        .zip(with_energy(reflections, EARLY_SHARE))
        .for_each(|(sample, reflection)| *sample += reflection);

    let (mut body, mut all) = (
        LowPass::new(TREBLE_HZ.0, rate),
        LowPass::new(TREBLE_HZ.1, rate),
    );
    let (mut treble, fall) = (TREBLE_LEVEL, decay(1.0 / rate));
    let shaped = sound.into_iter().map(|sample| {
        let body = body.next(sample);
        treble *= fall;
        (body + treble * (all.next(sample) - body)) as f32
    });
    std::iter::repeat_n(0.0, start).chain(shaped).collect()
}

fn with_energy(mut samples: Vec<f64>, energy: f64) -> Vec<f64> {
    let scale = (energy / samples.iter().map(|sample| sample * sample).sum::<f64>()).sqrt();
    samples.iter_mut().for_each(|sample| *sample *= scale);
    samples
}

/// Butterworth, of the second order.
struct LowPass {
    gain: f64,
    feedback: [f64; 2],
    state: [f64; 2],
}

impl LowPass {
    fn new(hz: f64, rate: f64) -> Self {
        let (sine, cosine) = (TAU * (hz / rate).min(0.45)).sin_cos();
        let damping = sine * std::f64::consts::FRAC_1_SQRT_2;
        let feedback =
            [-2.0 * cosine, 1.0 - damping].map(|coefficient| coefficient / (1.0 + damping));
        Self {
            gain: (1.0 + feedback[0] + feedback[1]) / 4.0,
            feedback,
            state: [0.0; 2],
        }
    }

    fn next(&mut self, sample: f64) -> f64 {
        let inner = sample - self.feedback[0] * self.state[0] - self.feedback[1] * self.state[1];
        let output = self.gain * (inner + 2.0 * self.state[0] + self.state[1]);
        self.state = [inner, self.state[0]];
        output
    }
}

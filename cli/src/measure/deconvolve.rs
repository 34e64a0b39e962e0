//! From a recording of the sweeps to the four direct paths, on one clock.

use std::f64::consts::FRAC_PI_2;

use anyhow::{Result, ensure};
use realfft::RealFftPlanner;
use realfft::num_complex::Complex64;

use super::sweep::{self, PERIOD, SPEAKERS};

/// Seconds. The search for the sweeps works on cells this long, which also bounds the drift of the clocks.
const CELL: f64 = 0.005;
/// Seconds kept on each side of the loudest arrival; the noise is judged early in that.
const AROUND: f64 = 0.12;
/// Seconds kept before the first arrival.
const LEAD: f64 = 0.001;
/// The part of the window over which it closes.
const CLOSING: f64 = 0.4;
/// The part of the peak that counts as an arrival.
const ONSET: f64 = 0.25;

/// In the order L>L, L>R, R>L, R>R.
pub(super) struct Responses {
    pub paths: [Vec<f64>; 4],
    /// The energy of the noise in a window as long.
    pub noise: [f64; 4],
    /// How alike the left speaker's two sweeps came out: 1 at best.
    pub likeness: f64,
}

impl Responses {
    pub(super) fn normalized(&self) -> [Vec<f32>; 4] {
        let scale = 0.5
            / self
                .paths
                .iter()
                .flatten()
                .fold(0.0, |peak: f64, tap| peak.max(tap.abs()));
        self.paths
            .each_ref()
            .map(|path| path.iter().map(|tap| (tap * scale) as f32).collect())
    }
}

pub(super) fn energy(samples: &[f64]) -> f64 {
    samples.iter().map(|sample| sample * sample).sum()
}

/// The samples by which `late` follows `early`, within `reach`, and how alike they then are.
pub(super) fn lag(late: &[f64], early: &[f64], reach: usize) -> (f64, f64) {
    let product = |shift: isize| -> f64 {
        late[(shift.max(0) as usize).min(late.len())..]
            .iter()
            .zip(&early[((-shift).max(0) as usize).min(early.len())..])
            .map(|(a, b)| a * b)
            .sum()
    };
    let margin = reach as isize + 16;
    let products: Vec<f64> = (-margin..=margin).map(product).collect();
    // The correlation is band-limited, so a sinc gives it between the samples.
    let at = |shift: f64| -> f64 {
        let sinc = |x: f64| {
            if x == 0.0 {
                1.0
            } else {
                (2.0 * FRAC_PI_2 * x).sin() / (2.0 * FRAC_PI_2 * x)
                    * (FRAC_PI_2 * x / 16.0).cos().powi(2)
            }
        };
        (shift as isize - 15..=shift as isize + 15)
            .map(|whole| products[(whole + margin) as usize] * sinc(whole as f64 - shift))
            .sum()
    };
    let best = |shifts: &mut dyn Iterator<Item = f64>| {
        shifts
            .max_by(|a, b| at(*a).total_cmp(&at(*b)))
            .unwrap_or(0.0)
    };
    let coarse =
        best(&mut (-2 * reach as isize..=2 * reach as isize).map(|half| half as f64 / 2.0));
    let fine = best(&mut (-50..=50).map(|step| coarse + f64::from(step) / 100.0));
    (
        fine,
        at(fine) / (energy(late) * energy(early)).sqrt().max(1e-300),
    )
}

struct Deconvolver {
    planner: RealFftPlanner<f64>,
    ears: [Vec<Complex64>; 2],
    size: usize,
    rate: f64,
}

impl Deconvolver {
    fn new(ears: [&[f32]; 2], rate: f64) -> Self {
        let size = (ears[0].len() + (PERIOD * rate) as usize).next_power_of_two();
        let mut deconvolver = Self {
            planner: RealFftPlanner::new(),
            ears: Default::default(),
            size,
            rate,
        };
        deconvolver.ears = ears
            .map(|ear| deconvolver.spectrum(|at| ear.get(at).map_or(0.0, |&sample| sample.into())));
        deconvolver
    }

    fn spectrum(&mut self, sample: impl Fn(usize) -> f64) -> Vec<Complex64> {
        let fft = self.planner.plan_fft_forward(self.size);
        let (mut signal, mut spectrum) = (
            (0..self.size).map(sample).collect::<Vec<_>>(),
            fft.make_output_vec(),
        );
        fft.process(&mut signal, &mut spectrum)
            .expect("the lengths are the transform's own");
        spectrum
    }

    /// Both ears' responses to a sweep that starts at `start` seconds on a clock that runs at `speed`.
    fn responses(&mut self, start: f64, speed: f64) -> [Vec<f64>; 2] {
        let rate = self.rate;
        let sweep = self.spectrum(|at| sweep::at(at as f64 / rate * speed - start, rate));
        // Beyond the sweep's band, dividing would only raise the noise.
        let floor = 1e-5 * sweep.iter().map(Complex64::norm_sqr).fold(0.0, f64::max);
        let fft = self.planner.plan_fft_inverse(self.size);
        self.ears.each_ref().map(|ear| {
            let mut quotient: Vec<_> = ear
                .iter()
                .zip(&sweep)
                .map(|(ear, sweep)| ear * sweep.conj() / (sweep.norm_sqr() + floor))
                .collect();
            let mut response = fft.make_output_vec();
            fft.process(&mut quotient, &mut response)
                .expect("real signals have real edges");
            response
        })
    }
}

pub(super) fn responses(ears: [&[f32]; 2], rate: u32, window: f64) -> Result<Responses> {
    let rate = f64::from(rate);
    let samples = |seconds: f64| (seconds * rate).round() as usize;
    let mut deconvolver = Deconvolver::new(ears, rate);
    let (whole, size) = (deconvolver.responses(0.0, 1.0), deconvolver.size);
    let cut = |response: &[f64], center: usize| -> Vec<f64> {
        (0..2 * samples(AROUND))
            .map(|at| response[(center + size + at - samples(AROUND)) % size])
            .collect()
    };

    // The first arrival is where the left speaker's two sweeps are both loudest.
    let cells: Vec<f64> = whole[0]
        .chunks(samples(CELL))
        .zip(whole[1].chunks(samples(CELL)))
        .map(|(left, right)| energy(left) + energy(right))
        .collect();
    let apart = (2.0 * PERIOD * rate / samples(CELL) as f64).round() as usize;
    let both = |cell: usize| {
        cells[cell]
            * cells[cell + apart - 1..=cell + apart + 1]
                .iter()
                .sum::<f64>()
    };
    let first = samples(CELL)
        * (0..cells.len() - apart - 1)
            .max_by(|&a, &b| both(a).total_cmp(&both(b)))
            .unwrap_or(0);
    ensure!(
        first + samples(2.0 * PERIOD + sweep::SECONDS) <= ears[0].len() + samples(CELL),
        "it does not hold all three sweeps: they are cut off, or lost in the noise"
    );
    let [early, late] = [first, first + samples(2.0 * PERIOD)]
        .map(|center| [cut(&whole[0], center), cut(&whole[1], center)].concat());
    let speed = 1.0 / (1.0 + lag(&late, &early, samples(CELL)).0 / (2.0 * PERIOD * rate));

    let takes: [[Vec<f64>; 2]; SPEAKERS.len()] = std::array::from_fn(|turn| {
        deconvolver
            .responses(PERIOD * turn as f64, speed)
            .map(|response| cut(&response, first))
    });
    let mean = |ear: usize| {
        takes[0][ear]
            .iter()
            .zip(&takes[2][ear])
            .map(|(a, b)| (a + b) / 2.0)
            .collect()
    };
    let paths: [Vec<f64>; 4] = [mean(0), mean(1), takes[1][0].clone(), takes[1][1].clone()];

    // One window for all four keeps the timing between them.
    let peak = paths
        .iter()
        .flatten()
        .fold(0.0, |peak: f64, tap| peak.max(tap.abs()));
    let (earliest, latest) = (samples(AROUND / 2.0), samples(AROUND + 2.0 * CELL));
    let arrives = |at: &usize| paths.iter().any(|path| path[*at].abs() >= ONSET * peak);
    let start = (earliest..latest).find(arrives).unwrap_or(latest) - samples(LEAD);
    let windowed = |response: &[f64], start: usize| -> Vec<f64> {
        let weight = |seconds: f64| {
            (2.0 * seconds / LEAD)
                .min((LEAD + window - seconds) / (CLOSING * window))
                .min(1.0)
        };
        (0..samples(LEAD + window))
            .map(|at| response[start + at] * (FRAC_PI_2 * weight(at as f64 / rate)).sin().powi(2))
            .collect()
    };
    let [early, late] = [0, 2].map(|turn| {
        takes[turn]
            .each_ref()
            .map(|response| windowed(response, start))
            .concat()
    });
    Ok(Responses {
        noise: paths.each_ref().map(|path| energy(&windowed(path, 0))),
        paths: paths.each_ref().map(|path| windowed(path, start)),
        likeness: lag(&late, &early, 1).1,
    })
}

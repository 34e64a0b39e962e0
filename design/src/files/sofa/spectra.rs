//! SOFA's frequency-domain convention, turned into impulse responses.
//!
//! The file's frequencies may be uneven, and need not start at 0 Hz. So each spectrum is first
//! interpolated to even steps, from 0 Hz to the file's highest frequency. That frequency becomes
//! the Nyquist frequency of an inverse transform.

use super::data::ImpulseResponses;
use super::variables::Variable;
use crate::files::cause::{Cause, reject};
use crate::files::limits::check_sample_count;
use crate::grid::{Spectrum, Transform, peak_index};
use crate::matrix::{Complex, phase_of};

/// The most even steps that the band is divided into.
const MAX_STEPS: f64 = 16384.0;

/// Converts `Data.Real` and `Data.Imag`, whose axes are measurement, ear and frequency.
pub(super) fn to_impulse_responses(
    real: &Variable,
    imaginary: &Variable,
    frequencies: &[f32],
) -> Result<ImpulseResponses, Cause> {
    if real.shape != imaginary.shape || real.shape.len() != 3 || real.shape[2] != frequencies.len()
    {
        reject!("its Data.Real, Data.Imag and N do not agree in shape");
    }
    let spectra = Spectra {
        real: &real.values,
        imaginary: &imaginary.values,
        frequencies: frequencies.iter().map(|&hz| hz.into()).collect(),
    };
    let steps = spectra.even_step_count()?;
    let length = 2 * steps;
    check_sample_count((spectra.count() * length) as u64)?;

    let transform = Transform::new(length);
    let conjugate = spectra.delay_has_positive_phase();
    let mut taps = Vec::new();
    // The energy at each tap, summed over all responses.
    let mut envelope = vec![0.0; length];
    for index in 0..spectra.count() {
        let mut spectrum = spectra.get(index);
        if conjugate {
            spectrum = spectrum.iter().map(Complex::conj).collect();
        }
        let response = transform.signal(spectra.at_even_steps(&spectrum, steps));
        for (energy, tap) in envelope.iter_mut().zip(response) {
            *energy += tap * tap;
            taps.push(tap as f32);
        }
    }

    // All responses are rotated alike, which keeps the delays between them.
    let start = quiet_before_peak(&envelope);
    for response in taps.chunks_exact_mut(length) {
        response.rotate_left(start);
    }
    Ok(ImpulseResponses {
        rate: 2.0 * spectra.highest_hz(),
        shape: vec![real.shape[0], real.shape[1], length],
        taps,
    })
}

/// The spectra of a file, one after the other: a left ear's, the right ear's, the next left ear's.
struct Spectra<'a> {
    real: &'a [f32],
    imaginary: &'a [f32],
    /// Where each spectrum is given, in Hz.
    frequencies: Vec<f64>,
}

impl Spectra<'_> {
    fn count(&self) -> usize {
        self.real.len() / self.frequencies.len()
    }

    fn get(&self, index: usize) -> Vec<Complex> {
        let bins = self.frequencies.len();
        (index * bins..(index + 1) * bins)
            .map(|at| Complex::new(self.real[at].into(), self.imaginary[at].into()))
            .collect()
    }

    fn highest_hz(&self) -> f64 {
        self.frequencies[self.frequencies.len() - 1]
    }

    /// How many even steps it takes to be as fine as the file is at its finest.
    fn even_step_count(&self) -> Result<usize, Cause> {
        let gaps_hz = self.frequencies.windows(2).map(|pair| pair[1] - pair[0]);
        let finest_hz = gaps_hz.fold(f64::INFINITY, f64::min);
        if self.frequencies.len() < 2 || finest_hz <= 0.0 || self.frequencies[0] < 0.0 {
            reject!("its frequencies (N) are not a rising series");
        }
        Ok((self.highest_hz() / finest_hz).round().min(MAX_STEPS) as usize)
    }

    fn at_even_steps(&self, spectrum: &[Complex], steps: usize) -> Spectrum {
        (0..=steps)
            .map(|step| self.highest_hz() * step as f64 / steps as f64)
            .map(|hz| self.value_at(spectrum, hz))
            .collect()
    }

    /// A spectrum's value between the file's frequencies.
    fn value_at(&self, spectrum: &[Complex], hz: f64) -> Complex {
        let count_below = self.frequencies.partition_point(|&known| known < hz);
        let above = count_below.min(self.frequencies.len() - 1);
        // Below the first frequency the level holds, and the phase runs to zero at 0 Hz.
        let (low_hz, low) = match above.checked_sub(1) {
            Some(below) => (self.frequencies[below], spectrum[below]),
            None => (0.0, spectrum[0].norm().into()),
        };
        let fraction = if hz > low_hz {
            (hz - low_hz) / (self.frequencies[above] - low_hz)
        } else {
            0.0
        };
        interpolate_polar(low, spectrum[above], fraction)
    }

    /// Whether the file gives a delay a positive phase, as some simulations do.
    ///
    /// It shows, because the louder ear hears a sound first. Each pair of ears casts a vote, which
    /// weighs more the more the two differ.
    fn delay_has_positive_phase(&self) -> bool {
        let mut balance = 0.0;
        let mut total_weight = 0.0;
        for pair in 0..self.count() / 2 {
            let left = self.get(2 * pair);
            let right = self.get(2 * pair + 1);
            let vote = interaural_phase_slope(&left, &right) * power_difference(&left, &right);
            balance += vote;
            total_weight += vote.abs();
        }
        balance < -0.5 * total_weight
    }
}

/// Interpolates magnitude and phase separately. A straight line between two complex values would
/// dip in level wherever the phase turns fast.
fn interpolate_polar(from: Complex, to: Complex, fraction: f64) -> Complex {
    let magnitude = from.norm() + fraction * (to.norm() - from.norm());
    let phase_change = (phase_of(to) * phase_of(from).conj()).arg();
    phase_of(from) * Complex::from_polar(magnitude, fraction * phase_change)
}

/// The mean rise of the left ear's phase over the right's, in radians per bin. Where a delay has a
/// negative phase, this is positive if the left ear hears first.
fn interaural_phase_slope(left: &[Complex], right: &[Complex]) -> f64 {
    let cross_spectrum = |bin: usize| left[bin] * right[bin].conj();
    let mut sum = Complex::ZERO;
    for bin in 1..left.len() {
        sum += cross_spectrum(bin) * cross_spectrum(bin - 1).conj();
    }
    sum.arg()
}

/// Positive if the left ear is the louder.
fn power_difference(left: &[Complex], right: &[Complex]) -> f64 {
    left.iter()
        .zip(right)
        .map(|(left, right)| left.norm_sqr() - right.norm_sqr())
        .sum()
}

/// Where a periodic response should start: at the quietest stretch of the half period before its
/// peak. Time zero will not do, since the near ear hears a sound before the center of the head
/// would, and that part wraps around to the end.
fn quiet_before_peak(envelope: &[f64]) -> usize {
    let period = envelope.len();
    let peak = peak_index(envelope.iter().copied());
    let stretch = period.div_ceil(32);
    let quietest = (peak + period / 2..peak + period)
        .step_by(stretch.div_ceil(4))
        .min_by(|&a, &b| {
            circular_sum(envelope, a, stretch).total_cmp(&circular_sum(envelope, b, stretch))
        });
    quietest.unwrap_or(0) % period
}

fn circular_sum(values: &[f64], start: usize, count: usize) -> f64 {
    (start..start + count)
        .map(|index| values[index % values.len()])
        .sum()
}

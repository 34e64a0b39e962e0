//! A delay that need not be a whole number of samples.
//!
//! It is a plain delay followed by Thiran's all-pass filter, whose group delay is maximally flat at
//! 0 Hz. An all-pass filter's gain is exactly 1, so it cannot make a feedback loop unstable. For
//! order `N` and a delay of `N + d` samples, the denominator's coefficients are
//!
//! ```text
//! a[0] = 1
//! a[k + 1] = a[k] · (k - N) (d + k) / ((k + 1) (d + N + k + 1))
//! ```

use crate::matrix::Complex;

/// The highest order that the engine runs.
const MAX_ORDER: usize = 3;

pub(super) struct FractionalDelay {
    /// The plain delay.
    pub whole_samples: usize,
    /// The all-pass filter's denominator. Its numerator is the reverse.
    pub all_pass: Vec<f64>,
}

impl FractionalDelay {
    pub(super) fn new(samples: f64) -> Self {
        // The all-pass filter is most exact when its own delay is near its order.
        let rounded = (samples.round() as usize).max(1);
        let order = rounded.min(MAX_ORDER);
        let whole_samples = rounded - order;
        let fraction = samples - whole_samples as f64 - order as f64;
        Self {
            whole_samples,
            all_pass: thiran_denominator(order, fraction),
        }
    }

    /// The response at a frequency in radians per sample.
    pub(super) fn response(&self, omega: f64) -> Complex {
        let unit_delay = Complex::cis(-omega);
        let mut denominator = Complex::ZERO;
        for coefficient in self.all_pass.iter().rev() {
            denominator = denominator * unit_delay + coefficient;
        }
        // Reversing the coefficients conjugates their response, and delays it by the order.
        let order = self.all_pass.len() - 1;
        let delay = Complex::cis(-omega * (self.whole_samples + order) as f64);
        delay * denominator.conj() / denominator
    }
}

fn thiran_denominator(order: usize, fraction: f64) -> Vec<f64> {
    let n = order as f64;
    let mut coefficient = 1.0;
    let mut coefficients = vec![coefficient];
    for index in 0..order {
        let k = index as f64;
        let divisor = (k + 1.0) * (fraction + n + k + 1.0);
        coefficient = coefficient * (k - n) * (fraction + k) / divisor;
        coefficients.push(coefficient);
    }
    coefficients
}

//! The Fourier transform between real signals and their spectra.

use std::sync::Arc;

use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};

use crate::matrix::Complex;
use crate::stop;

/// A complex value at each of some evenly spaced frequencies, from 0 Hz.
pub(crate) type Spectrum = Vec<Complex>;

/// A real Fourier transform of one even size.
#[derive(Clone)]
pub(crate) struct Transform {
    forward: Arc<dyn RealToComplex<f64>>,
    backward: Arc<dyn ComplexToReal<f64>>,
}

impl Transform {
    pub(crate) fn new(size: usize) -> Self {
        let mut planner = RealFftPlanner::new();
        Self {
            forward: planner.plan_fft_forward(size),
            backward: planner.plan_fft_inverse(size),
        }
    }

    /// The samples in one period.
    pub(crate) fn size(&self) -> usize {
        self.forward.len()
    }

    /// The spectrum of a signal, which is first padded or cut to the size.
    pub(crate) fn spectrum(&self, mut signal: Vec<f64>) -> Spectrum {
        stop::checkpoint();
        signal.resize(self.size(), 0.0);
        let mut spectrum = self.forward.make_output_vec();
        self.forward
            .process(&mut signal, &mut spectrum)
            .expect("the lengths are the transform's own");
        spectrum
    }

    /// One period of the signal with this spectrum, which is first padded or cut to the size.
    pub(crate) fn signal(&self, mut spectrum: Spectrum) -> Vec<f64> {
        stop::checkpoint();
        let nyquist = self.size() / 2;
        spectrum.resize(nyquist + 1, Complex::ZERO);
        // A real signal has no imaginary part at either end of its spectrum.
        spectrum[0].im = 0.0;
        spectrum[nyquist].im = 0.0;

        let mut signal = self.backward.make_output_vec();
        self.backward
            .process(&mut spectrum, &mut signal)
            .expect("the lengths are the transform's own");
        let scale = 1.0 / self.size() as f64;
        for sample in &mut signal {
            *sample *= scale;
        }
        signal
    }
}

//! The Fourier transform between real signals and their spectra.
//!
//! The desktop's crates use it too: each crate that plans its own compiles all of rustfft again.

use std::sync::Arc;

use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};

use crate::matrix::Complex;
use crate::stop;

/// A complex value at each of some evenly spaced frequencies, from 0 Hz.
pub(crate) type Spectrum = Vec<Complex>;

/// A real Fourier transform of one even size.
#[derive(Clone)]
pub struct Transform {
    forward: Arc<dyn RealToComplex<f64>>,
    backward: Arc<dyn ComplexToReal<f64>>,
}

impl Transform {
    /// Plans it for periods of `size` samples.
    pub fn new(size: usize) -> Self {
        let mut planner = RealFftPlanner::new();
        Self {
            forward: planner.plan_fft_forward(size),
            backward: planner.plan_fft_inverse(size),
        }
    }

    /// The samples in one period.
    pub fn size(&self) -> usize {
        self.forward.len()
    }

    /// The frequencies in a spectrum.
    pub fn bins(&self) -> usize {
        self.size() / 2 + 1
    }

    /// The spectrum of a signal, which is first padded or cut to the size.
    pub fn spectrum(&self, mut signal: Vec<f64>) -> Spectrum {
        stop::checkpoint();
        signal.resize(self.size(), 0.0);
        let mut spectrum = self.forward.make_output_vec();
        self.forward
            .process(&mut signal, &mut spectrum)
            .expect("the lengths are the transform's own");
        spectrum
    }

    /// Like [`Self::spectrum`], for borrowed samples of either precision.
    pub fn spectrum_of<T: Copy + Into<f64>>(&self, samples: &[T]) -> Spectrum {
        self.spectrum(samples.iter().map(|&sample| sample.into()).collect())
    }

    /// One period of the signal with this spectrum, which is first padded or cut to the size.
    pub fn signal(&self, mut spectrum: Spectrum) -> Vec<f64> {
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

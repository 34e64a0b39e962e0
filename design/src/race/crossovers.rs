//! Fourth-order Linkwitz-Riley crossovers, which confine the recursion to a band.
//!
//! Each half of such a crossover is two second-order Butterworth sections in series. The two halves
//! are in phase, and sum to one second-order all-pass section. A filter inside the recursion's loop
//! would shift the phase of each step and spoil the cancellation, so the band is split off outside.

use std::f64::consts::{PI, SQRT_2};

use crate::matrix::Complex;
use crate::plan::{Pass, Section};
use crate::settings::Settings;

/// As a fraction of the rate. A crossover this near the Nyquist frequency has nothing above it.
const HIGHEST_CORNER: f64 = 0.49;
/// Lower corners are raised to this, to keep their poles clear of the unit circle.
const LOWEST_CORNER_HZ: f64 = 2.0;

/// The crossovers at `low-frequency` and `high-frequency`. The default has neither.
#[derive(Default)]
pub(super) struct Crossovers {
    /// Passes the band that the recursion works on.
    pub band_pass: Vec<Section>,
    /// Has the same phase at all frequencies. Every output passes it, so that all stay in phase.
    pub all_pass: Vec<Section>,
}

impl Crossovers {
    pub(super) fn new(settings: &Settings, rate: f64) -> Self {
        let mut crossovers = Self::default();
        if settings.low_frequency > 0.0 {
            crossovers.add_edge(Pass::High, settings.low_frequency, rate);
        }
        if settings.high_frequency > 0.0 && settings.high_frequency < HIGHEST_CORNER * rate {
            crossovers.add_edge(Pass::Low, settings.high_frequency, rate);
        }
        crossovers
    }

    fn add_edge(&mut self, pass: Pass, hz: f64, rate: f64) {
        self.band_pass.extend(linkwitz_riley(pass, hz, rate));
        self.all_pass.extend(linkwitz_riley(Pass::All, hz, rate));
    }

    /// The band pass's gain at a frequency in radians per sample.
    pub(super) fn band_gain(&self, omega: f64) -> f64 {
        let sections = self.band_pass.iter();
        sections.map(|section| gain(section, omega)).product()
    }
}

/// The sections of a crossover's low half, of its high half, or of the sum of both.
pub(super) fn linkwitz_riley(pass: Pass, hz: f64, rate: f64) -> Vec<Section> {
    let cycles_per_sample = (hz.max(LOWEST_CORNER_HZ) / rate).min(HIGHEST_CORNER);
    let section = Section {
        pass,
        corner: (PI * cycles_per_sample).tan(),
    };
    match pass {
        Pass::Low | Pass::High => vec![section, section],
        Pass::All => vec![section],
    }
}

/// One section's gain at a frequency in radians per sample.
fn gain(section: &Section, omega: f64) -> f64 {
    // The analog prototype's frequency, relative to its corner.
    let ratio = (omega / 2.0).tan() / section.corner;
    let denominator = Complex::new(1.0 - ratio * ratio, SQRT_2 * ratio).norm();
    match section.pass {
        Pass::Low => 1.0 / denominator,
        Pass::High => ratio * ratio / denominator,
        Pass::All => 1.0,
    }
}

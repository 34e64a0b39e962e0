//! A matrix of FIR filters, in the form in which it is fitted.

use super::feeds::{Entry, Feeds};
use super::length::FilterLength;
use crate::grid::Transform;
use crate::plan::{Path, Response};

/// A gain this small is rounding error.
pub(super) const NEGLIGIBLE_GAIN: f64 = 1e-8;

/// The taps of every entry of some feeds.
///
/// An entry that is the same at all frequencies is a single tap at time zero. Such entries are
/// kept apart, since they need no fitting and no convolution. The default canceller has only one
/// entry that varies.
pub(super) struct FirMatrix<F> {
    pub length: FilterLength,
    /// A tap at time zero for each entry.
    pub constants: F,
    /// Further taps, which add to that one, for the entries that vary with frequency.
    pub varying: Vec<VaryingEntry>,
}

/// An entry that varies with frequency.
pub(super) struct VaryingEntry {
    pub entry: Entry,
    /// One period of its impulse response, from time zero. Negative time wraps around to the end.
    pub period: Vec<f64>,
}

impl VaryingEntry {
    /// The impulse response with the modeling delay put in.
    fn delayed_taps(&self, length: FilterLength) -> Vec<f64> {
        let before_zero = &self.period[self.period.len() - length.modeling_delay..];
        let from_zero = &self.period[..length.causal_taps()];
        [before_zero, from_zero].concat()
    }
}

impl<F: Feeds> FirMatrix<F> {
    /// The filter that has these feeds at all frequencies.
    pub(super) fn constant(constants: F, length: FilterLength) -> Self {
        Self {
            length,
            constants,
            varying: Vec::new(),
        }
    }

    /// The feeds at each of a transform's frequencies, without the modeling delay.
    pub(super) fn spectrum(&self, transform: &Transform) -> Vec<F> {
        let mut spectrum = vec![self.constants; transform.bins()];
        for varying in &self.varying {
            let mut period = varying.delayed_taps(self.length);
            period.resize(transform.size(), 0.0);
            period.rotate_left(self.length.modeling_delay);
            for (feeds, value) in spectrum.iter_mut().zip(transform.spectrum(period)) {
                *feeds.at_mut(varying.entry) += value;
            }
        }
        spectrum
    }

    /// Keeps this `share` of the filter, fills up with plain stereo, and divides by `center_gain`.
    pub(super) fn blend_and_normalize(&mut self, plain: F, share: f64, center_gain: f64) {
        self.constants = plain.blend(&self.constants, share);
        for column in self.constants.as_mut() {
            column.unscale_mut(center_gain);
        }
        let scale = share / center_gain;
        for varying in &mut self.varying {
            for tap in &mut varying.period {
                *tap *= scale;
            }
        }
    }

    /// A path for each entry that is not silent. The first column is fed by `first_input`.
    pub(super) fn paths(&self, first_input: usize) -> Vec<Path> {
        let mut paths = Vec::new();
        for entry in F::entries() {
            if let Some(response) = Response::of(self.taps(entry)) {
                paths.push(Path {
                    from: first_input + entry.input,
                    to: entry.output,
                    response,
                });
            }
        }
        paths
    }

    /// One entry's finished taps.
    fn taps(&self, entry: Entry) -> Vec<f32> {
        let time_zero = self.length.modeling_delay;
        let mut taps = match self.varying.iter().find(|varying| varying.entry == entry) {
            Some(varying) => varying.delayed_taps(self.length),
            None => vec![0.0; time_zero + 1],
        };
        let constant = self.constants.at(entry).re;
        if constant.abs() > NEGLIGIBLE_GAIN {
            taps[time_zero] += constant;
        }
        taps.into_iter().map(|tap| tap as f32).collect()
    }
}

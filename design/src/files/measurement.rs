//! The impulse responses from one source to both ears.

use super::taps::energy;
use crate::geometry::Point;
use crate::grid::peak_index;
use crate::matrix::{LEFT, RIGHT};

/// What both ears received from one source.
pub(crate) struct Measurement {
    /// Where the source stood. None for the two speakers of an audio file, which does not say.
    pub source: Option<Point>,
    /// Responses of one take share their microphones' gains and delays, so they can be compared.
    pub take: usize,
    /// The impulse response of the left and the right ear.
    pub ears: [Vec<f32>; 2],
    /// Seconds from the sound's passing the center of the head to each ear's first tap. Until the
    /// time of flight is taken out, they count from wherever the file does.
    pub delays: [f64; 2],
}

/// A head as its file gives it, at any level and with any time of flight.
pub(super) struct RawHead {
    pub rate: f64,
    pub responses: Vec<Measurement>,
    /// Degrees between the speakers of an audio file, if its format says.
    pub stated_span: Option<f64>,
    /// Whether the paths of an audio file are those of a crosstalk canceller.
    pub cancels_crosstalk: bool,
    /// Whether xtc has measured it.
    pub is_own: bool,
}

/// The response whose source is nearest a direction. Of an audio file, the left speaker's.
pub(super) fn nearest<'a>(
    responses: impl IntoIterator<Item = &'a Measurement>,
    direction: Point,
) -> &'a Measurement {
    let remoteness = |response: &Measurement| match response.source {
        Some(source) => -source.normalize().dot(&direction),
        None => 0.0,
    };
    responses
        .into_iter()
        .min_by(|a, b| remoteness(a).total_cmp(&remoteness(b)))
        .expect("files with no responses are refused")
}

impl Measurement {
    pub(super) fn energy(&self, ear: usize) -> f64 {
        energy(&self.ears[ear])
    }

    pub(super) fn ears_are_identical(&self) -> bool {
        self.ears[LEFT] == self.ears[RIGHT] && self.delays[LEFT] == self.delays[RIGHT]
    }

    /// The tap at which the direct sound peaks. It is the first peak within 6 dB of the largest,
    /// because in a room the largest can be a reflection.
    pub(super) fn arrival(&self, ear: usize) -> usize {
        self.first_peak(ear, 0.5)
    }

    /// The first peak that reaches a fraction of the largest.
    pub(super) fn first_peak(&self, ear: usize, fraction: f32) -> usize {
        let taps = &self.ears[ear];
        let largest = taps[peak_index(taps.iter().map(|&tap| tap.into()))].abs();
        let onset = taps.iter().position(|tap| tap.abs() >= fraction * largest);
        let mut peak = onset.unwrap_or(0);
        while peak + 1 < taps.len() && taps[peak + 1].abs() > taps[peak].abs() {
            peak += 1;
        }
        peak
    }
}

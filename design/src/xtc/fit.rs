//! From ideal feeds to taps: the nearest filter of a given length that keeps within `max-boost`.
//!
//! A fit has three steps.
//!
//! 1. [`Admm`] searches for taps under a gain limit. It is stopped early, and sees only the grid's
//!    frequencies, so the taps can still exceed that limit. They are measured on a finer grid, and
//!    if they exceed `max-boost` the search goes on for another round under a lower limit.
//! 2. If the last round still exceeds it, as it may with very few taps or very little boost, the
//!    filter is mixed with as much plain stereo as it takes.
//! 3. A canceller is scaled so that its median gain for a centered sound is 1.

use std::f64::consts::FRAC_1_SQRT_2;

use super::admm::Admm;
use super::feeds::{CancellerFeeds, Feeds, SourceFeeds};
use super::fir::FirMatrix;
use super::length::FilterLength;
use super::objective::objectives;
use crate::channels::Stream;
use crate::grid::{Grid, Transform};
use crate::math::bisect;
use crate::matrix::{Column, Matrix, Pair, real_pair, shuffle};
use crate::plan::Path;
use crate::problem::{Band, Source};
use crate::third_octaves::median_center_gain;

/// The finished filter ripples about the search's limit, so that is set lower by this factor.
const HEADROOM: f64 = 0.985;
const MAX_ROUNDS: usize = 4;
/// A filter that exceeds the limit by no more than this factor does so by rounding alone.
const ROUNDING_TOLERANCE: f64 = 1.0 + 1e-9;
/// This many halvings find plain stereo's share to a thousandth.
const BISECTIONS: usize = 10;

/// Fits taps to ideal feeds.
pub(super) struct Fitter<'a> {
    pub grid: &'a Grid,
    /// Twice the grid's size, to see between its frequencies.
    pub oversampled: &'a Transform,
    pub band: &'a Band,
    pub length: FilterLength,
    /// The most that any signal may be raised above a centered one, as an amplitude ratio.
    pub max_boost: f64,
    /// 0 for plain stereo, and 1 for full cancellation.
    pub strength: f64,
    /// How many iterations the search runs in each round.
    pub iterations: usize,
    /// `(left - right) / (left + right)` of the speakers' gains, once the nearer is turned down.
    pub imbalance: f64,
}

/// The two amplitude ratios whose quotient is a filter's boost.
struct Gains {
    /// The largest gain for any signal at any frequency.
    peak: f64,
    /// A canceller's median gain for a centered sound. For a virtual source it is 1.
    center: f64,
}

impl Gains {
    fn is_within(&self, max_boost: f64) -> bool {
        self.peak <= max_boost * self.center
    }
}

impl Fitter<'_> {
    /// Paths from the input's mid and side to the speakers' mid and side.
    ///
    /// `ideal_feeds` go from the left and the right input to the left and the right speaker.
    pub(super) fn canceller(&self, ideal_feeds: &[Column]) -> Vec<Path> {
        let normalized = self.band.normalized(ideal_feeds);
        let ideal: Vec<CancellerFeeds> = normalized.iter().map(canceller_feeds).collect();
        let plain = [Pair::x(), Pair::y()];
        self.fit(&ideal, plain, self.max_boost).paths(0)
    }

    /// Paths from each of the stream's channels to the speakers' mid and side.
    ///
    /// `ideal_feeds` go from each source to the left and the right speaker.
    pub(super) fn virtual_sources(
        &self,
        sources: &[Source],
        ideal_feeds: &[Column],
        stream: &Stream,
    ) -> Vec<Path> {
        let mut paths = Vec::new();
        for (input, channel) in stream.channels.iter().enumerate() {
            let filter = match sources.iter().position(|source| source.input == input) {
                Some(index) => self.virtual_source(&sources[index], &ideal_feeds[index]),
                // This channel belongs straight ahead, and goes to both speakers unfiltered.
                None => {
                    let panned = source_feeds(&real_pair(channel.pan()));
                    FirMatrix::constant(panned, self.length)
                }
            };
            paths.extend(filter.paths(input));
        }
        paths
    }

    fn virtual_source(&self, source: &Source, ideal_feeds: &Column) -> FirMatrix<SourceFeeds> {
        let ideal: Vec<SourceFeeds> = ideal_feeds.iter().map(source_feeds).collect();
        let plain = source_feeds(&source.plain_feeds);
        // Both speakers play the mid, so in mid and side a sound has half its power.
        let limit = self.max_boost * source.gain * FRAC_1_SQRT_2;
        self.fit(&ideal, plain, limit)
    }

    /// The three steps. `plain` is the feeds of plain stereo.
    fn fit<F: Feeds>(&self, ideal: &[F], plain: F, limit: f64) -> FirMatrix<F> {
        // Plain stereo is the last resort, so it must always be within the limit.
        let limit = limit.max(self.at_speakers(plain).largest_gain());
        let (mut filter, mut gains) = self.search(ideal, plain, limit);

        let mut share = 1.0;
        if gains.peak > limit * gains.center * ROUNDING_TOLERANCE {
            let spectrum = filter.spectrum(self.oversampled);
            let fits = |share| self.measure(&spectrum, plain, share).is_within(limit);
            share = bisect(0.0, 1.0, BISECTIONS, fits);
            gains = self.measure(&spectrum, plain, share);
        }
        filter.blend_and_normalize(plain, share, gains.center);
        filter
    }

    /// Searches in rounds, until the filter is within the limit or the rounds run out.
    fn search<F: Feeds>(&self, ideal: &[F], plain: F, limit: f64) -> (FirMatrix<F>, Gains) {
        let plain_gain = plain.largest_gain();
        let mut search_limit = (limit * HEADROOM).max(plain_gain);
        let objectives = objectives(
            ideal,
            plain,
            search_limit,
            self.strength,
            self.grid,
            self.band,
        );
        let mut admm = Admm::new(objectives, &self.grid.whole, self.length);

        let mut round = 1;
        loop {
            for _ in 0..self.iterations {
                admm.iterate(search_limit);
            }
            let spectrum = admm.filter.spectrum(self.oversampled);
            let gains = self.measure(&spectrum, plain, 1.0);
            if gains.is_within(limit) || round == MAX_ROUNDS {
                return (admm.filter, gains);
            }
            // Lower the search's limit by as much as the filter overshot, and a little more.
            let lowered = search_limit * HEADROOM * limit * gains.center / gains.peak;
            search_limit = lowered.max(plain_gain);
            round += 1;
        }
    }

    /// The gains of a mix of plain stereo with this `share` of a filter's oversampled spectrum.
    fn measure<F: Feeds>(&self, spectrum: &[F], plain: F, share: f64) -> Gains {
        let mut peak_power: f64 = 0.0;
        let mut center_powers = Vec::with_capacity(spectrum.len());
        for feeds in spectrum {
            let feeds = self.at_speakers(plain.blend(feeds, share));
            peak_power = peak_power.max(feeds.largest_power());
            center_powers.push(feeds.column(0).norm_squared());
        }
        let center = if F::IS_CANCELLER {
            let step_hz = self.grid.step_hz() / 2.0;
            median_center_gain(&center_powers, step_hz, |_| true).unwrap_or(1.0)
        } else {
            1.0
        };
        Gains {
            peak: peak_power.sqrt(),
            center,
        }
    }

    /// A canceller's feeds as the speakers play them, once the nearer speaker is turned down.
    ///
    /// Unequal gains leak the mid into the side and the side into the mid, which changes the boost.
    /// The result is scaled so that a centered sound in plain stereo keeps its power.
    fn at_speakers<F: Feeds>(&self, mut feeds: F) -> F {
        if F::IS_CANCELLER {
            let scale = (1.0 + self.imbalance * self.imbalance).sqrt().recip();
            for column in feeds.as_mut() {
                let leak = Pair::new(column.y, column.x).scale(self.imbalance);
                *column = (*column + leak).scale(scale);
            }
        }
        feeds
    }
}

/// Converts a canceller from left and right to mid and side, on its inputs and its outputs.
fn canceller_feeds(left_right: &Matrix) -> CancellerFeeds {
    let mid_side = shuffle(left_right);
    [mid_side.column(0).into(), mid_side.column(1).into()]
}

/// Converts a source's feeds from the left and right speaker to their mid and side.
fn source_feeds(speakers: &Pair) -> SourceFeeds {
    let left = speakers.x;
    let right = speakers.y;
    [Pair::new(left + right, left - right).scale(0.5)]
}

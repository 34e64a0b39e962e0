//! From ideal feeds to taps: the nearest filter of the given length and delay that keeps within `max-boost`.

use super::boost::{Feeds, mixed, positions};
use super::search::{CONSTANT, Entry, Search};
use crate::channels::Stream;
use crate::grid::{Grid, Transform};
use crate::math::bisect;
use crate::matrix::{Column, Matrix, Pair, real_pair, shuffle};
use crate::plan::{Path, Response};
use crate::problem::{Band, Source};
use crate::third_octaves::median_center_gain;

/// The finished filter ripples about what it aims at, so it aims this much lower.
const HEADROOM: f64 = 0.985;
const ROUNDS: usize = 4;

pub(super) struct Fitter<'a> {
    pub grid: &'a Grid,
    /// Twice the grid's size, to see between its frequencies.
    pub fine: &'a Transform,
    pub band: &'a Band,
    pub taps: usize,
    pub delay: usize,
    pub strength: f64,
    pub iterations: usize,
    /// The difference of the speakers' gains over their sum, once the nearer one is turned down.
    pub balance: f64,
}

impl Fitter<'_> {
    /// Paths from the input's mid and side to the speakers'.
    pub(super) fn canceller(&self, feeds: &[Column], limit: f64) -> Vec<Path> {
        let columns = |paths: Matrix| [paths.column(0).into_owned(), paths.column(1).into_owned()];
        let ideal = self
            .band
            .leveled(feeds)
            .iter()
            .map(|paths| columns(shuffle(paths)))
            .collect();
        self.fit(ideal, columns(Matrix::identity()), limit, 0)
    }

    /// Paths from each input to the speakers' mid and side.
    pub(super) fn sources(
        &self,
        sources: &[Source],
        feeds: &[Column],
        stream: &Stream,
        limit: f64,
    ) -> Vec<Path> {
        let mid_side = |pair: &Pair| [Pair::new(pair.x + pair.y, pair.x - pair.y).scale(0.5)];
        let paths = |(input, channel): (usize, &crate::channels::Channel)| match sources
            .iter()
            .position(|each| each.input == input)
        {
            Some(at) => {
                // Both speakers play the mid, so in these terms a centered sound has half its power.
                let limit = limit * sources[at].level * std::f64::consts::FRAC_1_SQRT_2;
                self.fit(
                    feeds[at].iter().map(mid_side).collect(),
                    mid_side(&sources[at].plain),
                    limit,
                    input,
                )
            }
            None => self.paths(&mid_side(&real_pair(channel.pan())), &[], input),
        };
        stream.channels.iter().enumerate().flat_map(paths).collect()
    }

    fn fit<F: Feeds>(&self, ideal: Vec<F>, plain: F, limit: f64, first_input: usize) -> Vec<Path> {
        // Plain stereo always fits.
        let (least, limit) = (
            plain.power().sqrt(),
            limit.max(self.balanced(plain).power().sqrt()),
        );
        let mut aim = (limit * HEADROOM).max(least);
        let mut search = Search::new(self, &ideal, plain, aim);
        let mut figures = (1.0, 1.0);
        for _ in 0..ROUNDS {
            (0..self.iterations).for_each(|_| search.step(self, aim));
            figures = self.measure(
                &self.spectra(&search.constants, &search.entries),
                plain,
                1.0,
            );
            if figures.0 <= limit * figures.1 {
                break;
            }
            aim = (aim * HEADROOM * limit * figures.1 / figures.0).max(least);
        }
        let Search {
            mut constants,
            mut entries,
            ..
        } = search;

        // Too few taps or too little room: step back toward plain stereo.
        let mut share = 1.0;
        if figures.0 > limit * figures.1 * (1.0 + 1e-9) {
            let spectra = self.spectra(&constants, &entries);
            share = bisect(0.0, 1.0, 10, |share| {
                let (peak, center) = self.measure(&spectra, plain, share);
                peak <= limit * center
            });
            figures = self.measure(&spectra, plain, share);
        }
        constants = mixed(&plain, &constants, share);
        constants
            .as_mut()
            .iter_mut()
            .for_each(|pair| pair.unscale_mut(figures.1));
        entries
            .iter_mut()
            .flat_map(|entry| &mut entry.signal)
            .for_each(|tap| *tap *= share / figures.1);
        self.paths(&constants, &entries, first_input)
    }

    fn spectra<F: Feeds>(&self, constants: &F, entries: &[Entry]) -> Vec<F> {
        let mut spectra = vec![*constants; self.fine.size() / 2 + 1];
        for entry in entries {
            let mut signal = self.causal(entry);
            signal.resize(self.fine.size(), 0.0);
            signal.rotate_left(self.delay);
            let values = spectra.iter_mut().zip(self.fine.spectrum(signal));
            values.for_each(|(feeds, value)| feeds.as_mut()[entry.column][entry.row] = value);
        }
        spectra
    }

    /// The largest gain of a mix with plain stereo, and a canceller's median center gain.
    fn measure<F: Feeds>(&self, spectra: &[F], plain: F, share: f64) -> (f64, f64) {
        let figures = spectra
            .iter()
            .map(|feeds| self.balanced(mixed(&plain, feeds, share)));
        let (peaks, centers): (Vec<f64>, Vec<f64>) = figures
            .map(|feeds| (feeds.power(), feeds.as_ref()[0].norm_squared()))
            .unzip();
        let center = median_center_gain(&centers, self.grid.step_hz() / 2.0, |_| {
            plain.as_ref().len() == 2
        });
        (
            peaks.into_iter().fold(0.0, f64::max).sqrt(),
            center.unwrap_or(1.0),
        )
    }

    /// A canceller as it reaches the speakers, at the same power for a centered sound.
    fn balanced<F: Feeds>(&self, mut feeds: F) -> F {
        if let columns @ [_, _] = feeds.as_mut() {
            let scale = (1.0 + self.balance * self.balance).sqrt().recip();
            columns.iter_mut().for_each(|pair| {
                *pair = (*pair + Pair::new(pair.y, pair.x).scale(self.balance)).scale(scale)
            });
        }
        feeds
    }

    fn causal(&self, entry: &Entry) -> Vec<f64> {
        [
            &entry.signal[entry.signal.len() - self.delay..],
            &entry.signal[..self.taps - self.delay],
        ]
        .concat()
    }

    fn paths<F: Feeds>(&self, constants: &F, entries: &[Entry], first_input: usize) -> Vec<Path> {
        let path = |(column, row): (usize, usize)| {
            let entry = entries
                .iter()
                .find(|entry| (entry.column, entry.row) == (column, row));
            let mut taps = entry.map_or(vec![0.0; self.delay + 1], |entry| self.causal(entry));
            let constant = constants.as_ref()[column][row].re;
            taps[self.delay] += if constant.abs() > CONSTANT {
                constant
            } else {
                0.0
            };
            let response = Response::of(taps.into_iter().map(|tap| tap as f32).collect())?;
            Some(Path {
                from: first_input + column,
                to: row,
                response,
            })
        };
        positions::<F>(constants).filter_map(path).collect()
    }
}

//! From ideal feeds to taps: the nearest filter of the given length and delay that keeps within `max-boost`.
//!
//! Cutting an ideal response short smears its errors over all frequencies and overshoots the limit. ADMM (Boyd et
//! al., 2011) instead alternates between the two demands, length and limit, and puts the error where it costs least.

use super::Band;
use super::boost::Feeds;
use super::wanted::Source;
use crate::Stream;
use crate::analysis::median_center_gain;
use crate::grid::{Grid, Transform};
use crate::matrix::{Column, Complex, Matrix, Pair, real_pair, shuffle};
use crate::plan::{Path, Response};

const ITERATIONS: usize = 10;
/// Above this limit the weights span so wide a range that the search needs several times as long.
const HIGH_LIMIT: f64 = 10.0;
const HIGH_LIMIT_ITERATIONS: usize = 60;
const OVER_RELAXATION: f64 = 1.6;
/// The finished filter ripples about what it aims at, so it aims this much lower.
const HEADROOM: f64 = 0.985;
const ROUNDS: usize = 4;
/// A response that varies less than this is a single tap.
const CONSTANT: f64 = 1e-8;

pub(super) struct Fitter<'a> {
    pub grid: &'a Grid,
    /// Twice the grid's size, to see between its frequencies.
    pub fine: &'a Transform,
    pub band: &'a Band,
    pub taps: usize,
    pub delay: usize,
    pub strength: f64,
}

/// One entry of the feeds that is more than a single tap.
struct Entry {
    column: usize,
    row: usize,
    /// One period, with the modeling delay wrapped around to the end.
    signal: Vec<f64>,
}

impl Fitter<'_> {
    /// Paths from the input's mid and side to the speakers'.
    pub(super) fn canceller(&self, feeds: &[Column], limit: f64) -> Vec<Path> {
        let columns = |paths: Matrix| [paths.column(0).into_owned(), paths.column(1).into_owned()];
        let ideal = self.band.leveled(feeds).iter().map(|paths| columns(shuffle(paths))).collect();
        self.fit(ideal, columns(Matrix::identity()), limit, 0)
    }

    /// Paths from each input to the speakers' mid and side.
    pub(super) fn sources(&self, sources: &[Source], feeds: &[Column], stream: &Stream, limit: f64) -> Vec<Path> {
        let mid_side = |pair: &Pair| [Pair::new(pair.x + pair.y, pair.x - pair.y).scale(0.5)];
        let paths =
            |(input, channel): (usize, &crate::Channel)| match sources.iter().position(|each| each.input == input) {
                Some(at) => {
                    // Both speakers play the mid, so in these terms a centered sound has half its power.
                    let limit = limit * sources[at].level * std::f64::consts::FRAC_1_SQRT_2;
                    self.fit(feeds[at].iter().map(mid_side).collect(), mid_side(&sources[at].plain), limit, input)
                }
                None => self.paths(&mid_side(&real_pair(channel.pan())), &[], input),
            };
        stream.channels.iter().enumerate().flat_map(paths).collect()
    }

    fn fit<F: Feeds>(&self, ideal: Vec<F>, plain: F, limit: f64, first_input: usize) -> Vec<Path> {
        let least = plain.power().sqrt();
        let mut aim = (limit * HEADROOM).max(least);
        let mut search = Search::new(self, &ideal, plain, aim);
        let mut figures = (1.0, 1.0);
        for _ in 0..ROUNDS {
            (0..if limit > HIGH_LIMIT { HIGH_LIMIT_ITERATIONS } else { ITERATIONS })
                .for_each(|_| search.step(self, aim));
            figures = self.measure(&self.spectra(&search.constants, &search.entries), plain, 1.0);
            if figures.0 <= limit * figures.1 {
                break;
            }
            aim = (aim * HEADROOM * limit * figures.1 / figures.0).max(least);
        }
        let Search { mut constants, mut entries, .. } = search;

        // Too few taps or too little room: step back toward plain stereo, which always fits.
        let mut share = 1.0;
        if figures.0 > limit * figures.1 * (1.0 + 1e-9) {
            let spectra = self.spectra(&constants, &entries);
            let halve = |(low, high): (f64, f64), _| {
                let (middle, (peak, center)) = ((low + high) / 2.0, self.measure(&spectra, plain, (low + high) / 2.0));
                if peak <= limit * center { (middle, high) } else { (low, middle) }
            };
            share = (0..10).fold((0.0, 1.0), halve).0;
            figures = self.measure(&spectra, plain, share);
        }
        constants = mixed(&plain, &constants, share);
        constants.as_mut().iter_mut().for_each(|pair| pair.unscale_mut(figures.1));
        entries.iter_mut().flat_map(|entry| &mut entry.signal).for_each(|tap| *tap *= share / figures.1);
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
        let figures = spectra.iter().map(|feeds| mixed(&plain, feeds, share));
        let (peaks, centers): (Vec<f64>, Vec<f64>) =
            figures.map(|feeds| (feeds.power(), feeds.as_ref()[0].norm_squared())).unzip();
        let center = median_center_gain(&centers, self.grid.step_hz() / 2.0, |_| plain.as_ref().len() == 2);
        (peaks.into_iter().fold(0.0, f64::max).sqrt(), center.unwrap_or(1.0))
    }

    fn causal(&self, entry: &Entry) -> Vec<f64> {
        [&entry.signal[entry.signal.len() - self.delay..], &entry.signal[..self.taps - self.delay]].concat()
    }

    fn paths<F: Feeds>(&self, constants: &F, entries: &[Entry], first_input: usize) -> Vec<Path> {
        let path = |(column, row): (usize, usize)| {
            let entry = entries.iter().find(|entry| (entry.column, entry.row) == (column, row));
            let mut taps = entry.map_or(vec![0.0; self.delay + 1], |entry| self.causal(entry));
            let constant = constants.as_ref()[column][row].re;
            taps[self.delay] += if constant.abs() > CONSTANT { constant } else { 0.0 };
            let response = Response::of(taps.into_iter().map(|tap| tap as f32).collect())?;
            Some(Path { from: first_input + column, to: row, response })
        };
        positions::<F>(constants).filter_map(path).collect()
    }
}

struct Search<F> {
    desired: Vec<F>,
    /// How hard each entry is pulled toward what is desired: 0 to 1, in the real part.
    pull: Vec<F>,
    /// The spectrum of the taps so far.
    reached: Vec<F>,
    /// ADMM's running sum of the disagreement between the two demands.
    debt: Vec<F>,
    /// The entries that are single taps; the others are zero here.
    constants: F,
    entries: Vec<Entry>,
}

impl<F: Feeds> Search<F> {
    fn new(fitter: &Fitter, ideal: &[F], plain: F, limit: f64) -> Self {
        let aims = |bin: usize| {
            let (hz, share) = (bin as f64 * fitter.grid.step_hz(), fitter.band.share(bin));
            let ideal = *ideal.get(bin).filter(|_| share > 0.0).unwrap_or(&plain);
            let mut held = ideal;
            held.hold(limit);
            let desired = mixed(&plain, &held, share * fitter.strength);
            let mut pull = desired;
            for (column, row) in positions(&plain) {
                let [ideal, held, desired] = [&ideal, &held, &desired].map(|feeds| feeds.as_ref()[column]);
                let lost = ((ideal - held).norm_squared() / ideal.norm_squared().max(1e-300)).sqrt();
                // The first entry carries a centered sound, whose bass must stay even.
                let bass = if (column, row) == (0, 0) { 1.0 } else { fitter.band.above_bass(hz) };
                let weight = weight(hz, bass, lost, desired.norm_squared());
                pull.as_mut()[column][row] = (weight / (weight + 1.0)).into();
            }
            (desired, pull)
        };
        let (desired, pull): (Vec<F>, Vec<F>) = (0..=fitter.grid.whole.size() / 2).map(aims).unzip();

        let (mut constants, mut entries) = (desired[0], Vec::new());
        for (column, row) in positions(&plain) {
            let first = Complex::from(constants.as_ref()[column][row].re);
            if desired.iter().any(|feeds| (feeds.as_ref()[column][row] - first).norm_sqr() > CONSTANT * CONSTANT) {
                entries.push(Entry { column, row, signal: Vec::new() });
                constants.as_mut()[column][row] = Complex::ZERO;
            }
        }
        let mut search = Self { reached: desired.clone(), debt: desired.clone(), desired, pull, constants, entries };
        search.cut(fitter);
        search.debt.iter_mut().for_each(|debt| debt.as_mut().fill(Pair::zeros()));
        search
    }

    fn step(&mut self, fitter: &Fitter, limit: f64) {
        for (((desired, pull), reached), debt) in
            self.desired.iter().zip(&self.pull).zip(&self.reached).zip(&mut self.debt)
        {
            let mut next = *desired;
            for &Entry { column, row, .. } in &self.entries {
                let at = |feeds: &F| feeds.as_ref()[column][row];
                let free = at(reached) - at(debt);
                next.as_mut()[column][row] = free + (at(desired) - free) * at(pull).re;
            }
            next.hold(limit);
            for &Entry { column, row, .. } in &self.entries {
                let at = |feeds: &F| feeds.as_ref()[column][row];
                debt.as_mut()[column][row] += at(reached) + (at(&next) - at(reached)) * OVER_RELAXATION;
            }
        }
        self.cut(fitter);
    }

    /// Moves what the taps can hold from `debt` to `reached`.
    fn cut(&mut self, fitter: &Fitter) {
        let transform = &fitter.grid.whole;
        for Entry { column, row, signal } in &mut self.entries {
            *signal = transform.signal(self.debt.iter().map(|feeds| feeds.as_ref()[*column][*row]).collect());
            signal[fitter.taps - fitter.delay..transform.size() - fitter.delay].fill(0.0);
            for ((value, reached), debt) in
                transform.spectrum(signal.clone()).into_iter().zip(&mut self.reached).zip(&mut self.debt)
            {
                reached.as_mut()[*column][*row] = value;
                debt.as_mut()[*column][*row] -= value;
            }
        }
    }
}

/// What an error costs. Hearing is logarithmic, in frequency and in level; the shape of the fade into the bass
/// matters little; and where the limit has taken much, more cannot be lost.
fn weight(hz: f64, above_bass: f64, lost_to_limit: f64, power: f64) -> f64 {
    let region = match above_bass {
        0.0 => 0.5,
        1.0 => (0.1 / lost_to_limit).clamp(0.1, 1.0),
        _ => 0.02,
    };
    (1000.0 / hz).clamp(0.3, 4.0) * region * (2.0 / power).min(4.0)
}

fn positions<F: Feeds>(feeds: &F) -> impl Iterator<Item = (usize, usize)> + use<F> {
    (0..feeds.as_ref().len()).flat_map(|column| [(column, 0), (column, 1)])
}

fn mixed<F: Feeds>(from: &F, to: &F, share: f64) -> F {
    let mut mixed = *from;
    mixed.as_mut().iter_mut().zip(to.as_ref()).for_each(|(from, to)| *from += (to - *from).scale(share));
    mixed
}

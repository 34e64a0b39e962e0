//! Scores at a measured head's ears, sharing no code with the product.
//! `docs/figures.md` defines them.

use std::path::Path;

use crate::files::{THREE_HEADS, data, mit_kemar};
use crate::rig;
use crate::signal::{Complex, Sound, decibels, delay, mean, most, spectrum};

/// The spectra of the paths from two inputs to two outputs: a filter, or a plant, which is the
/// paths from the speakers to the ears. A mono source has only the first two.
pub type Paths = Vec<Vec<Complex>>;

/// Where each path is in [`Paths`]. `LR` is from the left input to the right output.
pub const LL: usize = 0;
pub const LR: usize = 1;
pub const RL: usize = 2;
pub const RR: usize = 3;

/// Spectra have a value every 5 Hz, up to 18 kHz.
const STEP_HZ: usize = 5;
const TOP_HZ: usize = 18000;
/// No band counts for more separation than this.
const BAND_CAP_DB: f64 = 40.0;
/// A direction this near a measured one counts as measured.
const MAX_MISS_DEGREES: f64 = 1.2;

/// Where a frequency is in a spectrum.
pub const fn bin(hz: usize) -> usize {
    hz / STEP_HZ
}

/// The frequency of a place in a spectrum.
pub const fn hz_of(bin: usize) -> f64 {
    (bin * STEP_HZ) as f64
}

/// The responses in a SOFA file that has no `Data.Delay`.
pub struct Head {
    pub rate: u32,
    /// Azimuth, elevation and distance.
    positions: Vec<[f64; 3]>,
    /// By position, then by ear.
    taps: Vec<f32>,
}

impl Head {
    pub fn read(path: &Path) -> Self {
        let file = hdf5_pure::File::open(path).unwrap();
        let variable = |name| file.dataset(name).unwrap();
        let coordinates = variable("SourcePosition").read_f64().unwrap();
        let (positions, _) = coordinates.as_chunks();
        Self {
            rate: variable("Data.SamplingRate").read_f64().unwrap()[0] as u32,
            positions: positions.to_vec(),
            taps: variable("Data.IR").read_f32().unwrap(),
        }
    }

    pub fn mit_kemar() -> Self {
        Self::read(&mit_kemar())
    }

    /// The three heads of the manual's figures, from `XTC_TEST_DATA`.
    pub fn three_others() -> [Self; 3] {
        THREE_HEADS.map(|name| Self::read(&data(name)))
    }

    /// Whether a level direction was measured.
    pub fn has(&self, azimuth: f64) -> bool {
        degrees_off(self.positions[self.nearest(azimuth)], azimuth) <= MAX_MISS_DEGREES
    }

    /// The index of the position that is nearest a level direction.
    fn nearest(&self, azimuth: f64) -> usize {
        let misses = self.positions.iter().map(|&at| degrees_off(at, azimuth));
        let (index, _) = misses
            .enumerate()
            .min_by(|(_, a), (_, b)| a.total_cmp(b))
            .unwrap();
        index
    }

    /// The span nearest this one at which the head was really measured.
    pub fn measured_span(&self, span: f64) -> f64 {
        let [azimuth, ..] = self.positions[self.nearest(span / 2.0)];
        2.0 * azimuth
    }

    /// Both ears' responses to the nearest level direction.
    pub fn ears(&self, azimuth: f64) -> Sound {
        let index = self.nearest(azimuth);
        let miss = degrees_off(self.positions[index], azimuth);
        assert!(
            miss <= MAX_MISS_DEGREES,
            "nothing was measured at {azimuth} degrees"
        );
        self.ears_at(index)
    }

    /// Both ears' responses to the nearest of all directions, and how much farther to the left the
    /// wanted one is, on a sphere of radius 1.
    pub fn nearest_ears(&self, azimuth: f64, elevation: f64) -> (Sound, f64) {
        let unit = |azimuth: f64, elevation: f64| {
            let (left, ahead) = azimuth.to_radians().sin_cos();
            let (up, level) = elevation.to_radians().sin_cos();
            [ahead * level, left * level, up]
        };
        let wanted = unit(azimuth, elevation);
        let direction = |index: usize| unit(self.positions[index][0], self.positions[index][1]);
        let cosine = |index| -> f64 {
            direction(index)
                .iter()
                .zip(wanted)
                .map(|(a, b)| a * b)
                .sum()
        };
        let indexes = 0..self.positions.len();
        let index = indexes
            .max_by(|&a, &b| cosine(a).total_cmp(&cosine(b)))
            .unwrap();
        (self.ears_at(index), wanted[1] - direction(index)[1])
    }

    fn ears_at(&self, index: usize) -> Sound {
        let length = self.taps.len() / self.positions.len();
        let (left, right) = self.taps[index * length..][..length].split_at(length / 2);
        vec![left.to_vec(), right.to_vec()]
    }

    /// The impulse responses from two speakers, with the head turned `yaw` degrees to the left.
    pub fn plant_taps(&self, span: f64, yaw: f64) -> Sound {
        [self.ears(span / 2.0 - yaw), self.ears(-span / 2.0 - yaw)].concat()
    }

    pub fn plant(&self, span: f64) -> Paths {
        self.turned_plant(span, 0.0)
    }

    pub fn turned_plant(&self, span: f64, yaw: f64) -> Paths {
        spectra(&self.plant_taps(span, yaw), self.rate)
    }
}

/// How far a measured position is from a level direction.
fn degrees_off([azimuth, elevation, _]: [f64; 3], wanted_azimuth: f64) -> f64 {
    let sideways = (azimuth - wanted_azimuth + 180.0).rem_euclid(360.0) - 180.0;
    sideways.hypot(elevation)
}

pub fn spectra(responses: &[Vec<f32>], rate: u32) -> Paths {
    let mut paths = Paths::new();
    for taps in responses {
        let mut path = spectrum(taps, rate as usize / STEP_HZ);
        path.truncate(bin(TOP_HZ));
        paths.push(path);
    }
    paths
}

/// What an element does to stereo, measured with impulses.
pub fn filter(description: &str, rate: u32) -> Paths {
    spectra(&rig::paths(description, rate, 2), rate)
}

/// For each input of the filter, what each ear gets.
pub fn at_ears(plant: &Paths, filter: &Paths) -> Paths {
    let bins = filter[LL].len().min(plant[LL].len());
    let mut heard = Paths::new();
    for feeds in filter.chunks(2) {
        for (from_left, from_right) in [(LL, RL), (LR, RR)] {
            let sum = |bin: usize| {
                feeds[0][bin] * plant[from_left][bin] + feeds[1][bin] * plant[from_right][bin]
            };
            heard.push((0..bins).map(sum).collect());
        }
    }
    heard
}

/// The mean power, in dB, of each third octave from `low_hz` to `high_hz` that `powers` reaches.
fn third_octaves(powers: &[f64], low_hz: f64, high_hz: f64) -> Vec<f64> {
    let mut levels = Vec::new();
    for band in 0.. {
        let center_hz = low_hz * (f64::from(band) / 3.0).exp2();
        let edge = |octaves: f64| (center_hz * octaves.exp2() / STEP_HZ as f64).ceil() as usize;
        let bins = edge(-1.0 / 6.0)..edge(1.0 / 6.0).min(powers.len());
        if center_hz > high_hz + 0.001 || bins.is_empty() {
            break;
        }
        levels.push(decibels(mean(&powers[bins])));
    }
    levels
}

/// The power of two paths together, at each frequency.
fn joint_powers(first: &[Complex], second: &[Complex]) -> Vec<f64> {
    let pairs = first.iter().zip(second);
    pairs.map(|(a, b)| a.norm_sqr() + b.norm_sqr()).collect()
}

/// Wanted over unwanted power at the ears, in dB, averaged from 250 Hz to 8 kHz.
pub fn separation(plant: &Paths, filter: &Paths) -> f64 {
    let heard = at_ears(plant, filter);
    let wanted = third_octaves(&joint_powers(&heard[LL], &heard[RR]), 250.0, 8000.0);
    let unwanted = third_octaves(&joint_powers(&heard[LR], &heard[RL]), 250.0, 8000.0);
    let ratios: Vec<f64> = wanted
        .iter()
        .zip(unwanted)
        .map(|(wanted, unwanted)| (wanted - unwanted).min(BAND_CAP_DB))
        .collect();
    mean(&ratios)
}

pub fn mean_separation(heads: &[Head], span: f64, filter: &Paths) -> f64 {
    let separations: Vec<f64> = heads
        .iter()
        .map(|head| separation(&head.plant(span), filter))
        .collect();
    mean(&separations)
}

/// The speakers' levels for L = R in the third octaves from 100 Hz to 10 kHz, quietest first.
fn center_levels(filter: &Paths) -> Vec<f64> {
    let power = |bin: usize| {
        let left = filter[LL][bin] + filter[RL][bin];
        let right = filter[LR][bin] + filter[RR][bin];
        (left.norm_sqr() + right.norm_sqr()) / 2.0
    };
    let powers: Vec<f64> = (0..filter[LL].len()).map(power).collect();
    let mut levels = third_octaves(&powers, 100.0, 10000.0);
    levels.sort_by(f64::total_cmp);
    levels
}

/// The peak to peak of a centered sound's level, in dB.
pub fn center_ripple(filter: &Paths) -> f64 {
    let levels = center_levels(filter);
    levels[levels.len() - 1] - levels[0]
}

/// The median of a centered sound's level, in dB.
pub fn center_gain(filter: &Paths) -> f64 {
    let levels = center_levels(filter);
    (levels[levels.len() / 2] + levels[(levels.len() - 1) / 2]) / 2.0
}

/// The most that a sound in one channel is raised at the ears, over plain stereo with the same
/// center gain, in a third octave from 100 Hz to 6.4 kHz. The plant is meant to be a room's.
pub fn off_center_gain(plant: &Paths, filter: &Paths) -> f64 {
    let levels = |paths: &Paths| {
        let power = |bin: usize| paths.iter().map(|path| path[bin].norm_sqr()).sum();
        let powers: Vec<f64> = (0..paths[LL].len()).map(power).collect();
        third_octaves(&powers, 100.0, 6400.0)
    };
    let pairs = levels(&at_ears(plant, filter))
        .into_iter()
        .zip(levels(plant));
    most(pairs.map(|(filtered, plain)| filtered - plain)) - center_gain(filter)
}

/// The square of the filter's largest singular value at one frequency.
fn largest_power(filter: &Paths, bin: usize) -> f64 {
    let sum: f64 = filter.iter().map(|path| path[bin].norm_sqr()).sum();
    let determinant = filter[LL][bin] * filter[RR][bin] - filter[LR][bin] * filter[RL][bin];
    let discriminant = sum * sum - 4.0 * determinant.norm_sqr();
    (sum + discriminant.max(0.0).sqrt()) / 2.0
}

/// The most that any signal above 20 Hz is raised over a centered one, in dB.
pub fn boost(filter: &Paths) -> f64 {
    let powers = (bin(20)..filter[LL].len()).map(|bin| largest_power(filter, bin));
    decibels(most(powers)) - center_gain(filter)
}

/// What tells a listener the direction of a sound, from 500 Hz to 4 kHz.
pub struct Cues {
    /// By how much the right ear lags.
    pub lag_us: f64,
    /// By how much the right ear is quieter.
    pub level_db: f64,
}

/// From the spectra at the left and the right ear.
pub fn cues(ears: &[Vec<Complex>]) -> Cues {
    let band = bin(500)..=bin(4000);
    let correlation = |lag_us: f64| {
        let mut sum = Complex::ZERO;
        for bin in band.clone() {
            let delayed_left = ears[0][bin] * delay(lag_us * 1e-6, hz_of(bin));
            sum += delayed_left.conj() * ears[1][bin];
        }
        sum.re
    };
    let (lag_us, _) = (-900..900)
        .step_by(4)
        .map(|lag_us| (f64::from(lag_us), correlation(lag_us.into())))
        .max_by(|(_, a), (_, b)| a.total_cmp(b))
        .unwrap();
    let level = |ear: usize| decibels(ears[ear][band.clone()].iter().map(Complex::norm_sqr).sum());
    Cues {
        lag_us,
        level_db: level(0) - level(1),
    }
}

/// The filter that `xtcfilter` makes for the head in a file.
pub fn designed_for(path: &Path, span: f64) -> Paths {
    let description = format!(r#"xtcfilter span={span} hrtf-file="{}""#, path.display());
    filter(&description, 48000)
}

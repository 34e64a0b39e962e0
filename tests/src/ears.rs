//! Scores at a measured head's ears, sharing no code with the product. Spectra are 5 Hz apart.

use std::path::Path;

use crate::rig;
use crate::signal::{Complex, Sound, decibels, spectrum};

/// The spectra of L>L, L>R, R>L and R>R.
pub type Paths = Vec<Vec<Complex>>;

pub struct Head {
    pub rate: u32,
    /// Azimuth, elevation and distance.
    pub positions: Vec<[f64; 3]>,
    taps: Vec<f32>,
}

impl Head {
    /// For SOFA files with no `Data.Delay`.
    pub fn read(path: &Path) -> Self {
        let file = hdf5_pure::File::open(path).unwrap();
        let read = |name| file.dataset(name).unwrap();
        let positions = read("SourcePosition")
            .read_f64()
            .unwrap()
            .as_chunks()
            .0
            .to_vec();
        Self {
            rate: read("Data.SamplingRate").read_f64().unwrap()[0] as u32,
            positions,
            taps: read("Data.IR").read_f32().unwrap(),
        }
    }

    /// Both ears' responses to the nearest level direction.
    pub fn ears(&self, azimuth: f64) -> Sound {
        let miss = |index: &usize| {
            ((self.positions[*index][0] - azimuth + 540.0) % 360.0 - 180.0)
                .hypot(self.positions[*index][1])
        };
        let index = (0..self.positions.len())
            .min_by(|a, b| miss(a).total_cmp(&miss(b)))
            .unwrap();
        assert!(
            miss(&index) <= 1.2,
            "nothing was measured at {azimuth} degrees"
        );
        let length = self.taps.len() / self.positions.len();
        self.taps[index * length..][..length]
            .chunks(length / 2)
            .map(<[f32]>::to_vec)
            .collect()
    }

    pub fn plant_taps(&self, span: f64, yaw: f64) -> Sound {
        [self.ears(span / 2.0 - yaw), self.ears(-span / 2.0 - yaw)].concat()
    }

    pub fn plant(&self, span: f64) -> Paths {
        spectra(&self.plant_taps(span, 0.0), self.rate)
    }
}

pub fn spectra(taps: &[Vec<f32>], rate: u32) -> Paths {
    taps.iter()
        .map(|taps| {
            spectrum(taps, rate as usize / 5)
                .into_iter()
                .take(3600)
                .collect()
        })
        .collect()
}

pub fn filter(description: &str, rate: u32) -> Paths {
    spectra(&rig::paths(description, rate, 2), rate)
}

/// For each input of the filter, what each ear gets.
pub fn at_ears(plant: &Paths, filter: &Paths) -> Paths {
    let path = |index: usize| {
        let (from, ear, bins) = (index / 2, index % 2, filter[0].len().min(plant[0].len()));
        (0..bins)
            .map(|bin| {
                filter[2 * from][bin] * plant[ear][bin]
                    + filter[2 * from + 1][bin] * plant[2 + ear][bin]
            })
            .collect()
    };
    (0..filter.len()).map(path).collect()
}

/// The mean power, in dB, of the third octaves from `low` to `high` that there are `bins` for.
fn bands(low: f64, high: f64, bins: usize, power: impl Fn(usize) -> f64) -> Vec<f64> {
    let centers = (0..)
        .map(|step| low * 2f64.powf(f64::from(step) / 3.0))
        .take_while(|&hz| hz < high + 0.001);
    let edges = centers.map(|hz| {
        (hz * 2f64.powf(-1.0 / 6.0) / 5.0).ceil() as usize
            ..bins.min((hz * 2f64.powf(1.0 / 6.0) / 5.0).ceil() as usize)
    });
    edges
        .filter(|band| !band.is_empty())
        .map(|band| decibels(band.clone().map(&power).sum::<f64>() / band.len() as f64))
        .collect()
}

pub fn separation(plant: &Paths, filter: &Paths) -> f64 {
    let ears = at_ears(plant, filter);
    let levels = |a: usize, b: usize| {
        bands(250.0, 8000.0, ears[0].len(), |bin| {
            ears[a][bin].norm_sqr() + ears[b][bin].norm_sqr()
        })
    };
    let ratios: Vec<f64> = levels(0, 3)
        .iter()
        .zip(levels(1, 2))
        .map(|(wanted, unwanted)| (wanted - unwanted).min(40.0))
        .collect();
    ratios.iter().sum::<f64>() / ratios.len() as f64
}

/// From low to high.
fn center_levels(filter: &Paths) -> Vec<f64> {
    let power = |bin: usize| {
        ((filter[0][bin] + filter[2][bin]).norm_sqr()
            + (filter[1][bin] + filter[3][bin]).norm_sqr())
            / 2.0
    };
    let mut levels = bands(100.0, 10000.0, filter[0].len(), power);
    levels.sort_by(f64::total_cmp);
    levels
}

pub fn center_ripple(filter: &Paths) -> f64 {
    let levels = center_levels(filter);
    levels[levels.len() - 1] - levels[0]
}

pub fn center_gain(filter: &Paths) -> f64 {
    let levels = center_levels(filter);
    (levels[levels.len() / 2] + levels[(levels.len() - 1) / 2]) / 2.0
}

pub fn boost(filter: &Paths) -> f64 {
    let largest = |bin: usize| {
        let sum: f64 = filter.iter().map(|path| path[bin].norm_sqr()).sum();
        let determinant =
            (filter[0][bin] * filter[3][bin] - filter[1][bin] * filter[2][bin]).norm_sqr();
        (sum + (sum * sum - 4.0 * determinant).max(0.0).sqrt()) / 2.0
    };
    decibels((4..filter[0].len()).map(largest).fold(0.0, f64::max)) - center_gain(filter)
}

/// The microseconds by which the right ear lags and the dB by which it is quieter, from 500 Hz to 4 kHz.
pub fn cues(ears: &[Vec<Complex>]) -> (f64, f64) {
    let turned = |bin: usize, lag: i32| {
        ears[0][bin].conj()
            * ears[1][bin]
            * Complex::cis(std::f64::consts::TAU * 5e-6 * bin as f64 * f64::from(lag))
    };
    let likeness = |lag: &i32| (100..=800).map(|bin| turned(bin, *lag).re).sum::<f64>();
    let level = |ear: usize| decibels(ears[ear][100..=800].iter().map(Complex::norm_sqr).sum());
    (
        (-900..900)
            .step_by(4)
            .max_by(|a, b| likeness(a).total_cmp(&likeness(b)))
            .unwrap()
            .into(),
        level(0) - level(1),
    )
}

//! People in general, as a crowd of simulated listeners.
//!
//! Each is the built-in KEMAR at another size. A real person also differs from that in detail which
//! no filter can know. So each of the four paths gets an unknown error, independent of the others,
//! whose size relative to the path is
//!
//! `σ = k · (f / 1 kHz) · hypot(a, b · sin(span / 2))`
//!
//! An error in proportion to the frequency is that of a path whose length is a little off. It grows
//! as the speakers move apart and the head's shape matters more. `k` is log-normal over the crowd.
//!
//! The deviations, `a` and `b` were fitted to the separation of every other person in HUTUBS
//! (Brinkmann and others, TU Berlin, 2019) and SONICOM (Engel and others, Imperial College, 2023),
//! at spans of 10, 20 and 60 degrees. `docs/figures.md` checks them on the other people.

use super::listener::Listener;
use super::transfer::Transfer;
use crate::error::Error;
use crate::geometry::Pose;
use crate::settings::{Model, Settings};

const MEAN_RADIUS_METERS: f64 = 0.09;
const RADIUS_DEVIATION_METERS: f64 = 0.0063;
/// `a`.
const FRONTAL_ERROR: f64 = 0.123;
/// `b`.
const LATERAL_ERROR: f64 = 0.143;
/// The standard deviation of `ln k`.
const ERROR_DEVIATION: f64 = 0.695;

const CROWD: usize = 25;
/// The middles of 25 equally likely slices of the standard normal distribution, from the median up.
const NORMAL_QUANTILES: [f64; CROWD.div_ceil(2)] = [
    0.0, 0.100, 0.202, 0.305, 0.412, 0.524, 0.643, 0.772, 0.915, 1.080, 1.282, 1.555, 2.054,
];

/// A crowd of simulated listeners, each in turn in the seat.
pub struct People {
    people: Vec<Person>,
    /// `σ` at 1 kHz, for the median person.
    median_error: f64,
}

struct Person {
    plant: Transfer,
    /// `k`.
    error_scale: f64,
}

/// A filter's separation over many people.
#[derive(Clone, Copy, Debug)]
pub struct Spread {
    /// The mean.
    pub mean_db: f64,
    /// What nine people in ten get at least.
    pub nine_in_ten_db: f64,
}

impl People {
    /// Only the places of the speakers and the listener count, and not the settings' own head.
    pub fn of(settings: &Settings) -> Result<Self, Error> {
        let mut people = Vec::new();
        for rank in 0..CROWD {
            // This stride visits every rank, and leaves size and error unrelated.
            let error_rank = (11 * rank + 5) % CROWD;
            let radius = MEAN_RADIUS_METERS + RADIUS_DEVIATION_METERS * quantile(rank);
            people.push(Person {
                plant: listener_of_size(radius, settings)?.plant(Pose::of(settings)),
                error_scale: (ERROR_DEVIATION * quantile(error_rank)).exp(),
            });
        }
        Ok(Self {
            people,
            median_error: median_error(settings),
        })
    }

    /// The separation that they can expect of a filter, for the direct sound.
    pub fn separation(&self, filter: &Transfer) -> Spread {
        let mut separations_db = Vec::new();
        for person in &self.people {
            let error_per_hz = person.error_scale * self.median_error / 1e3;
            let variance = |hz: f64| (error_per_hz * hz).powi(2);
            separations_db.push(filter.expected_separation_db(&person.plant, variance));
        }
        separations_db.sort_by(f64::total_cmp);
        Spread {
            mean_db: separations_db.iter().sum::<f64>() / CROWD as f64,
            nine_in_ten_db: tenth_percentile(&separations_db),
        }
    }
}

/// The built-in KEMAR with this radius in meters, in front of the settings' speakers.
pub(super) fn listener_of_size(head_radius: f64, settings: &Settings) -> Result<Listener, Error> {
    Listener::of(&Settings {
        hrtf_file: None,
        model: Model::Kemar,
        head_radius,
        ..settings.clone()
    })
}

/// `σ` at 1 kHz, for the median person.
pub(super) fn median_error(settings: &Settings) -> f64 {
    let half_span = (settings.effective_span() / 2.0).to_radians();
    FRONTAL_ERROR.hypot(LATERAL_ERROR * half_span.sin())
}

fn tenth_percentile(sorted: &[f64]) -> f64 {
    let rank = 0.1 * (sorted.len() - 1) as f64;
    let below = sorted[rank as usize];
    let above = sorted[rank as usize + 1];
    below + rank.fract() * (above - below)
}

/// The standard normal value of a rank in the crowd.
fn quantile(rank: usize) -> f64 {
    let median = CROWD / 2;
    let size = NORMAL_QUANTILES[rank.abs_diff(median)];
    if rank < median { -size } else { size }
}

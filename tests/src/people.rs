//! Scores over the measured people in `XTC_TEST_DATA`.

use crate::ears::{self, Head, Paths};
use crate::files::data;
use crate::signal::mean;

const COLLECTIONS: [&str; 2] = ["people/hutubs", "people/sonicom"];

/// Everyone, in the order of their files' names.
pub fn everyone() -> Vec<Head> {
    COLLECTIONS.into_iter().flat_map(collection).collect()
}

/// Those who were measured every 5 degrees.
pub fn sonicom() -> Vec<Head> {
    collection(COLLECTIONS[1])
}

pub fn collection(folder: &str) -> Vec<Head> {
    let entries = std::fs::read_dir(data(folder)).unwrap();
    let mut paths: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| path.extension().is_some_and(|ending| ending == "sofa"));
    paths.sort();
    paths.iter().map(|path| Head::read(path)).collect()
}

/// The second, the fourth and so on. The report's forecast is fitted to the others.
pub fn held_out() -> Vec<Head> {
    everyone().into_iter().skip(1).step_by(2).collect()
}

/// The plants of those who were measured at a span.
pub fn plants(people: &[Head], span: f64) -> Vec<Paths> {
    let measured = people.iter().filter(|person| person.has(span / 2.0));
    measured.map(|person| person.plant(span)).collect()
}

/// Separation over many people.
pub struct Spread {
    pub mean_db: f64,
    /// The tenth percentile.
    pub nine_in_ten_db: f64,
}

impl Spread {
    pub fn of(plants: &[Paths], filter: &Paths) -> Self {
        let separation = |plant| ears::separation(plant, filter);
        let mut separations: Vec<f64> = plants.iter().map(separation).collect();
        separations.sort_by(f64::total_cmp);
        let rank = 0.1 * (separations.len() - 1) as f64;
        let below = separations[rank as usize];
        let above = separations[rank.ceil() as usize];
        Self {
            mean_db: mean(&separations),
            nine_in_ten_db: below + rank.fract() * (above - below),
        }
    }
}

impl std::fmt::Display for Spread {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(formatter, "{:.1}, {:.1}", self.mean_db, self.nine_in_ten_db)
    }
}

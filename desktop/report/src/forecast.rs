//! The separation that people in general can expect.

use serde::Serialize;
use xtc_design::analysis::{People, Transfer};

/// The separation of the direct sound, over simulated people. The fields are keys of `--json`.
#[derive(Clone, Copy, Serialize)]
pub struct Forecast {
    pub mean_db: f64,
    /// What nine people in ten get at least.
    pub nine_in_ten_db: f64,
    /// The mean with no filter.
    pub plain_mean_db: f64,
}

impl Forecast {
    pub(super) fn of(filter: &Transfer, people: &People) -> Self {
        let spread = people.separation(filter);
        Self {
            mean_db: spread.mean_db,
            nine_in_ten_db: spread.nine_in_ten_db,
            plain_mean_db: people.separation(&Transfer::plain()).mean_db,
        }
    }
}

//! How loud the player is, and the slow rise to settings that are much louder.

use std::time::{Duration, Instant};

use xtc_common::loudness::{MUCH_LOUDER_DB, PLAIN_DB, RISE_DB_PER_SECOND};
use xtc_design::Settings;

/// The time between two steps of a rise. The engine glides over each.
pub(super) const STEP_INTERVAL: Duration = Duration::from_millis(40);
/// The least value of the setting `gain`.
pub(crate) const MIN_GAIN_DB: f64 = -60.0;

#[derive(Clone, Copy)]
pub(super) struct Level {
    /// What the settings give.
    pub full_db: f64,
    /// By how much their gain is still turned down.
    cut_db: f64,
    stepped_at: Instant,
}

impl Level {
    /// What is heard before there is a filter.
    pub(super) fn plain() -> Self {
        Self::at_once(PLAIN_DB)
    }

    pub(super) fn at_once(full_db: f64) -> Self {
        Self {
            full_db,
            cut_db: 0.0,
            stepped_at: Instant::now(),
        }
    }

    /// A much louder level starts from this one, and so does any that comes during a rise.
    pub(super) fn followed_by(self, full_db: f64) -> Self {
        let mut next = Self::at_once(full_db);
        let rise_db = full_db - (self.full_db - self.cut_db);
        if rise_db > MUCH_LOUDER_DB || self.is_rising() {
            next.cut_db = rise_db.max(0.0);
        }
        next
    }

    pub(super) fn is_rising(self) -> bool {
        self.cut_db > 0.0
    }

    pub(super) fn step(&mut self) {
        // A long design in between must not end in a leap.
        let elapsed = self.stepped_at.elapsed().min(2 * STEP_INTERVAL);
        self.cut_db = (self.cut_db - RISE_DB_PER_SECOND * elapsed.as_secs_f64()).max(0.0);
        self.stepped_at = Instant::now();
    }

    /// The settings as they should play at this moment.
    pub(super) fn turn_down(self, settings: &Settings) -> Settings {
        let mut settings = settings.clone();
        settings.gain = (settings.gain - self.cut_db).max(MIN_GAIN_DB);
        settings
    }
}

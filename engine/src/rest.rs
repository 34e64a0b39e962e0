//! How long the worker rests between designs for a moving listener. That bounds what tracking costs.

use std::time::{Duration, Instant};

use crate::tracker::Move;

/// After a design, a large move waits until this many times as long has passed.
const SHORT_FACTOR: u32 = 15;
/// A small move waits this many times as long, since the last filter was aimed ahead of it.
const LONG_FACTOR: u32 = 60;
/// A crossfade takes this long, so designing more often would gain nothing.
const MIN_REST: Duration = Duration::from_millis(11);
/// Only a slow method rests for longer than this.
const USUAL_MAX_REST: Duration = Duration::from_millis(100);
/// With this limit, even the slowest method still follows the listener.
const MAX_REST: Duration = Duration::from_millis(400);

pub(crate) struct Rest {
    started: Instant,
    short: Duration,
    long: Duration,
}

impl Rest {
    /// The rest after a design that has just ended.
    pub(crate) fn after(design: Duration) -> Self {
        let short = (SHORT_FACTOR * design).clamp(MIN_REST, MAX_REST);
        Self {
            started: Instant::now(),
            short,
            long: (LONG_FACTOR * design).min(USUAL_MAX_REST).max(short),
        }
    }

    pub(crate) fn is_over_for(&self, movement: Move, now: Instant) -> bool {
        match movement {
            Move::None => false,
            Move::Small => now >= self.started + self.long,
            Move::Large => now >= self.started + self.short,
        }
    }

    /// About how long the next filter will play, if the listener keeps moving.
    pub(crate) fn filter_life(&self) -> Duration {
        self.long.min(USUAL_MAX_REST)
    }
}

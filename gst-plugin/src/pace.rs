//! Whether the stream can afford to wait for a design.
//!
//! A file is filtered thousands of times faster than it plays, so minutes of it would pass while the worker designs. A
//! stream that is ahead of the clock therefore waits, for no longer than it is ahead. One that plays never is.

use std::time::{Duration, Instant};

/// The clock counts double, so that only a stream running well beyond real time gains on it.
const CLOCK_WEIGHT: u32 = 2;
/// Buffers that come in a burst gain up to this much.
const LEAST_LEAD: Duration = Duration::from_millis(50);
const MOST_LEAD: Duration = Duration::from_secs(20);

#[derive(Default)]
pub(crate) struct Pace {
    lead: Duration,
    /// When the last buffer came, and how long it plays.
    last: Option<(Instant, Duration)>,
}

impl Pace {
    /// Notes a buffer's arrival, and returns the time to spare.
    pub(crate) fn spare(&mut self, now: Instant, plays_for: Duration) -> Duration {
        if let Some((then, played)) = self.last.replace((now, plays_for)) {
            self.lead = (self.lead + played)
                .saturating_sub(CLOCK_WEIGHT * (now - then))
                .min(MOST_LEAD);
        }
        self.lead.saturating_sub(LEAST_LEAD)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_stream_ahead_of_the_clock_has_time_to_spare() {
        let (start, buffer) = (Instant::now(), Duration::from_millis(10));
        let spare_after = |apart: Duration| {
            let mut pace = Pace::default();
            (0..=100)
                .map(|count| pace.spare(start + apart * count, buffer))
                .max()
                .unwrap()
        };
        assert_eq!(spare_after(buffer.mul_f64(0.99)), Duration::ZERO);
        assert_eq!(spare_after(Duration::ZERO), Duration::from_millis(950));
    }
}

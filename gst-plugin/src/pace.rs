//! Whether the stream can afford to wait for a design.
//!
//! A file is filtered thousands of times faster than it plays, so minutes of it would pass while
//! the worker designs. A stream that is ahead of the clock therefore waits for the worker, but for
//! no longer than it is ahead. A stream that plays in real time is never ahead, so it never waits.

use std::time::{Duration, Instant};

/// The clock counts double, so that only a stream running well beyond real time gains on it.
const CLOCK_WEIGHT: u32 = 2;
/// A stream in real time can gain this much when its buffers come in a burst, so it does not count.
const BURST_LEAD: Duration = Duration::from_millis(50);
const MAX_LEAD: Duration = Duration::from_secs(20);

#[derive(Default)]
pub(crate) struct Pace {
    /// How far the stream is ahead of the clock.
    lead: Duration,
    last_buffer: Option<Arrival>,
}

struct Arrival {
    time: Instant,
    plays_for: Duration,
}

impl Pace {
    /// Notes that a buffer has come, which holds `plays_for` of sound.
    pub(crate) fn note_buffer(&mut self, now: Instant, plays_for: Duration) {
        if let Some(last) = &self.last_buffer {
            let clock = CLOCK_WEIGHT * (now - last.time);
            let lead = (self.lead + last.plays_for).saturating_sub(clock);
            self.lead = lead.min(MAX_LEAD);
        }
        self.last_buffer = Some(Arrival {
            time: now,
            plays_for,
        });
    }

    pub(crate) fn time_to_spare(&self) -> Duration {
        self.lead.saturating_sub(BURST_LEAD)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const BUFFER: Duration = Duration::from_millis(10);

    /// The most time to spare during a second of sound, whose buffers come `interval` apart.
    fn most_to_spare(interval: Duration) -> Duration {
        let start = Instant::now();
        let mut pace = Pace::default();
        let mut most = Duration::ZERO;
        for count in 0..=100 {
            pace.note_buffer(start + interval * count, BUFFER);
            most = most.max(pace.time_to_spare());
        }
        most
    }

    #[test]
    fn only_a_stream_ahead_of_the_clock_has_time_to_spare() {
        assert_eq!(most_to_spare(BUFFER.mul_f64(0.99)), Duration::ZERO);
        assert_eq!(most_to_spare(Duration::ZERO), Duration::from_millis(950));
    }
}

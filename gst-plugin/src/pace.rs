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
/// The clock is slow to read, so it is read only this often for a second of sound.
const READINGS_PER_SECOND: u64 = 20;

pub(crate) struct Pace {
    rate: u64,
    /// How far the stream was ahead of the clock, at the last reading.
    lead: Duration,
    last_reading: Option<Instant>,
    frames_since_reading: u64,
}

impl Pace {
    pub(crate) fn new(rate: u32) -> Self {
        Self {
            rate: rate.into(),
            lead: Duration::ZERO,
            last_reading: None,
            frames_since_reading: 0,
        }
    }

    /// Notes that a buffer of `frames` has come.
    pub(crate) fn note_buffer(&mut self, frames: usize, clock: impl FnOnce() -> Instant) {
        let is_due = self.frames_since_reading * READINGS_PER_SECOND >= self.rate;
        if is_due || self.last_reading.is_none() {
            let now = clock();
            self.lead = self.lead_at(now);
            self.last_reading = Some(now);
            self.frames_since_reading = 0;
        }
        self.frames_since_reading += frames as u64;
    }

    /// The time that the buffers noted so far leave.
    pub(crate) fn time_to_spare(&self, now: Instant) -> Duration {
        self.lead_at(now).saturating_sub(BURST_LEAD)
    }

    fn lead_at(&self, now: Instant) -> Duration {
        let passed = self.last_reading.map_or(Duration::ZERO, |then| now - then);
        let sound = Duration::from_secs(self.frames_since_reading) / self.rate as u32;
        let lead = (self.lead + sound).saturating_sub(CLOCK_WEIGHT * passed);
        lead.min(MAX_LEAD)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const BUFFER: Duration = Duration::from_millis(10);

    /// The most time to spare during a second of sound, whose buffers come `interval` apart.
    fn most_to_spare(interval: Duration) -> Duration {
        let start = Instant::now();
        let mut pace = Pace::new(48000);
        let mut most = Duration::ZERO;
        for count in 0..=100 {
            let now = start + interval * count;
            most = most.max(pace.time_to_spare(now));
            pace.note_buffer(480, || now);
        }
        most
    }

    #[test]
    fn only_a_stream_ahead_of_the_clock_has_time_to_spare() {
        assert_eq!(most_to_spare(BUFFER.mul_f64(0.99)), Duration::ZERO);
        assert_eq!(most_to_spare(Duration::ZERO), Duration::from_millis(950));
    }
}

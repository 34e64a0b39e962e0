//! Gives each frame a steady time of arrival.
//!
//! Frames are taken at even times, which their stamps record, but they reach us unevenly. To
//! prediction, that unevenness would look like movement. So a frame's arrival is its stamp plus the
//! least delay that any recent frame has had.

use std::time::{Duration, Instant};

/// The least delay is let grow by this part of the time that passes, since two clocks drift apart.
const DRIFT: f64 = 0.002;
/// A camera's frame that seems later than this has a stamp that cannot be believed.
const MAX_LATENESS: Duration = Duration::from_millis(500);

#[derive(Clone, Copy)]
pub(super) struct FrameTime {
    /// By the stamps, since the first frame. It never goes back.
    pub(super) elapsed: Duration,
    pub(super) arrival: Instant,
    stamp: Option<Duration>,
}

pub(super) struct FrameClock {
    is_live: bool,
    latest: Option<FrameTime>,
}

impl FrameClock {
    /// A file's frames can be read early or late, so theirs is the time at which they are due.
    pub(super) fn new(is_live: bool) -> Self {
        Self {
            is_live,
            latest: None,
        }
    }

    pub(super) fn time(&mut self, stamp: Option<Duration>, now: Instant) -> FrameTime {
        let mut time = FrameTime {
            elapsed: Duration::ZERO,
            arrival: now,
            stamp,
        };
        if let Some(latest) = self.latest {
            let interval = self.interval(&latest, stamp, now);
            time.elapsed = latest.elapsed + interval;
            time.arrival = latest.arrival + interval;
            if self.is_live {
                time.arrival = now.min(time.arrival + interval.mul_f64(DRIFT));
                if now - time.arrival > MAX_LATENESS {
                    time.arrival = now;
                }
            }
        }
        self.latest = Some(time);
        time
    }

    fn interval(&self, latest: &FrameTime, stamp: Option<Duration>, now: Instant) -> Duration {
        const USUAL_INTERVAL: Duration = Duration::from_nanos(33_333_333);
        match stamp.zip(latest.stamp) {
            Some((stamp, earlier)) if stamp > earlier => stamp - earlier,
            _ if self.is_live => now.saturating_duration_since(latest.arrival),
            _ => USUAL_INTERVAL,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn uneven_delivery_does_not_reach_the_arrivals() {
        let start = Instant::now();
        let mut random = fastrand::Rng::with_seed(3);
        let mut clock = FrameClock::new(true);
        for frame in 0..600 {
            let stamp = Duration::from_millis(40 * frame);
            // Every tenth frame comes at once, and the others up to 20 ms late.
            let delay_ms = if frame % 10 == 5 { 0 } else { random.u64(..20) };
            let time = clock.time(Some(stamp), start + stamp + Duration::from_millis(delay_ms));
            assert_eq!(time.elapsed, stamp);
            assert!(frame < 5 || time.arrival - (start + stamp) < Duration::from_millis(1));
        }
    }

    #[test]
    fn a_camera_without_stamps_is_timed_by_its_delivery() {
        let start = Instant::now();
        let mut clock = FrameClock::new(true);
        clock.time(None, start);
        let later = start + Duration::from_millis(50);
        assert_eq!(clock.time(None, later).arrival, later);
    }
}

//! Turns the frames' poses into a pose for each packet.

use std::time::{Duration, Instant};

use xtc_design::Pose;

use super::predictor::Predictor;
use crate::rest::Rest;

pub(super) const PACKET_PERIOD: Duration = Duration::from_millis(10);
/// For a listener at rest. A receiver gives up after a second.
const RESTING_PERIOD: Duration = Duration::from_millis(150);
/// The receiver's polling and smoothing, and a packet's mean age there.
const RECEIVER_DELAY: Duration = Duration::from_millis(15);
/// Prediction goes on until the next frame is due, within these limits. Then it stands still.
const LEAST_COAST: Duration = Duration::from_millis(100);
const MOST_COAST: Duration = Duration::from_millis(170);
/// After this long with no pose, nothing is known about the head. It is two of the slowest frames.
const MAX_SILENCE: Duration = Duration::from_millis(400);
/// The fastest that a seated listener moves. When a frame corrects the prediction, or a lost head
/// is found elsewhere, the packets go there no faster.
const MAX_METERS_PER_SECOND: f64 = 1.2;
const MAX_DEGREES_PER_SECOND: f64 = 400.0;

/// A run of poses with no long gap.
struct Motion {
    predictor: Predictor,
    latest_arrival: Instant,
    /// Between the last two poses.
    interval: Duration,
}

pub(super) struct Course {
    /// From a movement to the arrival of the frame that shows it.
    latency: Duration,
    motion: Option<Motion>,
    /// When the latest frame's pose was found, if it had one. On a busy machine that is late.
    found_at: Option<Instant>,
    last_sent: Option<Pose>,
    started: Instant,
    /// It follows the frames' own poses, since a prediction magnifies their noise.
    rest: Rest,
    is_at_rest: bool,
    /// While the listener is at rest, when the last packet went.
    repeated_at: Option<Instant>,
}

impl Course {
    pub(super) fn new(latency: Duration) -> Self {
        Self {
            latency,
            motion: None,
            found_at: None,
            last_sent: None,
            started: Instant::now(),
            rest: Rest::default(),
            is_at_rest: false,
            repeated_at: None,
        }
    }

    /// Takes in a frame's pose.
    pub(super) fn update(&mut self, pose: Option<Pose>, arrival: Instant, now: Instant) {
        self.found_at = pose.map(|_| now);
        let elapsed = arrival.saturating_duration_since(self.started);
        self.is_at_rest = self.rest.follow(pose, elapsed.as_secs_f64());
        let Some(pose) = pose else {
            return;
        };
        let goes_on = |motion: &&mut Motion| arrival < motion.latest_arrival + MAX_SILENCE;
        match self.motion.as_mut().filter(goes_on) {
            Some(motion) => {
                motion.interval = arrival.saturating_duration_since(motion.latest_arrival);
                motion.latest_arrival = arrival;
                motion.predictor.update(pose, motion.interval.as_secs_f64());
            }
            None => {
                self.motion = Some(Motion {
                    predictor: Predictor::new(pose),
                    latest_arrival: arrival,
                    interval: Duration::ZERO,
                });
            }
        }
    }

    /// Whether no packet is due before the next frame's pose.
    pub(super) fn can_wait_for_frame(&self) -> bool {
        self.repeated_at.is_some()
    }

    /// The pose for the next packet, if one is to go. A listener at rest gets the same pose now and
    /// then, so that the receiver can rest too.
    pub(super) fn next_pose(&mut self, now: Instant) -> Option<Pose> {
        if now >= self.found_at? + MAX_SILENCE {
            return None;
        }
        if self.is_at_rest && self.last_sent.is_some() {
            if self
                .repeated_at
                .is_some_and(|time| now < time + RESTING_PERIOD)
            {
                return None;
            }
            self.repeated_at = Some(now);
            return self.last_sent;
        }
        self.repeated_at = None;
        let motion = self.motion.as_ref()?;
        let age = now.saturating_duration_since(motion.latest_arrival);
        let coast = age.min(motion.interval.clamp(LEAST_COAST, MOST_COAST));
        let ahead = self.latency + coast + RECEIVER_DELAY;
        let predicted = motion.predictor.predict(ahead.as_secs_f64());
        let pose = step_toward(self.last_sent.unwrap_or(predicted), predicted);
        self.last_sent = Some(pose);
        Some(pose)
    }
}

/// As far as a head can get from one packet to the next.
fn step_toward(from: Pose, to: Pose) -> Pose {
    let max_meters = MAX_METERS_PER_SECOND * PACKET_PERIOD.as_secs_f64();
    let max_degrees = MAX_DEGREES_PER_SECOND * PACKET_PERIOD.as_secs_f64();
    let meters = (to.x - from.x).hypot(to.y - from.y);
    let share = max_meters / meters.max(max_meters);
    Pose {
        x: from.x + share * (to.x - from.x),
        y: from.y + share * (to.y - from.y),
        yaw: from.yaw + (to.yaw - from.yaw).clamp(-max_degrees, max_degrees),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const LATENCY: Duration = Duration::from_millis(75);

    /// The x in each packet, and where the head truly is when the packet takes effect. `seen` says
    /// whether the frame at a time has a pose.
    fn packets(
        rate: f64,
        true_x: impl Fn(f64) -> f64,
        seen: impl Fn(f64) -> bool,
    ) -> Vec<[f64; 2]> {
        let start = Instant::now();
        let mut random = fastrand::Rng::with_seed(2);
        let mut course = Course::new(LATENCY);
        let mut frame_seconds = 0.0;
        let mut packets = Vec::new();
        for number in 0..800 {
            let time = PACKET_PERIOD * number;
            if frame_seconds <= time.as_secs_f64() {
                let pose = Pose {
                    x: true_x(frame_seconds) + 0.001 * (random.f64() - 0.5),
                    ..Pose::default()
                };
                let arrival = start + Duration::from_secs_f64(frame_seconds);
                course.update(seen(frame_seconds).then_some(pose), arrival, arrival);
                frame_seconds += 1.0 / rate;
            }
            if let Some(pose) = course.next_pose(start + time) {
                let effective = time + LATENCY + RECEIVER_DELAY;
                packets.push([pose.x, true_x(effective.as_secs_f64())]);
            }
        }
        packets
    }

    fn sway(seconds: f64) -> f64 {
        0.12 * (std::f64::consts::TAU * 0.4 * seconds).sin()
    }

    fn largest_step(packets: &[[f64; 2]]) -> f64 {
        let steps = packets.windows(2).map(|two| (two[1][0] - two[0][0]).abs());
        steps.fold(0.0, f64::max)
    }

    #[test]
    fn a_sway_is_met_without_a_jump_at_any_rate() {
        // Without prediction, the error would be 23 mm at 30 frames a second, and 37 mm at 6.
        for (rate, max_rms) in [(30.0, 0.004), (15.0, 0.004), (7.5, 0.006), (6.0, 0.007)] {
            let packets = packets(rate, sway, |_| true);
            assert_eq!(packets.len(), 800);
            assert!(largest_step(&packets) < 0.0121, "{rate}");
            let errors = packets[100..].iter().map(|[sent, truth]| sent - truth);
            let rms = (errors.map(|error| error * error).sum::<f64>() / 700.0).sqrt();
            assert!(rms < max_rms, "{rate}: {rms}");
        }
    }

    #[test]
    fn a_head_that_is_found_elsewhere_is_reached_without_a_jump() {
        let place = |seconds: f64| if seconds < 3.0 { -0.1 } else { 0.2 };
        let packets = packets(10.0, place, |seconds| !(1.95..3.95).contains(&seconds));
        assert!(largest_step(&packets) < 0.0121);
        assert!((packets.last().unwrap()[0] - 0.2).abs() < 0.002);
    }

    #[test]
    fn a_listener_at_rest_gets_few_packets_and_all_alike() {
        let packets = packets(30.0, |_| 0.05, |_| true);
        assert!((100..200).contains(&packets.len()), "{}", packets.len());
        let last = &packets[packets.len() - 30..];
        assert!(last.iter().all(|packet| packet == &last[0]));
        assert!((last[0][0] - 0.05).abs() < 0.001);
    }
}

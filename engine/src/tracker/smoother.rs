//! Smooths a tracker's jitter without making real moves lag.
//!
//! It is a one-pole low-pass filter whose time constant shrinks as the error grows. A change within
//! the jitter is followed slowly, and one far beyond it almost at once.

use std::time::Instant;

use xtc_design::Pose;

/// About what a webcam's tracker jitters by, in position and in angle.
const JITTER_METERS: f64 = 0.002;
const JITTER_DEGREES: f64 = 0.7;
/// The time constant for a change within the jitter.
const STILL_SECONDS: f64 = 0.08;
/// The time constant for the way back to the seat, when packets have stopped.
const RETURN_SECONDS: f64 = 0.25;
/// A longer wait between polls counts as this long, so that the way back is a glide even then.
const MAX_STEP_SECONDS: f64 = RETURN_SECONDS / 8.0;
/// Nearer than this, the pose snaps to its target.
const SETTLED_JITTERS: f64 = 0.02;

#[derive(Default)]
pub(super) struct Smoother {
    pose: Pose,
    last_poll: Option<Instant>,
}

/// The move that leads from one pose to another, turning the shorter way.
pub(super) fn difference(to: Pose, from: Pose) -> Pose {
    Pose {
        x: to.x - from.x,
        y: to.y - from.y,
        yaw: Pose::wrapped(to.yaw - from.yaw),
    }
}

/// The size of a move as a multiple of the jitter, which puts meters and degrees on one scale.
pub(super) fn size_in_jitters(movement: Pose) -> f64 {
    let shift = movement.x.hypot(movement.y) / JITTER_METERS;
    let turn = movement.yaw / JITTER_DEGREES;
    shift.hypot(turn)
}

impl Smoother {
    /// Moves toward `target`, or with no target toward the seat.
    pub(super) fn follow(&mut self, target: Option<Pose>, now: Instant) {
        let last_poll = self.last_poll.replace(now).unwrap_or(now);
        let elapsed = now.saturating_duration_since(last_poll);
        let seconds = elapsed.as_secs_f64().min(MAX_STEP_SECONDS);

        let goal = target.unwrap_or_default();
        let error = difference(goal, self.pose);
        let error_jitters = size_in_jitters(error);
        let time_constant = match target {
            Some(_) => STILL_SECONDS / (1.0 + error_jitters.powi(2)),
            None => RETURN_SECONDS,
        };

        let fraction = 1.0 - (-seconds / time_constant).exp();
        let remaining_jitters = error_jitters * (1.0 - fraction);
        if remaining_jitters < SETTLED_JITTERS {
            self.pose = goal;
        } else {
            self.pose.x += fraction * error.x;
            self.pose.y += fraction * error.y;
            self.pose.yaw = Pose::wrapped(self.pose.yaw + fraction * error.yaw);
        }
    }

    pub(super) fn pose(&self) -> Pose {
        self.pose
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;

    const POLL_MILLISECONDS: u64 = 3;
    const PACKETS_PER_SECOND: u64 = 60;

    /// The smoothed x at each of 2000 polls. `sent_x` gives the x of the packet at a time in
    /// seconds.
    fn smoothed_x(mut sent_x: impl FnMut(f64) -> Option<f64>) -> Vec<f64> {
        let start = Instant::now();
        let mut smoother = Smoother::default();
        let mut last_packet = None;
        let mut target = None;
        let mut smoothed = Vec::new();
        for poll in 0..2000 {
            let milliseconds = poll * POLL_MILLISECONDS;
            let time = Duration::from_millis(milliseconds);
            let packet = milliseconds * PACKETS_PER_SECOND / 1000;
            if last_packet != Some(packet) {
                last_packet = Some(packet);
                target = sent_x(time.as_secs_f64()).map(|x| Pose {
                    x,
                    ..Pose::default()
                });
            }
            smoother.follow(target, start + time);
            smoothed.push(smoother.pose().x);
        }
        smoothed
    }

    #[test]
    fn jitter_is_halved_and_a_step_is_followed_at_once() {
        let mut random = fastrand::Rng::with_seed(5);
        let width = 0.004;
        let still = smoothed_x(|_| Some(width * (random.f64() - 0.5)));
        let sent_rms = width / 12f64.sqrt();
        let mean_square = still.iter().map(|x| x * x).sum::<f64>() / still.len() as f64;
        let smoothed_rms = mean_square.sqrt();
        assert!(smoothed_rms < 0.5 * sent_rms, "{smoothed_rms}");

        let step = smoothed_x(|_| Some(0.1));
        assert!(step[1] > 0.098);
        assert_eq!(step[200], 0.1);
    }

    #[test]
    fn without_packets_it_glides_to_the_seat() {
        let x = smoothed_x(|seconds| (seconds < 1.0).then_some(0.1));
        assert_eq!(x[300], 0.1);
        for pair in x[300..].windows(2) {
            let step_toward_seat = pair[0] - pair[1];
            assert!((0.0..0.002).contains(&step_toward_seat));
        }
        assert_eq!(x[1999], 0.0);
    }
}

//! Tells where a moving listener will be, so that the sound need not lag behind them.
//!
//! The velocity is the smoothed pose's rate of change, through a one-pole low-pass filter.

use std::time::{Duration, Instant};

use xtc_design::Pose;

use super::smoother::{difference, size_in_jitters};

const VELOCITY_SECONDS: f64 = 0.06;
/// A larger step from one poll to the next is no motion, but a recentering or a head found again.
const JUMP_JITTERS: f64 = 10.0;
/// A listener is at rest once the pose has stood for this long. The turn of a sway is shorter.
const REST_TIME: Duration = Duration::from_millis(100);

#[derive(Default)]
pub(super) struct Predictor {
    pose: Pose,
    /// In meters and degrees per second.
    velocity: Pose,
    last_poll: Option<Instant>,
    /// None while the listener is at rest.
    last_move: Option<Instant>,
}

impl Predictor {
    pub(super) fn follow(&mut self, pose: Pose, now: Instant) {
        let last_poll = self.last_poll.replace(now).unwrap_or(now);
        let seconds = now.saturating_duration_since(last_poll).as_secs_f64();
        let step = difference(pose, self.pose);
        if pose != self.pose {
            self.last_move = Some(now);
        }
        self.last_move.take_if(|moved| now >= *moved + REST_TIME);
        self.pose = pose;

        if self.is_at_rest() || size_in_jitters(step) > JUMP_JITTERS {
            self.velocity = Pose::default();
            return;
        }
        // The filter's step, solved backward, so that it holds for any time between polls.
        let filtered = |velocity: f64, step: f64| {
            (velocity * VELOCITY_SECONDS + step) / (VELOCITY_SECONDS + seconds)
        };
        self.velocity = Pose {
            x: filtered(self.velocity.x, step.x),
            y: filtered(self.velocity.y, step.y),
            yaw: filtered(self.velocity.yaw, step.yaw),
        };
    }

    pub(super) fn is_at_rest(&self) -> bool {
        self.last_move.is_none()
    }

    /// Where the listener will be after `lead`, if they go on as they do.
    pub(super) fn pose_after(&self, lead: Duration) -> Pose {
        let seconds = lead.as_secs_f64();
        Pose {
            x: self.pose.x + seconds * self.velocity.x,
            y: self.pose.y + seconds * self.velocity.y,
            yaw: self.pose.yaw + seconds * self.velocity.yaw,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const POLL: Duration = Duration::from_millis(3);
    const LEAD: Duration = Duration::from_millis(50);

    /// The x that is predicted at each of 400 polls. `x_at` takes seconds.
    fn predicted_x(x_at: impl Fn(f64) -> f64) -> Vec<f64> {
        let start = Instant::now();
        let mut predictor = Predictor::default();
        let mut predicted = Vec::new();
        for poll in 0..400 {
            let time = POLL * poll;
            let pose = Pose {
                x: x_at(time.as_secs_f64()),
                ..Pose::default()
            };
            predictor.follow(pose, start + time);
            predicted.push(predictor.pose_after(LEAD).x);
        }
        predicted
    }

    #[test]
    fn steady_motion_is_met_and_its_end_is_exact() {
        let x = predicted_x(|seconds| 0.2 * seconds.min(0.9));
        // Poll 200 is at 0.6 s.
        assert!((x[200] - 0.2 * 0.65).abs() < 1e-5, "{}", x[200]);
        assert_eq!(x[340], 0.2 * 0.9);
    }

    #[test]
    fn a_jump_is_not_overshot() {
        let x = predicted_x(|seconds| if seconds < 0.3 { 0.0 } else { 0.05 });
        assert!(x.iter().all(|&x| x == 0.0 || x == 0.05));
    }
}

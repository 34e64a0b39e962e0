//! Smooths a tracker's jitter, and little else: the farther a pose is from the last, the faster it is followed.

use std::time::Instant;

use xtc_design::Pose;

/// About what a webcam's tracker jitters by.
const JITTER_METERS: f64 = 0.002;
const JITTER_DEGREES: f64 = 0.7;
/// The time constants for a change within the jitter, and for the way back to the seat.
const STILL_SECONDS: f64 = 0.08;
const RETURN_SECONDS: f64 = 0.25;
/// A part of the jitter.
const ARRIVED: f64 = 0.02;

#[derive(Default)]
pub(super) struct Smoother {
    pose: Pose,
    target: Pose,
    last: Option<Instant>,
}

pub(super) fn difference(to: Pose, from: Pose) -> Pose {
    Pose {
        x: to.x - from.x,
        y: to.y - from.y,
        yaw: Pose::wrapped(to.yaw - from.yaw),
    }
}

/// A move, in jitters.
pub(super) fn size(step: Pose) -> f64 {
    (step.x.hypot(step.y) / JITTER_METERS).hypot(step.yaw / JITTER_DEGREES)
}

impl Smoother {
    /// With no target it glides to the seat.
    pub(super) fn follow(&mut self, target: Option<Pose>, now: Instant) {
        let seconds = self.last.replace(now).map_or(0.0, |last| {
            now.saturating_duration_since(last).as_secs_f64()
        });
        self.target = target.unwrap_or_default();
        let step = difference(self.target, self.pose);
        let time_constant = if target.is_some() {
            STILL_SECONDS / (1.0 + size(step).powi(2))
        } else {
            RETURN_SECONDS
        };
        // After a long sleep the way back must still be a glide.
        let share = 1.0 - (-seconds.min(RETURN_SECONDS / 8.0) / time_constant).exp();
        let Pose { x, y, yaw } = self.pose;
        self.pose = match size(step) * (1.0 - share) {
            ..ARRIVED => self.target,
            _ => Pose {
                x: x + share * step.x,
                y: y + share * step.y,
                yaw: Pose::wrapped(yaw + share * step.yaw),
            },
        };
    }

    pub(super) fn pose(&self) -> Pose {
        self.pose
    }

    pub(super) fn has_arrived(&self) -> bool {
        self.pose == self.target
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;

    /// The smoothed x at each poll, 3 ms apart, for a pose that changes 60 times a second.
    fn followed(mut x: impl FnMut(f64) -> Option<f64>) -> Vec<f64> {
        let (start, mut smoother, mut held) =
            (Instant::now(), Smoother::default(), (u32::MAX, None));
        let poll = |poll: u32| {
            if poll * 180 / 1000 != held.0 {
                held = (poll * 180 / 1000, x(f64::from(poll) * 0.003));
            }
            smoother.follow(
                held.1.map(|x| Pose {
                    x,
                    ..Pose::default()
                }),
                start + Duration::from_millis(3) * poll,
            );
            smoother.pose().x
        };
        (0..2000).map(poll).collect()
    }

    #[test]
    fn jitter_is_halved_and_a_step_is_followed_at_once() {
        let mut random = fastrand::Rng::with_seed(5);
        let still = followed(|_| Some(0.004 * (random.f64() - 0.5)));
        let jitter = (still.iter().map(|x| x * x).sum::<f64>() / still.len() as f64).sqrt();
        assert!(jitter < 0.5 * 0.004 / 12f64.sqrt(), "{jitter}");
        let step = followed(|_| Some(0.1));
        assert!(step[1] > 0.098 && step[200] == 0.1);
    }

    #[test]
    fn without_packets_it_glides_to_the_seat() {
        let xs = followed(|seconds| (seconds < 1.0).then_some(0.1));
        assert!(
            xs[300..]
                .windows(2)
                .all(|pair| (0.0..0.002).contains(&(pair[0] - pair[1])))
        );
        assert_eq!((xs[300], xs[1999]), (0.1, 0.0));
    }
}

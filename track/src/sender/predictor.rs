//! Predicts the pose, to make up for the camera's delay.
//!
//! Each of x, y and yaw has a Kalman filter on its position p, velocity v and acceleration a, with
//!
//! ```text
//! da/dt = -a / ACCELERATION_SECONDS - SWAY_RADIANS_PER_SECOND² v + noise
//! ```
//!
//! So an acceleration fades, and a moving head is expected to slow down, since a seated listener
//! cannot go far. That second term keeps the overshoot small when the head stops.

use glam::{DMat3, DVec3};
use xtc_design::Pose;

const ACCELERATION_SECONDS: f64 = 0.8;
const SWAY_RADIANS_PER_SECOND: f64 = 3.0;
/// The noise in the equation, as a multiple of a measurement's jitter, per second to the 2.5.
const AGILITY: f64 = 3000.0;
/// About what a frame's pose jitters by in x, y and yaw. Distance is the hardest to see.
const JITTER: [f64; 3] = [0.0003, 0.0015, 0.2];
/// A predicted move of this many jitters is halved, and a smaller one all but ignored. Otherwise
/// prediction would magnify the jitter of a still head.
const STILL_JITTERS: f64 = 14.0;
/// A still head surprises the filter by about this part of the variance that it expects, because
/// the filter also allows for moves.
const USUAL_SURPRISE: f64 = 0.7;
/// How fast the noise is learned, and the greatest variance that it may be given.
const NOISE_SECONDS: f64 = 1.0;
const MAX_NOISE: f64 = 16.0;
/// No predicted move is greater, whatever the filter has been fed.
const MAX_MOVE: [f64; 3] = [0.08, 0.08, 20.0];
/// A measurement this many standard deviations from the expected one is a jump, as when the seat
/// changes. It says nothing about the velocity.
const JUMP_DEVIATIONS: f64 = 25.0;

/// How position, velocity and acceleration change in some time: the equation's matrix exponential.
fn transition(seconds: f64) -> DMat3 {
    const TERMS: u32 = 12;
    let rates = DMat3::from_cols(
        DVec3::ZERO,
        DVec3::new(1.0, 0.0, -SWAY_RADIANS_PER_SECOND.powi(2)),
        DVec3::new(0.0, 1.0, -1.0 / ACCELERATION_SECONDS),
    );
    let mut term = DMat3::IDENTITY;
    let mut sum = term;
    for power in 1..TERMS {
        term = term * rates * (seconds / f64::from(power));
        sum += term;
    }
    sum
}

fn outer_product(a: DVec3, b: DVec3) -> DMat3 {
    DMat3::from_cols(a * b.x, a * b.y, a * b.z)
}

/// The covariance that the noise adds in some time, by the midpoint rule.
fn process_noise(seconds: f64) -> DMat3 {
    const PARTS: u32 = 4;
    let part_seconds = seconds / f64::from(PARTS);
    let mut covariance = DMat3::ZERO;
    for part in 0..PARTS {
        let response = transition((f64::from(part) + 0.5) * part_seconds).z_axis * AGILITY;
        covariance += outer_product(response, response) * part_seconds;
    }
    covariance
}

/// The filter of one coordinate, with the jitter as its unit.
struct Kalman {
    /// Position, velocity and acceleration.
    state: DVec3,
    covariance: DMat3,
    /// The variance of a measurement. It grows above 1 for a noisy picture.
    noise: f64,
}

impl Kalman {
    fn new(position: f64) -> Self {
        /// How unsure the three are at first.
        const DEVIATIONS: DVec3 = DVec3::new(1.0, 200.0, 1000.0);
        Self {
            state: DVec3::new(position, 0.0, 0.0),
            covariance: DMat3::from_diagonal(DEVIATIONS * DEVIATIONS),
            noise: 1.0,
        }
    }

    fn update(&mut self, position: f64, elapsed_seconds: f64) {
        let step = transition(elapsed_seconds);
        let expected = step * self.state;
        let covariance = step * self.covariance * step.transpose() + process_noise(elapsed_seconds);

        let surprise = position - expected.x;
        let variance = covariance.x_axis.x + self.noise;
        if surprise.abs() > JUMP_DEVIATIONS * variance.sqrt() {
            *self = Self::new(position);
            return;
        }
        let gain = covariance.x_axis / variance;
        self.state = expected + gain * surprise;
        self.covariance = covariance - outer_product(gain, gain) * variance;

        // Learn the noise from the surprises. One large surprise is more likely a sudden move.
        let excess = (surprise * surprise / (USUAL_SURPRISE * variance)).min(4.0) - 1.0;
        let growth = (excess * elapsed_seconds / NOISE_SECONDS).exp();
        self.noise = (self.noise * growth).clamp(1.0, MAX_NOISE);
    }

    fn predicted_move(&self, ahead: DMat3) -> f64 {
        let movement = (ahead * self.state).x - self.state.x;
        let significance = (movement / (STILL_JITTERS * self.noise.sqrt())).powi(4);
        movement * significance / (1.0 + significance)
    }
}

pub(super) struct Predictor {
    filters: [Kalman; 3],
}

fn in_jitters(pose: Pose) -> [f64; 3] {
    [pose.x / JITTER[0], pose.y / JITTER[1], pose.yaw / JITTER[2]]
}

impl Predictor {
    pub(super) fn new(pose: Pose) -> Self {
        Self {
            filters: in_jitters(pose).map(Kalman::new),
        }
    }

    /// Takes in a pose that was measured some time after the last, at most half a second.
    pub(super) fn update(&mut self, pose: Pose, elapsed_seconds: f64) {
        for (filter, position) in self.filters.iter_mut().zip(in_jitters(pose)) {
            filter.update(position, elapsed_seconds);
        }
    }

    /// The pose some time after the last that was measured, at most 0.7 seconds.
    pub(super) fn predict(&self, ahead_seconds: f64) -> Pose {
        let ahead = transition(ahead_seconds);
        let [x, y, yaw] = std::array::from_fn(|axis| {
            let filter = &self.filters[axis];
            let movement = filter.predicted_move(ahead) * JITTER[axis];
            filter.state.x * JITTER[axis] + movement.clamp(-MAX_MOVE[axis], MAX_MOVE[axis])
        });
        Pose { x, y, yaw }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const FRAME_SECONDS: f64 = 1.0 / 30.0;
    const AHEAD_SECONDS: f64 = 0.11;
    const NOISE_RMS_METERS: f64 = 0.0003;

    /// The predicted x less the true one, for each frame of six seconds but the first second's.
    fn errors(true_x: impl Fn(f64) -> f64) -> Vec<f64> {
        errors_with_noise(NOISE_RMS_METERS, true_x)
    }

    fn errors_with_noise(noise_rms_meters: f64, true_x: impl Fn(f64) -> f64) -> Vec<f64> {
        let mut random = fastrand::Rng::with_seed(7);
        let mut predictor = Predictor::new(Pose::default());
        let mut errors = Vec::new();
        for frame in 1..180 {
            let seconds = f64::from(frame) * FRAME_SECONDS;
            let noise = (random.f64() - 0.5) * 12f64.sqrt() * noise_rms_meters;
            let measured = Pose {
                x: true_x(seconds) + noise,
                ..Pose::default()
            };
            predictor.update(measured, FRAME_SECONDS);
            errors.push(predictor.predict(AHEAD_SECONDS).x - true_x(seconds + AHEAD_SECONDS));
        }
        errors.split_off(30)
    }

    fn rms(values: &[f64]) -> f64 {
        (values.iter().map(|value| value * value).sum::<f64>() / values.len() as f64).sqrt()
    }

    #[test]
    fn a_sway_is_predicted_at_any_usual_pace() {
        for hertz in [0.2, 0.4, 0.8] {
            let radians_per_second = std::f64::consts::TAU * hertz;
            let error = rms(&errors(|seconds| {
                0.08 * (radians_per_second * seconds).sin()
            }));
            let unpredicted = 0.08 * 2f64.sqrt() * (radians_per_second * AHEAD_SECONDS / 2.0).sin();
            assert!(error < 0.3 * unpredicted, "{hertz} Hz: {error}");
        }
    }

    #[test]
    fn a_still_head_gains_no_jitter() {
        for noise_rms_meters in [0.0001, 0.0003, 0.0008] {
            let error = rms(&errors_with_noise(noise_rms_meters, |_| 0.0)[30..]);
            assert!(error < 1.2 * noise_rms_meters, "{error}");
        }
    }

    #[test]
    fn a_head_that_stops_is_hardly_overshot() {
        // People reach along the path of least jerk. This one goes 10 cm, from 1.4 to 2 seconds.
        let errors = errors(|seconds| {
            let part = ((seconds - 1.4) / 0.6).clamp(0.0, 1.0);
            0.1 * part.powi(3) * (10.0 - 15.0 * part + 6.0 * part * part)
        });
        assert!(
            errors[25..].iter().all(|error| *error < 0.007),
            "{errors:?}"
        );
        assert!(rms(&errors[40..]) < 0.001);
    }

    #[test]
    fn a_jump_is_not_taken_for_speed() {
        let errors = errors(|seconds| if seconds < 1.99 { 0.0 } else { 0.05 });
        assert!(errors[29..].iter().all(|error| error.abs() < 0.003));
    }
}

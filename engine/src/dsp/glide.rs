//! A value that follows its target smoothly.
//!
//! The target goes through three one-pole low-pass filters in series. When it jumps, the value
//! therefore starts to move with no jump in its slope or its curvature.

/// The time constant of each pole.
const TIME_CONSTANT_SECONDS: f64 = 0.0015;
/// Nearer than this, the value counts as having reached the target.
const TOLERANCE: f64 = 1e-7;

#[derive(Clone, Copy)]
pub(super) struct Glide {
    target: f64,
    /// The output of each pole. The last is the value.
    poles: [f64; 3],
    /// The part of its remaining way that a pole covers in one sample.
    coefficient: f64,
    /// The most that the value moves in one sample.
    max_step: f64,
    /// Every pole is at the target.
    is_settled: bool,
}

impl Glide {
    pub(super) fn new(rate: f64, max_step: f64) -> Self {
        Self {
            target: 0.0,
            poles: [0.0; 3],
            coefficient: 1.0 - (-1.0 / (TIME_CONSTANT_SECONDS * rate)).exp(),
            max_step,
            is_settled: true,
        }
    }

    pub(super) fn set_target(&mut self, target: f64) {
        self.target = target;
        self.is_settled = false;
    }

    pub(super) fn jump_to_target(&mut self) {
        self.poles = [self.target; 3];
        self.is_settled = true;
    }

    /// The value, if it has stopped moving. It is then made exactly equal to the target.
    #[inline]
    pub(super) fn settled(&mut self) -> Option<f64> {
        if self.is_settled {
            return Some(self.target);
        }
        let is_near = |pole: &f64| (pole - self.target).abs() < TOLERANCE;
        if !self.poles.iter().all(is_near) {
            return None;
        }
        self.jump_to_target();
        Some(self.target)
    }

    /// Moves on by one sample, and returns the value.
    #[inline(always)]
    pub(super) fn next(&mut self) -> f64 {
        let [first, second, third] = &mut self.poles;
        *third += self.coefficient * (*second - *third);
        *second += self.coefficient * (*first - *second);
        let step = self.coefficient * (self.target - *first);
        *first += step.clamp(-self.max_step, self.max_step);
        *third
    }
}

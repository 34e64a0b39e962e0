//! A value that follows its target smoothly.

/// The time constant of each of the three poles.
const SECONDS: f64 = 0.0015;
const ARRIVED: f64 = 1e-7;

pub(super) struct Glide {
    target: f64,
    stages: [f64; 3],
    pull: f64,
    /// The most that it moves in one sample.
    fastest: f64,
}

impl Glide {
    pub(super) fn new(rate: f64, fastest: f64) -> Self {
        Self {
            target: 0.0,
            stages: [0.0; 3],
            pull: 1.0 - (-1.0 / (SECONDS * rate)).exp(),
            fastest,
        }
    }

    pub(super) fn aim(&mut self, target: f64) {
        self.target = target;
    }

    pub(super) fn arrive(&mut self) {
        self.stages = [self.target; 3];
    }

    /// The value, if it has stopped moving.
    pub(super) fn settled(&mut self) -> Option<f64> {
        let settled = self
            .stages
            .iter()
            .all(|stage| (stage - self.target).abs() < ARRIVED);
        settled.then(|| {
            self.arrive();
            self.target
        })
    }

    #[inline(always)]
    pub(super) fn next(&mut self) -> f64 {
        let [first, second, third] = &mut self.stages;
        *third += self.pull * (*second - *third);
        *second += self.pull * (*first - *second);
        *first += (self.pull * (self.target - *first)).clamp(-self.fastest, self.fastest);
        *third
    }
}

//! Where the settings put the speakers and the listener.

use super::table::Settings;
use crate::geometry::{Point, Pose, mirrored, point_at};

impl Settings {
    /// Degrees between the speakers: `span`, unless `speaker-spacing` gives it.
    pub fn effective_span(&self) -> f64 {
        if self.speaker_spacing > 0.0 {
            let half_span_sine = (self.speaker_spacing / 2.0 / self.distance).min(1.0);
            2.0 * half_span_sine.asin().to_degrees()
        } else {
            self.span
        }
    }

    /// The left and right speaker, seen from the seat.
    pub(crate) fn speakers(&self) -> [Point; 2] {
        let left = point_at(self.effective_span() / 2.0, 0.0, self.distance);
        [left, mirrored(left)]
    }
}

impl Pose {
    /// The pose that `listener-x`, `listener-y` and `listener-yaw` give.
    pub fn of(settings: &Settings) -> Self {
        Self {
            x: settings.listener_x,
            y: settings.listener_y,
            yaw: settings.listener_yaw,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::settings::filter::Filter;

    #[test]
    fn spacing_sets_the_span() {
        let equilateral = Settings::typed(Filter::Xtc, "speaker-spacing=2 distance=2");
        assert!((equilateral.effective_span() - 60.0).abs() < 1e-9);
    }
}

//! The feed-forward networks of Atal and Schroeder, and of Sibbald, as given in Sibbald's
//! "Transaural acoustic crosstalk cancellation".
//!
//! Each channel is fed across to the other through `-xA / S`. Both channels then pass
//!
//! ```text
//! G = T · S / (S² - x²A²)
//! ```
//!
//! `S` is the direct path and `A` the cross path of a distant source. The crosstalk factor `x` is
//! the extra loss in the cross path of a near source; Atal and Schroeder have `x = 1`. The target
//! `T` is 1 for Sibbald's unity gain, and `S` for his S-gain. The whole network equals `T` times
//! the inverse of the plant `[S, xA; xA, S]`, and that is how it is computed here.

use super::shuffler::exact_feeds;
use crate::geometry::Point;
use crate::head::Sphere;
use crate::matrix::Column;
use crate::problem::Problem;
use crate::settings::Settings;

pub(super) fn schroeder(problem: &mut Problem) -> Vec<Column> {
    network(problem, 1.0, 1.0)
}

pub(super) fn sibbald(problem: &mut Problem) -> Vec<Column> {
    let [left_speaker, right_speaker] = problem.scene.speakers;
    let left_factor = crosstalk_factor(problem.settings, left_speaker, 0);
    let right_factor = crosstalk_factor(problem.settings, right_speaker, 1);
    network(problem, left_factor, right_factor)
}

/// Sibbald's `x` for a speaker whose direct path goes to the left (0) or the right (1) ear.
///
/// He gives one figure and no formula. Unless the settings give `x`, it is a sphere's cross path
/// over its direct path at 0 Hz, which meets his figure.
pub(crate) fn crosstalk_factor(settings: &Settings, speaker: Point, direct_ear: usize) -> f64 {
    if settings.crosstalk_factor >= 0.0 {
        return settings.crosstalk_factor;
    }
    let gains = Sphere::usual(settings.head_radius).still(speaker);
    let cross_ear = 1 - direct_ear;
    gains[cross_ear] / gains[direct_ear]
}

/// The network with these crosstalk factors for the left and the right speaker.
fn network(problem: &Problem, left_factor: f64, right_factor: f64) -> Vec<Column> {
    let mut plant = problem.scene.distant_plant();
    for (paths, hz) in plant.iter_mut().zip(problem.scene.grid.frequencies()) {
        // As Cooper and Bauck advise, the treble is not fed across. Heads differ too much there
        // for it to cancel anything.
        let fade = problem.band.treble_fade(hz);
        paths.m21 *= left_factor * fade;
        paths.m12 *= right_factor * fade;
    }
    exact_feeds(problem, &plant)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::point_at;
    use crate::settings::Filter;

    #[test]
    fn the_factor_meets_sibbalds_figure_and_falls_as_the_speaker_comes_nearer() {
        let mut settings = Settings::new(Filter::Xtc);
        settings.head_radius = 0.09;
        for (meters, expected) in [(2.0, 0.937), (1.0, 0.879), (0.5, 0.780)] {
            let left_speaker = point_at(30.0, 0.0, meters);
            let factor = crosstalk_factor(&settings, left_speaker, 0);
            assert!((factor - expected).abs() < 0.001, "{factor} at {meters} m");
        }
    }
}

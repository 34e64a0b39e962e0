//! Evening out the speakers for a listener who is nearer to one of them.

use crate::geometry::{Pose, SOUND_SPEED};
use crate::plan::Output;
use crate::settings::Settings;

/// Delays and attenuates the nearer speaker, so that it seems as far away as the other.
pub(crate) fn align(settings: &Settings, outputs: &mut [Output]) {
    let [left, right] = distances(settings);
    let farthest = left.max(right);
    for (output, distance) in outputs.iter_mut().zip([left, right]) {
        output.gain *= distance / farthest;
        output.delay = (farthest - distance) / SOUND_SPEED;
    }
}

/// `(left - right) / (left + right)` of the gains that [`align`] gives the speakers.
pub(super) fn imbalance(settings: &Settings) -> f64 {
    let [left, right] = distances(settings);
    (left - right) / (left + right)
}

/// Meters from the listener to the left and the right speaker.
fn distances(settings: &Settings) -> [f64; 2] {
    let pose = Pose::of(settings);
    settings.speakers().map(|speaker| pose.sees(speaker).norm())
}

//! Choosing one distance, for a head that was measured at several.
//!
//! The sources at one distance form a shell. Directions are blended only within a shell.

use std::collections::BTreeMap;

use crate::files::measurement::Measurement;
use crate::matrix::LEFT;

/// How finely distances are told apart. Each shell is 9% farther than the last.
const SHELLS_PER_DOUBLING: f64 = 8.0;
/// Fewer directions than this are no shell. They are a few speakers in a room, and all are kept.
const MIN_DIRECTIONS: usize = 12;

/// Keeps the shell with the most directions, and of equals the one nearest a meter.
pub(super) fn keep_fullest(responses: &mut Vec<Measurement>) {
    let mut directions_by_shell: BTreeMap<i32, usize> = BTreeMap::new();
    for response in responses.iter() {
        let was_measured = response.ears[LEFT].iter().any(|&tap| tap != 0.0);
        if was_measured {
            *directions_by_shell.entry(shell_of(response)).or_default() += 1;
        }
    }
    let fullest = directions_by_shell
        .into_iter()
        .max_by_key(|&(shell, directions)| (directions, -shell.abs()));
    if let Some((shell, directions)) = fullest
        && directions >= MIN_DIRECTIONS
    {
        // The shells on either side stay too, since a measured radius wanders.
        responses.retain(|response| shell_of(response).abs_diff(shell) <= 1);
    }
}

/// The number of a response's shell. Shell 0 is at one meter.
fn shell_of(response: &Measurement) -> i32 {
    let meters = response.source.map_or(1.0, |source| source.norm());
    (meters.log2() * SHELLS_PER_DOUBLING).round() as i32
}

//! Left and right, as indexes of speakers and of ears.

pub(super) const LEFT: usize = 0;
pub(super) const RIGHT: usize = 1;
pub(super) const SIDE_NAMES: [&str; 2] = ["left", "right"];

/// A signal at the left ear, and one at the right.
pub(super) type AtEars = [Vec<f64>; 2];

/// Something for each path from a speaker to an ear, indexed as `[speaker][ear]`.
pub(super) type Paths<T> = [[T; 2]; 2];

/// Calls `value_of(speaker, ear)` for each of the four paths.
pub(super) fn each_path<T>(value_of: impl Fn(usize, usize) -> T) -> Paths<T> {
    [
        [value_of(LEFT, LEFT), value_of(LEFT, RIGHT)],
        [value_of(RIGHT, LEFT), value_of(RIGHT, RIGHT)],
    ]
}

/// The largest magnitude in any of the paths.
pub(super) fn peak(paths: &Paths<Vec<f64>>) -> f64 {
    let taps = paths.as_flattened().iter().flatten();
    taps.map(|tap| tap.abs()).fold(0.0, f64::max)
}

//! Left and right, as indexes of speakers and of ears.

pub(super) const LEFT: usize = 0;
pub(super) const RIGHT: usize = 1;
pub(super) const SIDE_NAMES: [&str; 2] = ["left", "right"];

/// A signal at each microphone. Of two, the left ear's is first.
pub(super) type AtEars = Vec<Vec<f64>>;

/// Something for each path from a speaker to a microphone, indexed as `[speaker][microphone]`.
pub(super) type Paths<T> = [Vec<T>; 2];

/// Makes something of each path's samples.
pub(super) fn each_path<T>(paths: &Paths<Vec<f64>>, make: impl Fn(&[f64]) -> T) -> Paths<T> {
    let of_speaker = |ears: &AtEars| ears.iter().map(|path| make(path)).collect();
    paths.each_ref().map(of_speaker)
}

/// The largest magnitude in any of the paths.
pub(super) fn peak(paths: &Paths<Vec<f64>>) -> f64 {
    let taps = paths.iter().flatten().flatten();
    taps.map(|tap| tap.abs()).fold(0.0, f64::max)
}

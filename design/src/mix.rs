//! Matrices of plain gains, between channels or between left/right and mid/side.
//!
//! The mid is `(L + R) / 2` and the side is `(L - R) / 2`.

/// A matrix of gains with one row for each output, and in each row one gain for each input.
pub type Mix = Vec<Vec<f64>>;

/// The mix that changes nothing.
pub(crate) fn identity(channels: usize) -> Mix {
    let mut mix = vec![vec![0.0; channels]; channels];
    for (channel, gains) in mix.iter_mut().enumerate() {
        gains[channel] = 1.0;
    }
    mix
}

/// Each input's gain in the mid of a mix to left and right.
pub(crate) fn mid_of(stereo: &[Vec<f64>]) -> Vec<f64> {
    let gains = stereo[0].iter().zip(&stereo[1]);
    gains.map(|(left, right)| 0.5 * (left + right)).collect()
}

/// Each input's gain in the side of a mix to left and right.
pub(crate) fn side_of(stereo: &[Vec<f64>]) -> Vec<f64> {
    let gains = stereo[0].iter().zip(&stereo[1]);
    gains.map(|(left, right)| 0.5 * (left - right)).collect()
}

/// Turns a mix to left and right into a mix to mid and side.
pub(crate) fn to_mid_side(stereo: &[Vec<f64>]) -> Mix {
    vec![mid_of(stereo), side_of(stereo)]
}

/// The mix from mid and side back to left and right.
pub(crate) fn from_mid_side() -> Mix {
    vec![vec![1.0, 1.0], vec![1.0, -1.0]]
}

//! Matrices of plain gains, between channels or between left/right and mid/side.

/// For each result, the gain of each source.
pub type Mix = Vec<Vec<f64>>;

/// The mix that changes nothing.
pub(crate) fn identity(count: usize) -> Mix {
    (0..count)
        .map(|row| {
            (0..count)
                .map(|column| f64::from(u8::from(row == column)))
                .collect()
        })
        .collect()
}

/// A mix to left and right, carried on to mid and side.
pub(crate) fn to_mid_side(stereo: &[Vec<f64>]) -> Mix {
    let combined = |sign: f64| {
        stereo[0]
            .iter()
            .zip(&stereo[1])
            .map(|(left, right)| 0.5 * (left + sign * right))
            .collect()
    };
    vec![combined(1.0), combined(-1.0)]
}

pub(crate) fn from_mid_side() -> Mix {
    vec![vec![1.0, 1.0], vec![1.0, -1.0]]
}

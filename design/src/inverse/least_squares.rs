//! The least-squares inverse filter (Mouchtaris, Eq. 14).
//!
//! `h = H⁺ · hx`
//!
//! `H` is the matrix that convolves with `Hi`, and `H⁺` is its pseudoinverse, in which singular
//! values under a tolerance count as zero. The same filter solves the normal equations
//! `HᵀH · h = Hᵀhx`, which are smaller. `HᵀH` is the Toeplitz matrix of `Hi`'s autocorrelation, and
//! its eigenvalues are the squares of `H`'s singular values. `Hᵀhx` is the cross-correlation of
//! `Hx` with `Hi`.
//!
//! Usually no singular value is under the tolerance. Then Levinson's recursion gives the filter in
//! a thousandth of the time that the eigenvectors take.

use super::levinson::levinson;
use super::pseudoinverse::Pseudoinverse;
use crate::grid::{Spectrum, Transform};
use crate::matrix::Complex;

/// Singular values under this fraction of the greatest possible one count as zero.
const TOLERANCE: f64 = 1e-4;

/// For each `wanted` response `Hx`, the filter of `taps` taps that comes nearest to giving it after
/// the `direct` path `Hi`. The transform must be long enough to hold every convolution.
pub(crate) fn solve_all(
    transform: &Transform,
    wanted: &[Spectrum],
    direct: &Spectrum,
    taps: usize,
) -> Vec<Vec<f64>> {
    let autocorrelation = correlation(transform, direct, direct, taps);
    let cross_correlations = wanted
        .iter()
        .map(|wanted| correlation(transform, wanted, direct, taps));

    // No singular value can exceed the peak of Hi's magnitude response.
    let peak_power = direct.iter().map(Complex::norm_sqr).fold(0.0, f64::max);
    let eigenvalue_floor = TOLERANCE.powi(2) * peak_power;

    if all_eigenvalues_exceed(&autocorrelation, eigenvalue_floor) {
        cross_correlations
            .map(|cross| levinson(&autocorrelation, &cross).unwrap_or(vec![0.0; taps]))
            .collect()
    } else {
        let pseudoinverse = Pseudoinverse::new(&autocorrelation, eigenvalue_floor);
        cross_correlations
            .map(|cross| pseudoinverse.solve(&cross))
            .collect()
    }
}

/// The correlation of two responses, for `late` following `early` by 0 to `lags - 1` samples.
fn correlation(
    transform: &Transform,
    late: &[Complex],
    early: &[Complex],
    lags: usize,
) -> Vec<f64> {
    let cross_spectrum = late
        .iter()
        .zip(early)
        .map(|(late, early)| late * early.conj())
        .collect();
    let mut correlation = transform.signal(cross_spectrum);
    correlation.truncate(lags);
    correlation
}

/// Whether every eigenvalue of a symmetric Toeplitz matrix is above a floor. That is so exactly
/// when the matrix is still positive definite with the floor taken off its diagonal.
fn all_eigenvalues_exceed(first_row: &[f64], floor: f64) -> bool {
    let mut lowered = first_row.to_vec();
    lowered[0] -= floor;
    // Any right side will do.
    levinson(&lowered, first_row).is_some()
}

#[cfg(test)]
mod tests {
    use nalgebra::{DMatrix, DVector};

    use super::*;

    fn convolution_matrix(response: &[f64], taps: usize) -> DMatrix<f64> {
        let mut matrix = DMatrix::zeros(response.len() + taps - 1, taps);
        for column in 0..taps {
            for (lag, &value) in response.iter().enumerate() {
                matrix[(column + lag, column)] = value;
            }
        }
        matrix
    }

    fn assert_equals_the_pseudoinverse_by_svd(direct: &[f64], taps: usize) {
        let transform = Transform::new(256);
        let direct_spectrum = transform.spectrum(direct.to_vec());
        let magnitudes = direct_spectrum.iter().map(|value| value.norm());
        let tolerance = TOLERANCE * magnitudes.fold(0.0, f64::max);

        let matrix = convolution_matrix(direct, taps);
        let wanted = DVector::from_fn(matrix.nrows(), |row, _| (row as f64).sin());
        let expected = matrix.pseudo_inverse(tolerance).unwrap() * &wanted;

        let wanted_spectrum = transform.spectrum(wanted.as_slice().to_vec());
        let found = solve_all(&transform, &[wanted_spectrum], &direct_spectrum, taps).remove(0);
        let error = DVector::from_vec(found) - &expected;
        assert!(error.norm() < 1e-5 * expected.norm(), "{taps} taps");
    }

    #[test]
    fn levinson_equals_the_pseudoinverse_by_svd() {
        assert_equals_the_pseudoinverse_by_svd(&[0.4, 1.0, -0.3], 16);
    }

    #[test]
    fn dropping_eigenvalues_equals_the_pseudoinverse_by_svd() {
        // A bell curve has next to no treble, so some singular values are under the tolerance.
        let bell: Vec<f64> = (-12..=12)
            .map(|n| (-f64::from(n * n) / 8.0).exp())
            .collect();
        assert_equals_the_pseudoinverse_by_svd(&bell, 40);
        assert_equals_the_pseudoinverse_by_svd(&bell, 41);
    }
}

//! `h = H⁺ hx`, the pseudoinverse of the convolution matrix by truncated SVD (Mouchtaris, Eq. 14).
//!
//! `H`'s singular values are the roots of the eigenvalues of `HᵀH`, the Toeplitz matrix of `Hi`'s autocorrelation.
//! When none is under the tolerance, Levinson's recursion gives the same filter in a thousandth of the time.

use nalgebra::{DMatrix, DVector};

use crate::grid::{Spectrum, Transform};

/// Singular values under this part of the greatest possible one count as zero.
const TOLERANCE: f64 = 1e-4;

/// One filter for each wanted response. The transform is long enough to hold every convolution.
pub(crate) fn solve_all(
    transform: &Transform,
    wanted: &[Spectrum],
    direct: &Spectrum,
    taps: usize,
) -> Vec<Vec<f64>> {
    let correlation = |other: &Spectrum| {
        let mut lags = transform.signal(
            other
                .iter()
                .zip(direct)
                .map(|(other, direct)| other * direct.conj())
                .collect(),
        );
        lags.truncate(taps);
        lags
    };
    let (own, crossed) = (correlation(direct), wanted.iter().map(correlation));
    let floor = TOLERANCE.powi(2)
        * direct
            .iter()
            .map(|value| value.norm_sqr())
            .fold(0.0, f64::max);

    // Every eigenvalue is above the floor exactly when the matrix less the floor is positive definite.
    let mut lowered = own.clone();
    lowered[0] -= floor;
    if levinson(&lowered, &own).is_some() {
        return crossed
            .map(|crossed| levinson(&own, &crossed).unwrap_or_else(|| vec![0.0; taps]))
            .collect();
    }
    let halves = [1.0, -1.0].map(|parity| Half::new(&own, parity));
    let truncated = |crossed: Vec<f64>| {
        let [even, odd] = halves.each_ref().map(|half| half.solve(&crossed, floor));
        even.iter().zip(odd).map(|(even, odd)| even + odd).collect()
    };
    crossed.map(truncated).collect()
}

/// Solves the symmetric Toeplitz system with this first row; none if it is not positive definite.
fn levinson(row: &[f64], right: &[f64]) -> Option<Vec<f64>> {
    let (mut predictor, mut error, mut solution) = (vec![1.0], row[0], Vec::new());
    for (order, wanted) in right.iter().enumerate() {
        let lagged = |values: &[f64]| {
            values
                .iter()
                .zip(row[..=order].iter().rev())
                .map(|(a, b)| a * b)
                .sum::<f64>()
        };
        if order > 0 {
            let reflection = -lagged(&predictor) / error;
            predictor.push(0.0);
            predictor = predictor
                .iter()
                .zip(predictor.iter().rev())
                .map(|(a, b)| a + reflection * b)
                .collect();
            error *= 1.0 - reflection * reflection;
        }
        if error <= 0.0 {
            return None;
        }
        let step = (wanted - lagged(&solution)) / error;
        solution.push(0.0);
        solution
            .iter_mut()
            .zip(predictor.iter().rev())
            .for_each(|(value, weight)| *value += step * weight);
    }
    Some(solution)
}

/// The even or the odd eigenvectors. A symmetric Toeplitz matrix has no others, and two halves cost a quarter.
struct Half {
    parity: f64,
    eigen: nalgebra::SymmetricEigen<f64, nalgebra::Dyn>,
}

impl Half {
    fn new(row: &[f64], parity: f64) -> Self {
        let last = row.len() - 1;
        let entry = |i: usize, j: usize| {
            2.0 * Self::weight(i, last)
                * Self::weight(j, last)
                * (row[i.abs_diff(j)] + parity * row[last - i - j])
        };
        Self {
            parity,
            eigen: DMatrix::from_fn(last / 2 + 1, last / 2 + 1, entry).symmetric_eigen(),
        }
    }

    /// Makes a unit vector of a tap and its mirror image, which in the middle are one.
    fn weight(index: usize, last: usize) -> f64 {
        if 2 * index == last {
            0.5
        } else {
            std::f64::consts::FRAC_1_SQRT_2
        }
    }

    fn solve(&self, right: &[f64], floor: f64) -> Vec<f64> {
        let last = right.len() - 1;
        let folded = |index: usize, _| {
            Self::weight(index, last) * (right[index] + self.parity * right[last - index])
        };
        let mut weights = self
            .eigen
            .eigenvectors
            .tr_mul(&DVector::from_fn(last / 2 + 1, folded));
        weights.zip_apply(&self.eigen.eigenvalues, |weight, value| {
            *weight = if value > floor { *weight / value } else { 0.0 }
        });
        let mut solution = vec![0.0; right.len()];
        for (index, value) in (&self.eigen.eigenvectors * weights).iter().enumerate() {
            solution[index] += Self::weight(index, last) * value;
            solution[last - index] += Self::weight(index, last) * value * self.parity;
        }
        solution
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_ways_equal_the_pseudoinverse_by_svd() {
        let dull: Vec<f64> = (-12..=12)
            .map(|n| (-f64::from(n * n) / 8.0).exp())
            .collect();
        for (direct, taps) in [(vec![0.4, 1.0, -0.3], 16), (dull.clone(), 40), (dull, 41)] {
            let (transform, rows) = (Transform::new(256), direct.len() + taps - 1);
            let wanted = DVector::from_fn(rows, |row, _| (row as f64).sin());
            let matrix = DMatrix::from_fn(rows, taps, |row, column| {
                *direct.get(row.wrapping_sub(column)).unwrap_or(&0.0)
            });
            let spectrum = transform.spectrum(direct);
            let greatest = spectrum
                .iter()
                .map(|value| value.norm())
                .fold(0.0, f64::max);
            let expected = matrix.pseudo_inverse(TOLERANCE * greatest).unwrap() * &wanted;
            let found = solve_all(
                &transform,
                &[transform.spectrum(wanted.as_slice().to_vec())],
                &spectrum,
                taps,
            )
            .remove(0);
            assert!((DVector::from_vec(found) - &expected).norm() < 1e-5 * expected.norm());
        }
    }
}

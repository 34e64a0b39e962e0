//! The pseudoinverse of a symmetric Toeplitz matrix, with its small eigenvalues dropped.
//!
//! `x = Σ v · (vᵀb) / λ`, over the eigenvectors `v` whose eigenvalue `λ` is above a floor.
//!
//! Such a matrix looks the same with its rows and columns reversed. So its eigenvectors can all be
//! taken as even or odd about their middle (Cantoni and Butler, 1976), and each kind is found from
//! a matrix of half the size. The two halves cost a quarter of the whole.

use std::f64::consts::FRAC_1_SQRT_2;

use nalgebra::{DMatrix, DVector, Dyn, SymmetricEigen};

pub(super) struct Pseudoinverse {
    even: Half,
    odd: Half,
    eigenvalue_floor: f64,
}

impl Pseudoinverse {
    pub(super) fn new(first_row: &[f64], eigenvalue_floor: f64) -> Self {
        Self {
            even: Half::new(first_row, 1.0),
            odd: Half::new(first_row, -1.0),
            eigenvalue_floor,
        }
    }

    pub(super) fn solve(&self, right_side: &[f64]) -> Vec<f64> {
        let even = self.even.solve(right_side, self.eigenvalue_floor);
        let odd = self.odd.solve(right_side, self.eigenvalue_floor);
        even.iter().zip(odd).map(|(even, odd)| even + odd).collect()
    }
}

/// The even or the odd eigenvectors, each given by its first half.
struct Half {
    /// The sign between a tap and its mirror image: 1 for even, -1 for odd.
    parity: f64,
    eigen: SymmetricEigen<f64, Dyn>,
}

impl Half {
    fn new(first_row: &[f64], parity: f64) -> Self {
        let last = first_row.len() - 1;
        let size = last / 2 + 1;
        let folded_matrix = DMatrix::from_fn(size, size, |row, column| {
            let direct = first_row[row.abs_diff(column)];
            let mirrored = first_row[last - row - column];
            2.0 * fold_weight(row, last) * fold_weight(column, last) * (direct + parity * mirrored)
        });
        Self {
            parity,
            eigen: folded_matrix.symmetric_eigen(),
        }
    }

    /// The even or the odd part of the solution, at its full length.
    fn solve(&self, right_side: &[f64], eigenvalue_floor: f64) -> Vec<f64> {
        let eigenvectors = &self.eigen.eigenvectors;
        let mut coefficients = eigenvectors.tr_mul(&self.fold(right_side));
        for (coefficient, &eigenvalue) in coefficients.iter_mut().zip(&self.eigen.eigenvalues) {
            if eigenvalue > eigenvalue_floor {
                *coefficient /= eigenvalue;
            } else {
                *coefficient = 0.0;
            }
        }
        self.unfold(&(eigenvectors * coefficients), right_side.len())
    }

    /// Combines each tap of the first half with its mirror image.
    fn fold(&self, whole: &[f64]) -> DVector<f64> {
        let last = whole.len() - 1;
        DVector::from_fn(last / 2 + 1, |index, _| {
            fold_weight(index, last) * (whole[index] + self.parity * whole[last - index])
        })
    }

    /// Spreads each value back over a tap and its mirror image.
    fn unfold(&self, folded: &DVector<f64>, length: usize) -> Vec<f64> {
        let last = length - 1;
        let mut whole = vec![0.0; length];
        for (index, value) in folded.iter().enumerate() {
            let share = fold_weight(index, last) * value;
            whole[index] += share;
            whole[last - index] += share * self.parity;
        }
        whole
    }
}

/// The weight that makes a unit vector of a tap and its mirror image. The middle tap of an odd
/// length is its own image, so it is counted twice.
fn fold_weight(index: usize, last: usize) -> f64 {
    if 2 * index == last {
        0.5
    } else {
        FRAC_1_SQRT_2
    }
}

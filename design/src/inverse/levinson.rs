//! Levinson's recursion (1947), which solves a symmetric Toeplitz system in `n²` steps.
//!
//! It solves the system's top left corner, and grows that by one row and column at a time. Beside
//! the solution it keeps the prediction error filter `a`, which the matrix turns into
//! `(E, 0, ..., 0)`. By symmetry the matrix turns the reverse of `a` into `(0, ..., 0, E)`. So a
//! multiple of that reverse mends the newest row, and disturbs no row above it. That one move
//! extends both `a` and the solution.

use crate::stop;

/// Solves the system whose matrix has this first row. None if the matrix is not positive definite,
/// which shows as a prediction error `E` that is not positive.
pub(super) fn levinson(first_row: &[f64], right_side: &[f64]) -> Option<Vec<f64>> {
    let mut predictor = vec![1.0];
    let mut prediction_error = first_row[0];
    let mut solution = Vec::with_capacity(right_side.len());
    for (order, wanted) in right_side.iter().enumerate() {
        stop::checkpoint();
        // The newest row, read from its diagonal back to its start.
        let lags = &first_row[..=order];
        if order > 0 {
            let reflection = -newest_row_times(lags, &predictor) / prediction_error;
            predictor = extend_predictor(predictor, reflection);
            prediction_error *= 1.0 - reflection * reflection;
        }
        if prediction_error <= 0.0 {
            return None;
        }

        let step = (wanted - newest_row_times(lags, &solution)) / prediction_error;
        solution.push(0.0);
        for (value, coefficient) in solution.iter_mut().zip(predictor.iter().rev()) {
            *value += step * coefficient;
        }
    }
    Some(solution)
}

/// The product of the newest row with a vector, which is taken to end in a zero.
fn newest_row_times(lags: &[f64], vector: &[f64]) -> f64 {
    vector
        .iter()
        .zip(lags.iter().rev())
        .map(|(value, lag)| value * lag)
        .sum()
}

/// The prediction error filter of the next order.
fn extend_predictor(mut predictor: Vec<f64>, reflection: f64) -> Vec<f64> {
    predictor.push(0.0);
    predictor
        .iter()
        .zip(predictor.iter().rev())
        .map(|(forward, backward)| forward + reflection * backward)
        .collect()
}

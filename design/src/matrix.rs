//! Two-by-two complex matrices, one per frequency, and their columns.

pub use realfft::num_complex::Complex64 as Complex;

/// The index of the left ear or speaker.
pub(crate) const LEFT: usize = 0;
/// The index of the right ear or speaker.
pub(crate) const RIGHT: usize = 1;

/// Rows are outputs, columns are inputs.
pub(crate) type Matrix = nalgebra::Matrix2<Complex>;
/// A left and a right value.
pub(crate) type Pair = nalgebra::Vector2<Complex>;
/// The response from one input to the two speakers or the two ears, at each frequency.
pub(crate) type Column = Vec<Pair>;

/// Converts between left/right and mid/side, on inputs and outputs alike. It is its own inverse.
///
/// The result is `S · M · S / 2`, where `S = [1, 1; 1, -1]`.
pub(crate) fn shuffle(m: &Matrix) -> Matrix {
    let top_sum = m.m11 + m.m12;
    let top_difference = m.m11 - m.m12;
    let bottom_sum = m.m21 + m.m22;
    let bottom_difference = m.m21 - m.m22;
    let doubled = Matrix::new(
        top_sum + bottom_sum,
        top_difference + bottom_difference,
        top_sum - bottom_sum,
        top_difference - bottom_difference,
    );
    doubled.scale(0.5)
}

/// The square of the largest singular value: the most that any input's power is raised.
///
/// That is the larger eigenvalue of `MᴴM`, which at this size has a closed form.
pub(crate) fn largest_power(m: &Matrix) -> f64 {
    let left_power = m.m11.norm_sqr() + m.m21.norm_sqr();
    let right_power = m.m12.norm_sqr() + m.m22.norm_sqr();
    let cross_term = m.m11.conj() * m.m12 + m.m21.conj() * m.m22;
    let discriminant = 0.25 * (left_power - right_power).powi(2) + cross_term.norm_sqr();
    0.5 * (left_power + right_power) + discriminant.sqrt()
}

/// A quotient that stays finite where a measurement is silent.
pub(crate) fn divide(numerator: Complex, denominator: Complex) -> Complex {
    /// Heads are scaled to a level of about 1, so this is 240 dB under any real response.
    const POWER_FLOOR: f64 = 1e-24;
    numerator * denominator.conj() / (denominator.norm_sqr() + POWER_FLOOR)
}

/// The inverse, or zero where there is none.
pub(crate) fn inverse(m: &Matrix) -> Matrix {
    let adjugate = Matrix::new(m.m22, -m.m12, -m.m21, m.m11);
    let determinant = m.m11 * m.m22 - m.m12 * m.m21;
    adjugate * divide(Complex::ONE, determinant)
}

/// The number of magnitude 1 with the same phase. Zero has no phase, and gives 1.
pub(crate) fn phase_of(value: Complex) -> Complex {
    let magnitude = value.norm_sqr().sqrt();
    if magnitude > 1e-150 {
        value / magnitude
    } else {
        Complex::ONE
    }
}

/// A pair of plain gains.
pub(crate) fn real_pair([left, right]: [f64; 2]) -> Pair {
    Pair::new(left.into(), right.into())
}

/// A column, from the spectra at the left and the right output.
pub(crate) fn from_rows(left: &[Complex], right: &[Complex]) -> Column {
    left.iter()
        .zip(right)
        .map(|(left, right)| Pair::new(*left, *right))
        .collect()
}

/// The spectrum at a column's [`LEFT`] or [`RIGHT`] output.
pub(crate) fn row(column: &[Pair], side: usize) -> Vec<Complex> {
    column.iter().map(|pair| pair[side]).collect()
}

/// A matrix for each frequency, from the columns of the left and the right input.
pub(crate) fn from_columns(left: &[Pair], right: &[Pair]) -> Vec<Matrix> {
    left.iter()
        .zip(right)
        .map(|(left, right)| Matrix::new(left[LEFT], right[LEFT], left[RIGHT], right[RIGHT]))
        .collect()
}

/// The product at each frequency, left by left and right by right.
pub(crate) fn multiply_columns(a: &[Pair], b: &[Pair]) -> Column {
    a.iter().zip(b).map(|(a, b)| a.component_mul(b)).collect()
}

/// The quotient at each frequency, left by left and right by right.
pub(crate) fn divide_columns(a: &[Pair], b: &[Pair]) -> Column {
    a.iter().zip(b).map(|(a, b)| a.zip_map(b, divide)).collect()
}

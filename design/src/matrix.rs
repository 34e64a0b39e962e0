//! Two-by-two complex matrices, one per frequency.

pub(crate) use realfft::num_complex::Complex64 as Complex;

/// Rows are outputs, columns are inputs.
pub(crate) type Matrix = nalgebra::Matrix2<Complex>;
/// A left and a right value.
pub(crate) type Pair = nalgebra::Vector2<Complex>;

/// Converts between left/right and mid/side, on inputs and outputs alike. It is its own inverse.
pub(crate) fn shuffle(m: &Matrix) -> Matrix {
    let (top, bottom) = (
        [m.m11 + m.m12, m.m11 - m.m12],
        [m.m21 + m.m22, m.m21 - m.m22],
    );
    Matrix::new(
        top[0] + bottom[0],
        top[1] + bottom[1],
        top[0] - bottom[0],
        top[1] - bottom[1],
    )
    .scale(0.5)
}

/// The square of the largest singular value: the most that any input's power is raised.
pub(crate) fn largest_power(m: &Matrix) -> f64 {
    let (first, second) = (
        m.m11.norm_sqr() + m.m21.norm_sqr(),
        m.m12.norm_sqr() + m.m22.norm_sqr(),
    );
    let overlap = (m.m11.conj() * m.m12 + m.m21.conj() * m.m22).norm_sqr();
    0.5 * (first + second) + (0.25 * (first - second).powi(2) + overlap).sqrt()
}

/// A quotient that stays finite where a measurement is silent. Heads are scaled to about 1.
pub(crate) fn divide(numerator: Complex, denominator: Complex) -> Complex {
    numerator * denominator.conj() / (denominator.norm_sqr() + 1e-24)
}

/// The inverse, or zero where there is none.
pub(crate) fn inverse(m: &Matrix) -> Matrix {
    Matrix::new(m.m22, -m.m12, -m.m21, m.m11) * divide(Complex::ONE, m.m11 * m.m22 - m.m12 * m.m21)
}

/// The number of size 1 with the same phase.
pub(crate) fn phase_of(value: Complex) -> Complex {
    let size = value.norm_sqr().sqrt();
    if size > 1e-150 {
        value / size
    } else {
        Complex::ONE
    }
}

/// One input's way to the two speakers or the two ears, at each frequency.
pub(crate) type Column = Vec<Pair>;

pub(crate) fn real_pair([left, right]: [f64; 2]) -> Pair {
    Pair::new(left.into(), right.into())
}

pub(crate) fn from_rows(left: &[Complex], right: &[Complex]) -> Column {
    left.iter()
        .zip(right)
        .map(|(left, right)| Pair::new(*left, *right))
        .collect()
}

/// The left (0) or right (1) half of a column.
pub(crate) fn row(column: &[Pair], row: usize) -> Vec<Complex> {
    column.iter().map(|pair| pair[row]).collect()
}

pub(crate) fn from_columns(left: &[Pair], right: &[Pair]) -> Vec<Matrix> {
    left.iter()
        .zip(right)
        .map(|(left, right)| Matrix::new(left.x, right.x, left.y, right.y))
        .collect()
}

pub(crate) fn multiply_columns(a: &[Pair], b: &[Pair]) -> Column {
    a.iter().zip(b).map(|(a, b)| a.component_mul(b)).collect()
}

pub(crate) fn divide_columns(a: &[Pair], b: &[Pair]) -> Column {
    a.iter().zip(b).map(|(a, b)| a.zip_map(b, divide)).collect()
}

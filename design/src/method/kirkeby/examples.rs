//! The two networks of the paper's section 3: a span of 10 degrees, at 44.1 kHz.

use std::f64::consts::PI;

use super::*;
use crate::files::mit_kemar;
use crate::geometry::point_at;
use crate::grid::{Grid, Spectrum};
use crate::head::{Head, Sphere};
use crate::matrix::{Complex, Pair, row};

const RATE: f64 = 44100.0;
const FIGURE_4: &str = "13230:0.01,19845:1";
const FIGURE_8: &str = "5500:0.01,6615:1,8820:1,10000:0.01,13230:0.01,19845:1";

/// The direct filter `H1` for a symmetric plant.
fn direct_filter(
    grid: &Grid,
    ears: &[Pair],
    target: &[Complex],
    beta: f64,
    shape: &str,
) -> Spectrum {
    let plant: Plant = ears
        .iter()
        .map(|ears| Matrix::new(ears.x, ears.y, ears.y, ears.x))
        .collect();
    let shape: Shape = shape.parse().unwrap();
    let efforts: Vec<f64> = grid
        .frequencies()
        .map(|hz| shape.magnitude(hz).powi(2))
        .collect();
    let left = target
        .iter()
        .map(|&value| Pair::new(value, Complex::ZERO))
        .collect();
    row(&regularized(&plant, beta, &efforts, &[left])[0], 0)
}

/// The highest level in dB between two parts of the Nyquist frequency.
fn peak(filter: &[Complex], from: f64, to: f64) -> f64 {
    let bin = |part: f64| (part * (filter.len() - 1) as f64) as usize;
    20.0 * filter[bin(from)..=bin(to)]
        .iter()
        .map(|value| value.norm())
        .fold(0.0, f64::max)
        .log10()
}

/// How many dB more of the bass lies after the modeling delay than before it.
fn forward_bass(grid: &Grid, filter: &[Complex]) -> f64 {
    let bass = filter
        .iter()
        .zip(grid.frequencies())
        .map(|(value, hz)| value * (-(hz / 300.0).powi(2)).exp());
    let taps = grid.whole.signal(bass.collect());
    let energy = |taps: &[f64]| taps.iter().map(|tap| tap * tap).sum::<f64>();
    let (after, before) = taps.split_at(taps.len() / 2);
    10.0 * (energy(&after[64..]) / energy(&before[..before.len() - 64])).log10()
}

#[test]
fn the_sphere_loses_its_peak_and_its_bass_decays_forward() {
    let grid = Grid::new(RATE, 1024);
    let hanning: Spectrum = grid
        .frequencies()
        .map(|hz| (1.0 + (2.0 * PI * hz / RATE).cos()).into())
        .collect();
    let sphere = Sphere::usual(0.09).ears(point_at(5.0, 0.0, 1.0), &grid);
    let ears: Column = sphere
        .iter()
        .zip(&hanning)
        .map(|(ears, pulse)| ears * *pulse)
        .collect();
    let [bare, tamed] =
        [0.0, 0.05].map(|beta| direct_filter(&grid, &ears, &hanning, beta, FIGURE_4));
    let figures = [
        peak(&bare, 0.7, 0.99),
        peak(&tamed, 0.7, 1.0),
        peak(&tamed, 0.1, 0.5),
        forward_bass(&grid, &tamed),
    ];
    println!("peak before, after, in the midrange; bass forward: {figures:.1?} dB");
    assert!(
        figures[0] - figures[1] > 3.0 && figures[1] < figures[2],
        "{figures:?}"
    );
    assert!(figures[3] > 15.0, "{figures:?}");
}

#[test]
fn kemar_loses_its_peaks_and_its_bass_decays_backward() {
    let Some(file) = mit_kemar() else { return };
    let (grid, measured) = (Grid::new(RATE, 2048), file.nearest(point_at(5.0, 0.0, 1.0)));
    let [direct, cross] = [0, 1].map(|ear| {
        let taps = measured.ears[ear]
            .iter()
            .map(|&tap| f64::from(tap) * file.scale)
            .collect();
        grid.delayed(&grid.whole.spectrum(taps), measured.delays[ear])
    });
    let (ears, flat) = (
        crate::matrix::from_rows(&direct, &cross),
        vec![Complex::ONE; grid.bins()],
    );
    let [bare, tamed] = [0.0, 0.5].map(|beta| direct_filter(&grid, &ears, &flat, beta, FIGURE_8));
    let lost = |from, to| peak(&bare, from, to) - peak(&tamed, from, to);
    let figures = [
        lost(0.3, 0.4),
        lost(0.9, 1.0),
        forward_bass(&grid, &tamed),
        peak(&tamed, 0.0, 0.0) - peak(&tamed, 0.1, 0.1),
    ];
    println!("two peaks lost; bass forward; 0 Hz over a tenth of Nyquist: {figures:.1?} dB");
    assert!(figures[0] > 6.0 && figures[1] > 20.0, "{figures:?}");
    assert!(figures[2] < -15.0 && figures[3] > 50.0, "{figures:?}");
}

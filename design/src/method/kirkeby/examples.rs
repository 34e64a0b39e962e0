//! Tests of what the paper's section 3 claims for its two networks. Both are for a span of
//! 10 degrees, at 44.1 kHz.

use std::f64::consts::TAU;
use std::ops::RangeInclusive;

use super::{regularized_feeds, shape_powers};
use crate::files::{Measurements, read_mit_kemar};
use crate::geometry::{Point, point_at};
use crate::grid::{Grid, Spectrum};
use crate::head::{Head, Sphere};
use crate::matrix::{Column, Complex, Matrix, Pair, from_rows, row};
use crate::problem::Plant;

const RATE: f64 = 44100.0;
/// The shape factor of the sphere's network.
const FIGURE_4: &str = "13230:0.01,19845:1";
/// The shape factor of KEMAR's network.
const FIGURE_8: &str = "5500:0.01,6615:1,8820:1,10000:0.01,13230:0.01,19845:1";

fn left_speaker() -> Point {
    point_at(5.0, 0.0, 1.0)
}

/// The paper's `H1`, the filter from the left input to the left speaker.
///
/// `ears` is the response to the left speaker, and the right speaker is its mirror image.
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
    let shape_powers = shape_powers(&shape.parse().unwrap(), grid);
    let left_ear_only: Column = target
        .iter()
        .map(|&value| Pair::new(value, Complex::ZERO))
        .collect();
    let feeds = regularized_feeds(&plant, beta, &shape_powers, &[left_ear_only]);
    row(&feeds[0], 0)
}

/// The highest level in a band, which is given in fractions of the Nyquist frequency.
fn peak_db(filter: &[Complex], band: RangeInclusive<f64>) -> f64 {
    let nyquist_bin = (filter.len() - 1) as f64;
    let first = (band.start() * nyquist_bin) as usize;
    let last = (band.end() * nyquist_bin) as usize;
    let magnitudes = filter[first..=last].iter().map(|value| value.norm());
    20.0 * magnitudes.fold(0.0, f64::max).log10()
}

/// How much more of the bass comes after the modeling delay than before it.
fn forward_bass_db(grid: &Grid, filter: &[Complex]) -> f64 {
    const BASS_HZ: f64 = 300.0;
    /// The main pulse takes this many samples on either side, and counts for neither.
    const PULSE_SAMPLES: usize = 64;

    let bass: Spectrum = filter
        .iter()
        .zip(grid.frequencies())
        .map(|(value, hz)| value * (-(hz / BASS_HZ).powi(2)).exp())
        .collect();
    // The second half of the period is negative time.
    let taps = grid.whole.signal(bass);
    let middle = taps.len() / 2;
    let after = &taps[PULSE_SAMPLES..middle];
    let before = &taps[middle..taps.len() - PULSE_SAMPLES];
    10.0 * (energy(after) / energy(before)).log10()
}

fn energy(taps: &[f64]) -> f64 {
    taps.iter().map(|tap| tap * tap).sum()
}

/// Both ears' response to the left speaker, with nothing equalized, as in the paper.
fn measured_ears(file: &Measurements, grid: &Grid) -> Column {
    let measurement = file.nearest(left_speaker());
    let mut paths = Vec::new();
    for (taps, delay_seconds) in measurement.ears.iter().zip(measurement.delays) {
        let scaled = taps.iter().map(|&tap| f64::from(tap) * file.scale);
        let spectrum = grid.whole.spectrum(scaled.collect());
        paths.push(grid.delayed(&spectrum, delay_seconds));
    }
    from_rows(&paths[0], &paths[1])
}

#[test]
fn the_sphere_loses_its_peak_and_its_bass_decays_forward() {
    let grid = Grid::new(RATE, 1024);
    // The paper filters both the plant and the target by a Hanning pulse.
    let hanning: Spectrum = grid
        .frequencies()
        .map(|hz| Complex::from(1.0 + (TAU * hz / RATE).cos()))
        .collect();
    let mut ears = Sphere::usual(0.09).ears(left_speaker(), &grid);
    for (ears, pulse) in ears.iter_mut().zip(&hanning) {
        *ears *= *pulse;
    }
    let exact = direct_filter(&grid, &ears, &hanning, 0.0, FIGURE_4);
    let regularized = direct_filter(&grid, &ears, &hanning, 0.05, FIGURE_4);

    let exact_treble_db = peak_db(&exact, 0.7..=0.99);
    let treble_db = peak_db(&regularized, 0.7..=1.0);
    let midrange_db = peak_db(&regularized, 0.1..=0.5);
    let forward_db = forward_bass_db(&grid, &regularized);
    println!("sphere: the treble peak falls from {exact_treble_db:.1} to {treble_db:.1} dB");
    println!("sphere: the midrange peaks at {midrange_db:.1} dB");
    println!("sphere: the bass after the delay, over that before it, is {forward_db:.1} dB");
    assert!(exact_treble_db - treble_db > 9.0);
    assert!(midrange_db - treble_db > 10.0);
    assert!(forward_db > 27.5);
}

#[test]
fn mit_kemar_loses_its_peaks_and_its_bass_decays_backward() {
    let file = read_mit_kemar();
    let grid = Grid::new(RATE, 2048);
    let ears = measured_ears(&file, &grid);
    let flat = vec![Complex::ONE; grid.bins()];
    let exact = direct_filter(&grid, &ears, &flat, 0.0, FIGURE_8);
    let regularized = direct_filter(&grid, &ears, &flat, 0.5, FIGURE_8);

    let middle_drop_db = peak_db(&exact, 0.3..=0.4) - peak_db(&regularized, 0.3..=0.4);
    let top_drop_db = peak_db(&exact, 0.9..=1.0) - peak_db(&regularized, 0.9..=1.0);
    let forward_db = forward_bass_db(&grid, &regularized);
    let bass_boost_db = peak_db(&regularized, 0.0..=0.0) - peak_db(&regularized, 0.1..=0.1);
    println!("KEMAR: the two peaks fall by {middle_drop_db:.1} and {top_drop_db:.1} dB");
    println!("KEMAR: the bass after the delay, over that before it, is {forward_db:.1} dB");
    println!("KEMAR: 0 Hz is {bass_boost_db:.1} dB above a tenth of the Nyquist frequency");
    assert!(middle_drop_db > 25.5);
    assert!(top_drop_db > 54.5);
    assert!(forward_db < -23.5);
    assert!(bass_boost_db > 51.0);
}

//! Makes `table.bin` from the file in Debian's `libmysofa1`, and checks the stored one against it.
//!
//! To write it anew: `XTC_WRITE_TABLE=1 cargo test -p xtc-design kemar`.

use super::table::{
    BINS, LOWEST_RING_DEGREES, RING_SIZES, RING_SPACING_DEGREES, SPHERE_RADIUS, STORED_ONE, TABLE,
    ring_start,
};
use crate::files::{Measurements, read_mit_kemar};
use crate::geometry::{Point, point_at};
use crate::grid::{Grid, Spectrum};
use crate::head::model::Head;
use crate::head::sphere::Sphere;
use crate::matrix::{Complex, LEFT};

/// How much finer than the table the responses are computed, before they are averaged down.
const OVERSAMPLING: usize = 8;
/// How far the measuring loudspeaker stood.
const SOURCE_METERS: f64 = 1.4;
/// The ring at ear height.
const HORIZONTAL_RING: usize = 4;

/// The table's numbers, in their stored order.
fn generate() -> Vec<i16> {
    let file = read_mit_kemar();
    let grid = Grid::new(file.rate, 2 * (BINS - 1) * OVERSAMPLING);
    let ratios: Vec<Spectrum> = sources()
        .into_iter()
        .map(|source| ratio_to_sphere(&file, source, &grid))
        .collect();
    let common = common_response(&ratios, &grid);

    let mut numbers = Vec::new();
    for ratio in &ratios {
        let correction: Spectrum = ratio.iter().zip(&common).map(|(a, b)| a / b).collect();
        for bin in 0..BINS {
            let value = stored_value(&correction, bin);
            numbers.push(value.re.round() as i16);
            numbers.push(value.im.round() as i16);
        }
    }
    numbers
}

/// Where each of the table's directions was measured from.
fn sources() -> Vec<Point> {
    let mut sources = Vec::new();
    for (ring, size) in RING_SIZES.into_iter().enumerate() {
        let elevation = LOWEST_RING_DEGREES + RING_SPACING_DEGREES * ring as f64;
        for step in 0..size {
            let azimuth = 360.0 * step as f64 / size as f64;
            sources.push(point_at(azimuth, elevation, SOURCE_METERS));
        }
    }
    sources
}

/// The measured left ear over the sphere's left ear.
fn ratio_to_sphere(file: &Measurements, source: Point, grid: &Grid) -> Spectrum {
    let taps = &file.nearest(source).ears[LEFT];
    let taps = taps.iter().map(|&tap| tap.into()).collect();
    let measured = grid.whole.spectrum(taps);
    let sphere = Sphere::usual(SPHERE_RADIUS).ears(source, grid);
    measured
        .iter()
        .zip(sphere)
        .map(|(measured, sphere)| measured / sphere[LEFT])
        .collect()
}

/// What all directions share: the loudspeaker, the ear canal and the time of flight. It is the
/// minimum-phase response with their mean level in dB, delayed as the sound from the front is.
fn common_response(ratios: &[Spectrum], grid: &Grid) -> Spectrum {
    let mut mean_log_magnitude = Vec::new();
    for bin in 0..grid.bins() {
        let logarithms = ratios.iter().map(|ratio| ratio[bin].norm().max(1e-6).ln());
        mean_log_magnitude.push(logarithms.sum::<f64>() / ratios.len() as f64);
    }
    let undelayed = minimum_phase(&mean_log_magnitude, grid);
    let front = &ratios[ring_start(HORIZONTAL_RING)];
    let flight_seconds = grid.lag(front, &undelayed);
    grid.delayed(&undelayed, flight_seconds)
}

/// The minimum-phase response with a given log magnitude. Such a response has a causal cepstrum,
/// so the cepstrum's negative times are folded onto its positive ones.
fn minimum_phase(log_magnitude: &[f64], grid: &Grid) -> Spectrum {
    let log_spectrum = log_magnitude.iter().map(Complex::from).collect();
    let mut cepstrum = grid.whole.signal(log_spectrum);
    cepstrum.truncate(grid.bins());
    for value in &mut cepstrum[1..grid.bins() - 1] {
        *value *= 2.0;
    }
    let log_spectrum = grid.whole.spectrum(cepstrum);
    log_spectrum.into_iter().map(Complex::exp).collect()
}

/// The mean of an oversampled correction around one of the table's bins, in the table's units.
fn stored_value(correction: &[Complex], bin: usize) -> Complex {
    let center = bin * OVERSAMPLING;
    let first = center.saturating_sub(OVERSAMPLING / 2);
    let last = (center + OVERSAMPLING / 2).min(correction.len() - 1);
    let band = &correction[first..=last];
    band.iter().sum::<Complex>() * (STORED_ONE / band.len() as f64)
}

#[test]
fn the_table_is_what_mit_kemar_gives() {
    let numbers = generate();
    if std::env::var_os("XTC_WRITE_TABLE").is_some() {
        let path = concat!(env!("CARGO_MANIFEST_DIR"), "/src/head/kemar/table.bin");
        let bytes: Vec<u8> = numbers.into_iter().flat_map(i16::to_le_bytes).collect();
        std::fs::write(path, bytes).unwrap();
        return;
    }

    // A table of numbers near zero would pass the comparison below without meaning anything.
    let large = numbers.iter().filter(|number| number.abs() > 100).count();
    assert!(large > numbers.len() / 2);

    assert_eq!(TABLE.len(), 2 * numbers.len());
    for (bytes, number) in TABLE.chunks_exact(2).zip(numbers) {
        let stored = i16::from_le_bytes([bytes[0], bytes[1]]);
        assert!(stored.abs_diff(number) <= 1);
    }
}

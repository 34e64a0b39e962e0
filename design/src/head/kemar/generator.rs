//! Makes `table.bin` from the file in Debian's `libmysofa1`. To write it anew:
//! `XTC_WRITE_TABLE=1 cargo test -p xtc-design kemar`.

use super::{BINS, Head, LOWEST_RING, RADIUS, RING_SPACING, RINGS, Sphere, TABLE, UNIT};
use crate::files::read_mit_kemar;
use crate::geometry::point_at;
use crate::grid::{Grid, Spectrum};
use crate::matrix::Complex;

const OVERSAMPLING: usize = 8;

fn generate() -> Vec<i16> {
    let file = read_mit_kemar();
    let grid = Grid::new(file.rate, 2 * (BINS - 1) * OVERSAMPLING);
    let directions = RINGS.iter().enumerate().flat_map(|(ring, &count)| {
        let elevation = LOWEST_RING + RING_SPACING * ring as f64;
        (0..count).map(move |step| point_at(360.0 * step as f64 / count as f64, elevation, 1.4))
    });
    let over_sphere = |source| -> Spectrum {
        let taps = &file.nearest(source).ears[0];
        let measured = grid
            .whole
            .spectrum(taps.iter().map(|&tap| tap.into()).collect());
        measured
            .iter()
            .zip(Sphere::usual(RADIUS).ears(source, &grid))
            .map(|(value, ears)| value / ears.x)
            .collect()
    };
    let ratios: Vec<Spectrum> = directions.map(over_sphere).collect();

    // What all directions share is the loudspeaker, the ear canal and the time of flight.
    let common = minimum_phase(&grid, |bin| {
        ratios
            .iter()
            .map(|ratio| ratio[bin].norm().max(1e-6).ln())
            .sum::<f64>()
            / ratios.len() as f64
    });
    let flight = grid.lag(&ratios[RINGS[..4].iter().sum::<usize>()], &common);
    let common = grid.delayed(&common, flight);
    let row = |ratio: &Spectrum| {
        let value = |bin: usize| ratio[bin] / common[bin];
        let thinned = |center: usize| {
            let near = center.saturating_sub(OVERSAMPLING / 2)
                ..=(center + OVERSAMPLING / 2).min(ratio.len() - 1);
            near.clone().map(value).sum::<Complex>() * (UNIT / near.count() as f64)
        };
        let values = (0..BINS).map(|bin| thinned(bin * OVERSAMPLING));
        values
            .flat_map(|value| [value.re.round() as i16, value.im.round() as i16])
            .collect::<Vec<_>>()
    };
    ratios.iter().flat_map(row).collect()
}

/// The minimum-phase response with a given log magnitude, by folding the cepstrum.
fn minimum_phase(grid: &Grid, log_magnitude: impl Fn(usize) -> f64) -> Spectrum {
    let mut cepstrum = grid.whole.signal(
        (0..grid.bins())
            .map(|bin| log_magnitude(bin).into())
            .collect(),
    );
    cepstrum.truncate(grid.bins());
    cepstrum[1..grid.bins() - 1]
        .iter_mut()
        .for_each(|value| *value *= 2.0);
    grid.whole
        .spectrum(cepstrum)
        .into_iter()
        .map(Complex::exp)
        .collect()
}

#[test]
fn the_table_is_what_mit_kemar_gives() {
    let values = generate();
    if std::env::var_os("XTC_WRITE_TABLE").is_some() {
        let bytes: Vec<u8> = values
            .iter()
            .flat_map(|value| value.to_le_bytes())
            .collect();
        return std::fs::write(
            concat!(env!("CARGO_MANIFEST_DIR"), "/src/head/kemar/table.bin"),
            bytes,
        )
        .unwrap();
    }
    assert!(values.iter().filter(|value| value.abs() > 100).count() > values.len() / 2);
    assert_eq!(TABLE.len(), 2 * values.len());
    for (bytes, value) in TABLE.chunks_exact(2).zip(values) {
        assert!(i16::from_le_bytes([bytes[0], bytes[1]]).abs_diff(value) <= 1);
    }
}

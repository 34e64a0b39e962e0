//! SOFA (AES69) files: where each response was measured from, as the listener saw it.

use hdf5_pure::{Dataset, File};

use super::measurements::MAX_TAPS;
use super::{Cause, Measurement, check_count, check_rate, check_samples, reject, sofa_spectra};
use crate::geometry::{Point, point_at};

const MAX_DIRECTIONS: usize = 1 << 20;
/// Seconds. `Data.Delay` may hold the time of flight, but not more.
const MAX_DELAY: f64 = 1.0;
/// Sources nearer or farther than these many meters are taken to be there, where the head models hold.
const DISTANCES: (f64, f64) = (0.15, 100.0);

pub(super) fn is_sofa(bytes: &[u8]) -> bool {
    bytes.starts_with(b"\x89HDF")
}

/// A variable, read whole.
struct Table {
    shape: Vec<usize>,
    values: Vec<f32>,
    spherical: Option<bool>,
}

struct Sofa(File);

impl Sofa {
    fn table(&self, name: &str) -> Result<Option<Table>, Cause> {
        let Ok(dataset) = self.0.dataset(name) else {
            return Ok(None);
        };
        let damaged = |error| format!("its {name} is damaged or truncated ({error})");
        let shape = dataset.shape().map_err(damaged)?;
        let count = |shape: &[u64]| {
            shape
                .iter()
                .fold(1, |count: u64, &size| count.saturating_mul(size))
        };
        check_count(count(&shape))?;
        check_count(
            dataset
                .chunk_shape()
                .map_err(damaged)?
                .map_or(0, |chunk| count(&chunk)),
        )?;
        if count(&shape) == 0 {
            reject!("its {name} is empty");
        }
        let values = dataset.read_f32().map_err(damaged)?;
        if values.len() as u64 != count(&shape) {
            reject!("its {name} is damaged or truncated");
        }
        check_samples(&values).map_err(|cause| format!("in {name}, {cause}"))?;
        Ok(Some(Table {
            shape: shape.iter().map(|&size| size as usize).collect(),
            values,
            spherical: is_spherical(&dataset),
        }))
    }

    fn required(&self, name: &str) -> Result<Table, Cause> {
        self.table(name)?
            .ok_or_else(|| format!("it has no {name}, so it is not a SOFA file of a head"))
    }

    /// Positions as rows of three, whether the file has one, or one for each measurement.
    fn points(&self, name: &str, usually_spherical: bool) -> Result<Option<Vec<Point>>, Cause> {
        let Some(table) = self.table(name)? else {
            return Ok(None);
        };
        if table.shape.get(1) != Some(&3) || table.shape[0] > MAX_DIRECTIONS {
            reject!(
                "its {name} has the shape {:?}, not up to {MAX_DIRECTIONS} rows of three coordinates",
                table.shape
            );
        }
        // Emitters have a third axis, for each measurement; they are taken not to move.
        let stride: usize = table.shape[2..].iter().product();
        let point = |row: &[f32]| {
            let [a, b, c] = [0, 1, 2].map(|axis| f64::from(row[axis * stride]));
            if table.spherical.unwrap_or(usually_spherical) {
                point_at(a, b, c)
            } else {
                Point::new(a, b, c)
            }
        };
        Ok(Some(
            table.values.chunks_exact(3 * stride).map(point).collect(),
        ))
    }

    /// Where each emitter is in each measurement, from the center of the head.
    fn sources(&self, measurements: usize, emitters: usize) -> Result<Vec<Point>, Cause> {
        let rows = |name: &str, spherical: bool, count: usize, otherwise: Option<Point>| match (
            self.points(name, spherical)?,
            otherwise,
        ) {
            (Some(points), _) if points.len() == 1 || points.len() == count => Ok(points),
            (Some(points), _) => {
                reject!("its {name} has {} rows for {count} responses", points.len())
            }
            (None, Some(otherwise)) => Ok(vec![otherwise]),
            (None, None) => reject!("it has no {name}, so it is not a SOFA file of a head"),
        };
        let origin = Some(Point::zeros());
        let sources = rows("SourcePosition", true, measurements, None)?;
        let listeners = rows("ListenerPosition", false, measurements, origin)?;
        let views = rows("ListenerView", false, measurements, Some(Point::x()))?;
        let offsets = if emitters > 1 {
            rows("EmitterPosition", false, emitters, None)?
        } else {
            vec![Point::zeros()]
        };
        let at = |points: &[Point], index: usize| points[index % points.len()];
        let source = |index: usize| {
            let (measurement, emitter) = (index / emitters, index % emitters);
            let offset =
                at(&sources, measurement) + at(&offsets, emitter) - at(&listeners, measurement);
            let ahead = at(&views, measurement)
                .try_normalize(1e-9)
                .unwrap_or(Point::x());
            let left = Point::z()
                .cross(&ahead)
                .try_normalize(1e-9)
                .unwrap_or(Point::y());
            Point::new(
                offset.dot(&ahead),
                offset.dot(&left),
                offset.dot(&ahead.cross(&left)),
            )
        };
        Ok((0..measurements * emitters).map(source).collect())
    }
}

fn is_spherical(dataset: &Dataset) -> Option<bool> {
    Some(
        dataset
            .attrs()
            .ok()?
            .get("Type")?
            .as_str()?
            .to_lowercase()
            .starts_with("spherical"),
    )
}

pub(super) fn decode(bytes: Vec<u8>) -> Result<(f64, Vec<Measurement>), Cause> {
    let sofa = Sofa(
        File::from_bytes(bytes)
            .map_err(|error| format!("the file is damaged or truncated ({error})"))?,
    );
    let (rate, data) = match (sofa.table("Data.IR")?, sofa.table("Data.Real")?) {
        (Some(data), _) => (sofa.required("Data.SamplingRate")?.values[0].into(), data),
        (None, Some(real)) => {
            let (imaginary, frequencies) =
                (sofa.required("Data.Imag")?, sofa.required("N")?.values);
            if real.shape != imaginary.shape
                || real.shape.len() != 3
                || real.shape[2] != frequencies.len()
            {
                reject!("its Data.Real, Data.Imag and N do not agree in shape");
            }
            let (rate, taps, values) =
                sofa_spectra::to_taps(&real.values, &imaginary.values, &frequencies)?;
            (
                rate,
                Table {
                    shape: vec![real.shape[0], real.shape[1], taps],
                    values,
                    spherical: None,
                },
            )
        }
        _ => reject!(
            "it has neither Data.IR nor Data.Real: it is damaged, truncated, or not a SOFA file of a head"
        ),
    };
    check_rate(rate)?;

    // FIRE files put the emitters before the taps, and FIR-E files after them.
    let emitter_count = sofa
        .points("EmitterPosition", false)
        .ok()
        .flatten()
        .map_or(1, |emitters| emitters.len());
    let (measurements, receivers, emitters, taps, emitters_last) = match data.shape[..] {
        [m, r, n] => (m, r, 1, n, false),
        [m, r, e, n] if e == emitter_count => (m, r, e, n, false),
        [m, r, n, e] if e == emitter_count => (m, r, e, n, true),
        _ => reject!(
            "its data has the shape {:?}, not measurements by ears by taps",
            data.shape
        ),
    };
    if receivers != 2 {
        reject!("it has {receivers} receiver(s), not two ears");
    }
    if taps > MAX_TAPS || measurements * emitters > MAX_DIRECTIONS {
        reject!(
            "its data of shape {:?} is over the limit of {MAX_TAPS} taps or directions",
            data.shape
        );
    }
    let delays = sofa
        .table("Data.Delay")?
        .map_or(vec![0.0], |table| table.values);
    if delays
        .iter()
        .any(|&delay| f64::from(delay).abs() > MAX_DELAY * rate)
    {
        reject!("its Data.Delay is over the limit of {MAX_DELAY} s");
    }
    // With one row for the two ears, all emitters share it.
    let delay_step = if delays.len() == 2 { 1 } else { emitters };

    let response = |(index, source): (usize, Point)| {
        let (measurement, emitter) = (index / emitters, index % emitters);
        let ears = [0, 1].map(|ear| {
            let all = &data.values[(2 * measurement + ear) * emitters * taps..][..emitters * taps];
            let (first, step) = if emitters_last {
                (emitter, emitters)
            } else {
                (emitter * taps, 1)
            };
            all[first..]
                .iter()
                .step_by(step)
                .take(taps)
                .copied()
                .collect()
        });
        let delay_at =
            |ear| ((2 * measurement + ear) * delay_step + emitter % delay_step) % delays.len();
        let source = source.try_normalize(1e-9)? * source.norm().clamp(DISTANCES.0, DISTANCES.1);
        Some(Measurement {
            source: Some(source),
            ears,
            delays: [0, 1].map(|ear| f64::from(delays[delay_at(ear)]) / rate),
        })
    };
    let responses: Vec<_> = sofa
        .sources(measurements, emitters)?
        .into_iter()
        .enumerate()
        .filter_map(response)
        .collect();
    if responses.is_empty() {
        reject!("its sources are all at the listener's own position, so they have no direction");
    }
    Ok((rate, one_distance(responses)))
}

/// Of a head measured on several shells, keeps the fullest, and of equals the one nearest a meter.
fn one_distance(mut responses: Vec<Measurement>) -> Vec<Measurement> {
    /// A shell has at least this many directions. A room with a few speakers has none.
    const LEAST: usize = 12;
    let shell = |each: &Measurement| {
        each.source
            .map_or(0, |source| (source.norm().log2() * 8.0).round() as i32)
    };
    let mut counts = std::collections::BTreeMap::new();
    let heard = responses
        .iter()
        .filter(|each| each.ears[0].iter().any(|&tap| tap != 0.0));
    heard.for_each(|each| *counts.entry(shell(each)).or_insert(0) += 1);
    let fullest = counts
        .into_iter()
        .max_by_key(|&(shell, count): &(i32, usize)| (count, -shell.abs()));
    if let Some((kept, _)) = fullest.filter(|&(_, count)| count >= LEAST) {
        // Its neighbors too, since a measured radius wanders.
        responses.retain(|each| shell(each).abs_diff(kept) <= 1);
    }
    responses
}

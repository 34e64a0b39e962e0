//! A head from a file: interpolated between its directions, and corrected for distance.

use std::cell::RefCell;
use std::collections::HashMap;
use std::sync::Arc;

use super::kemar::Kemar;
use super::neighbors::{WIDEST_GAP, blend};
use super::shadow::Shadow;
use super::{Head, Sphere};
use crate::error::Error;
use crate::files::Measurements;
use crate::geometry::{Point, azimuth_of};
use crate::grid::Grid;
use crate::math::smooth_step;
use crate::matrix::{Column, Complex, divide_columns, from_rows, multiply_columns, row};
use crate::settings::Settings;

/// Degrees. A speaker this near a measured direction is taken to stand there: two centimeters at a meter is within
/// anyone's placing, and a measurement is truer than a blend.
const SAME_PLACE: f64 = 1.2;
/// Degrees by which a blend may miss a speaker, as when a ring of measurements is not quite level.
const NEAR_ENOUGH: f64 = 8.0;
/// The part of a file's band that its anti-aliasing filter leaves alone.
const USABLE_BAND: f64 = 0.92;
/// How many frequencies are kept for reuse, over all directions.
const KEPT_BINS: usize = 1 << 17;

pub(crate) struct Measured {
    file: Arc<Measurements>,
    /// Where each response was measured from.
    sources: Vec<Point>,
    directions: Vec<Point>,
    radius: f64,
    corrects_distance: bool,
    details: RefCell<HashMap<usize, Column>>,
}

impl Measured {
    pub(super) fn new(file: Arc<Measurements>, settings: &Settings) -> Self {
        // A WAV file gives no positions: its two responses are from wherever the speakers are.
        let speakers = settings.speakers();
        let place = |(index, response): (usize, &crate::files::Measurement)| {
            response.source.unwrap_or_else(|| speakers[index])
        };
        let sources: Vec<Point> = file.responses.iter().enumerate().map(place).collect();
        let directions = sources.iter().map(Point::normalize).collect();
        let radius = settings.head_radius;
        Self {
            file,
            sources,
            directions,
            radius,
            corrects_distance: true,
            details: RefCell::default(),
        }
    }

    /// The head at the distance where it was measured, for scoring on it.
    pub(crate) fn untouched(file: Arc<Measurements>, settings: &Settings) -> Self {
        Self {
            corrects_distance: false,
            ..Self::new(file, settings)
        }
    }

    /// A response over the outline of a head, which leaves little that changes with direction.
    fn detail(&self, index: usize, grid: &Grid) -> Column {
        let mut kept = self.details.borrow_mut();
        if kept.len() * grid.bins() > KEPT_BINS {
            kept.clear();
        }
        let transform = || {
            let (response, rate) = (&self.file.responses[index], self.file.rate);
            // A room rings for longer than the filter could undo: keep half the filter's length.
            let keep = rate / grid.step_hz() / 4.0;
            let [left, right] = [0, 1].map(|ear| {
                let arrival =
                    (-response.delays[ear] * rate).clamp(0.0, response.ears[ear].len() as f64);
                let first = (arrival - keep / 2.0).max(0.0) as usize;
                let fade = |at: usize| smooth_step(4.0 * (arrival + keep - at as f64) / keep);
                let kept = response.ears[ear]
                    .iter()
                    .enumerate()
                    .take((arrival + keep) as usize)
                    .skip(first);
                let taps: Vec<f64> = kept
                    .map(|(at, &tap)| f64::from(tap) * fade(at) * self.file.scale)
                    .collect();
                grid.delayed(
                    &grid.response(&taps, rate),
                    response.delays[ear] + first as f64 / rate,
                )
            });
            divide_columns(
                &from_rows(&left, &right),
                &Shadow::AVERAGE.ears(self.directions[index], grid),
            )
        };
        kept.entry(index).or_insert_with(transform).clone()
    }

    /// The weighted mean of responses, with their delays averaged apart from their shapes.
    fn blended(&self, members: &[(usize, f64)], grid: &Grid) -> Column {
        let mut details: Vec<Column> = members
            .iter()
            .map(|member| self.detail(member.0, grid))
            .collect();
        if details.len() == 1 {
            return details.remove(0);
        }
        let [left, right] = [0, 1].map(|ear| {
            let spectra: Vec<_> = details.iter().map(|detail| row(detail, ear)).collect();
            let lags: Vec<f64> = spectra
                .iter()
                .map(|spectrum| grid.lag(spectrum, &spectra[0]))
                .collect();
            let mean_lag: f64 = lags
                .iter()
                .zip(members)
                .map(|(lag, member)| lag * member.1)
                .sum();
            let mut sum = vec![Complex::ZERO; grid.bins()];
            for ((spectrum, lag), (_, weight)) in spectra.iter().zip(lags).zip(members) {
                let aligned = grid.delayed(spectrum, mean_lag - lag);
                sum.iter_mut()
                    .zip(aligned)
                    .for_each(|(sum, value)| *sum += value * weight);
            }
            sum
        });
        from_rows(&left, &right)
    }

    fn place(&self, speaker: Point) -> Result<Point, Error> {
        let degrees_off = |direction: &Point| direction.angle(&speaker).to_degrees();
        let nearest = self
            .directions
            .iter()
            .min_by(|a, b| degrees_off(a).total_cmp(&degrees_off(b)));
        let nearest = nearest.expect("files with no responses are refused");
        if degrees_off(nearest) <= SAME_PLACE.min(azimuth_of(speaker).abs() / 3.0) {
            return Ok(nearest * speaker.norm());
        }
        let blend = blend(&self.directions, speaker.normalize());
        if blend.members.len() > 1 && degrees_off(&blend.direction) <= NEAR_ENOUGH {
            return Ok(speaker);
        }
        let cause = format!(
            "its {} directions are too sparse for a speaker at {:.1} degrees: the nearest is at {:.1}, and \
             interpolation needs one on each side, within {WIDEST_GAP} degrees of each other",
            self.directions.len(),
            azimuth_of(speaker),
            azimuth_of(*nearest),
        );
        Err(Error::file(&self.file.path, cause))
    }
}

impl Head for Measured {
    fn ears(&self, source: Point, grid: &Grid) -> Column {
        let blend = blend(&self.directions, source.normalize());
        let distance: f64 = blend
            .members
            .iter()
            .map(|&(index, weight)| self.sources[index].norm() * weight)
            .sum();
        let mut ears = multiply_columns(
            &self.blended(&blend.members, grid),
            &Shadow::AVERAGE.ears(blend.direction, grid),
        );

        let measured_at = blend.direction * distance;
        let wanted_at = if self.corrects_distance {
            source
        } else {
            source.normalize() * distance
        };
        // Beyond the measured directions, the built-in head says how the sound changes.
        let beyond = (blend.direction - source.normalize()).norm() > 1e-3;
        if beyond || (wanted_at - measured_at).norm() > 1e-3 {
            let [wanted, measured] = [wanted_at, measured_at].map(|point| match beyond {
                true => Kemar {
                    radius: self.radius,
                }
                .smoothed(point, grid, 1.0),
                false => Sphere::usual(self.radius).ears(point, grid),
            });
            ears = multiply_columns(&ears, &divide_columns(&wanted, &measured));
        }
        ears
    }

    fn bandwidth(&self) -> f64 {
        USABLE_BAND * self.file.rate / 2.0
    }

    fn speakers(&self, settings: &Settings) -> Result<[Point; 2], Error> {
        let [left, right] = settings.speakers();
        Ok([self.place(left)?, self.place(right)?])
    }
}

//! A head from a file, interpolated between its directions and corrected for distance.
//!
//! Neighboring responses differ mostly in their delays, and a plain mean of them would be a comb
//! filter. So a response from a new direction is made in steps:
//!
//! 1. Each neighbor is divided by the outline of a head in its own direction, leaving its detail.
//! 2. The details are lined up in time, and averaged.
//! 3. The mean is multiplied by the outline in the blend's direction.
//! 4. If the source is not where the blend was measured, a built-in head gives the difference.

use std::cell::RefCell;
use std::collections::HashMap;
use std::sync::Arc;

use super::coverage::Coverage;
use super::kemar::Kemar;
use super::model::Head;
use super::neighbors::{Member, blend};
use super::shadow::outline;
use super::sphere::Sphere;
use crate::error::Error;
use crate::files::{Measurement, Measurements};
use crate::geometry::{Point, mirrored, point_at};
use crate::grid::{Grid, Spectrum};
use crate::math::smooth_step;
use crate::matrix::{
    Column, Complex, LEFT, RIGHT, divide_columns, from_rows, multiply_columns, row,
};
use crate::settings::Settings;

/// Points nearer each other than this need no correction: in meters, or between unit vectors.
const SAME_POINT: f64 = 1e-3;
/// The fraction of a file's band that its anti-aliasing filter leaves alone.
const USABLE_BAND: f64 = 0.92;
/// How many frequencies the cache holds, over all directions, before it is emptied.
const MAX_CACHED_BINS: usize = 1 << 17;

pub(crate) struct Measured {
    file: Arc<Measurements>,
    /// Where each response was measured from.
    sources: Vec<Point>,
    /// The same as unit vectors.
    directions: Vec<Point>,
    /// The radius, in meters, of the built-in head that gives the corrections.
    radius: f64,
    corrects_distance: bool,
    /// The details last used, by their index. A moving listener needs the same few many times.
    cached_details: RefCell<HashMap<usize, Column>>,
}

impl Measured {
    pub(crate) fn new(file: Arc<Measurements>, settings: &Settings) -> Self {
        let span = file.stated_span.unwrap_or(settings.effective_span());
        let left_speaker = point_at(span / 2.0, 0.0, settings.distance);
        let speakers = [left_speaker, mirrored(left_speaker)];
        let mut sources = Vec::new();
        for (index, response) in file.responses.iter().enumerate() {
            // An audio file gives no positions. Its two responses are from the two speakers.
            sources.push(response.source.unwrap_or_else(|| speakers[index]));
        }
        let directions = sources.iter().map(Point::normalize).collect();
        Self {
            file,
            sources,
            directions,
            radius: settings.head_radius,
            corrects_distance: true,
            cached_details: RefCell::default(),
        }
    }

    /// The head at the distance where it was measured, for scoring a filter on it.
    pub(crate) fn untouched(file: Arc<Measurements>, settings: &Settings) -> Self {
        Self {
            corrects_distance: false,
            ..Self::new(file, settings)
        }
    }

    /// One ear's measured response on the grid, cut to what a filter could undo.
    ///
    /// A room rings for longer than that. So the window ends half a filter's length after the
    /// direct sound, fading out over the last quarter of that time, and starts half as long before.
    fn windowed_response(&self, response: &Measurement, ear: usize, grid: &Grid) -> Spectrum {
        let rate = self.file.rate;
        let taps = &response.ears[ear];
        let delay_seconds = response.delays[ear];

        // These count the file's samples. The grid's period is about twice the filter's length.
        let half_filter = rate / grid.step_hz() / 4.0;
        let arrival = (-delay_seconds * rate).clamp(0.0, taps.len() as f64);
        let start = (arrival - half_filter / 2.0).max(0.0) as usize;
        let end = arrival + half_filter;

        let mut windowed = Vec::new();
        for (index, &tap) in taps.iter().enumerate().take(end as usize).skip(start) {
            let fade = smooth_step(4.0 * (end - index as f64) / half_filter);
            windowed.push(f64::from(tap) * fade * self.file.scale);
        }
        let spectrum = grid.response(&windowed, rate);
        grid.delayed(&spectrum, delay_seconds + start as f64 / rate)
    }

    /// A measured response over the outline of a head in its direction.
    fn detail(&self, index: usize, grid: &Grid) -> Column {
        let response = &self.file.responses[index];
        let left = self.windowed_response(response, LEFT, grid);
        let right = self.windowed_response(response, RIGHT, grid);
        let ears = from_rows(&left, &right);
        divide_columns(&ears, &outline(self.directions[index], grid))
    }

    fn cached_detail(&self, index: usize, grid: &Grid) -> Column {
        let mut cache = self.cached_details.borrow_mut();
        if cache.len() * grid.bins() > MAX_CACHED_BINS {
            cache.clear();
        }
        let entry = cache.entry(index);
        entry.or_insert_with(|| self.detail(index, grid)).clone()
    }

    /// The weighted mean of some directions' details.
    fn blended_detail(&self, members: &[Member], grid: &Grid) -> Column {
        if let [only] = members {
            return self.cached_detail(only.index, grid);
        }
        let mut left_ears = Vec::new();
        let mut right_ears = Vec::new();
        for member in members {
            let detail = self.cached_detail(member.index, grid);
            left_ears.push(row(&detail, LEFT));
            right_ears.push(row(&detail, RIGHT));
        }
        let left = aligned_mean(&left_ears, members, grid);
        let right = aligned_mean(&right_ears, members, grid);
        from_rows(&left, &right)
    }

    /// How the response changes when a source moves from where a blend was measured to `source`.
    /// None if it need not move.
    fn correction(
        &self,
        measured_direction: Point,
        measured_distance: f64,
        source: Point,
        grid: &Grid,
    ) -> Option<Column> {
        let from = measured_direction * measured_distance;
        let to = if self.corrects_distance {
            source
        } else {
            source.normalize() * measured_distance
        };
        let radius = self.radius;
        if (measured_direction - source.normalize()).norm() > SAME_POINT {
            // The source is beyond the measured directions. That takes a head with pinnae.
            let kemar = Kemar { radius };
            let wanted = kemar.smoothed(to, grid, 1.0);
            Some(divide_columns(&wanted, &kemar.smoothed(from, grid, 1.0)))
        } else if (to - from).norm() > SAME_POINT {
            // Only the distance differs, and a sphere is enough for that.
            let sphere = Sphere::usual(radius);
            let wanted = sphere.ears(to, grid);
            Some(divide_columns(&wanted, &sphere.ears(from, grid)))
        } else {
            None
        }
    }

    /// What the user should know of this head, for speakers that stand as in these settings.
    pub(crate) fn notices(&self, settings: &Settings) -> Vec<Error> {
        let mut causes = self.file.notices.clone();
        causes.extend(self.coverage().doubt(settings));
        let notice = |cause: &String| Error::notice_about(&self.file.path, cause);
        causes.iter().map(notice).collect()
    }

    fn coverage(&self) -> Coverage<'_> {
        Coverage {
            file: &self.file,
            directions: &self.directions,
        }
    }
}

impl Head for Measured {
    fn ears(&self, source: Point, grid: &Grid) -> Column {
        let blend = blend(&self.directions, source.normalize());
        let detail = self.blended_detail(&blend.members, grid);
        let ears = multiply_columns(&detail, &outline(blend.direction, grid));

        let mut measured_distance = 0.0;
        for member in &blend.members {
            measured_distance += self.sources[member.index].norm() * member.weight;
        }
        match self.correction(blend.direction, measured_distance, source, grid) {
            Some(correction) => multiply_columns(&ears, &correction),
            None => ears,
        }
    }

    fn bandwidth(&self) -> f64 {
        USABLE_BAND * self.file.rate / 2.0
    }

    fn speakers(&self, settings: &Settings) -> Result<[Point; 2], Error> {
        let speakers = settings.speakers();
        for speaker in speakers {
            self.coverage().check(speaker)?;
        }
        Ok(speakers)
    }
}

/// The weighted mean of one spectrum for each member, after all are moved to their mean delay.
fn aligned_mean(spectra: &[Spectrum], members: &[Member], grid: &Grid) -> Spectrum {
    let lags: Vec<f64> = spectra
        .iter()
        .map(|spectrum| grid.lag(spectrum, &spectra[0]))
        .collect();
    let mut mean_lag = 0.0;
    for (lag, member) in lags.iter().zip(members) {
        mean_lag += lag * member.weight;
    }

    let mut mean = vec![Complex::ZERO; grid.bins()];
    for (position, member) in members.iter().enumerate() {
        let aligned = grid.delayed(&spectra[position], mean_lag - lags[position]);
        for (sum, value) in mean.iter_mut().zip(aligned) {
            *sum += value * member.weight;
        }
    }
    mean
}

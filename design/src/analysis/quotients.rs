//! How well the inverse filters in Mouchtaris's network do their jobs.

use std::path::Path;

use crate::channels::Stream;
use crate::error::Error;
use crate::files::Measurements;
use crate::grid::{Grid, Spectrum};
use crate::head;
use crate::inverse::Inversion;
use crate::method::left_ear_divisions;
use crate::problem::{Scene, TargetResponse};
use crate::settings::{Filter, Method, Settings};
use crate::xtc::FilterLength;

/// A response starts before time zero. This part of its period is moved to the front.
const LEAD_FRACTION: usize = 8;

/// One of the network's inverse filters `Hx / Hi`, for the left ear.
#[derive(Clone, Debug)]
pub struct Quotient {
    /// In the paper's symbols.
    pub name: &'static str,
    /// The filter's length.
    pub taps: usize,
    /// Its modeling delay in samples.
    pub delay: usize,
    /// The signal to error ratio that the chosen method reaches with that delay.
    pub ser_db: f64,
    /// The delay with which least squares does best.
    pub best_delay: usize,
    /// The ratio that least squares reaches with it.
    pub best_ser_db: f64,
}

/// The quotients that these settings solve for stereo input. Other methods than `least-squares` and
/// `lms` have none. The search for the best delay takes far longer than a design.
pub fn quotients(settings: &Settings, rate: u32) -> Result<Vec<Quotient>, Error> {
    let is_designed =
        settings.filter == Filter::Xtc && settings.filter_file.is_none() && !settings.bypass;
    if !is_designed || !matches!(settings.method, Method::LeastSquares | Method::Lms) {
        return Ok(Vec::new());
    }
    let stream = Stream::stereo(rate);
    stream.check()?;
    settings.check()?;

    let length = FilterLength::of(settings, rate)?;
    let grid = Grid::new(rate.into(), length.transform_size(rate));
    let file = settings.hrtf_file.as_ref().map(Path::new);
    let measurements = file.map(Measurements::read).transpose()?;
    let head = head::choose(settings, measurements.as_ref());
    let scene = Scene::new(head.as_ref(), &grid, settings)?;
    let target = TargetResponse::of(settings, &stream);
    let divisions = left_ear_divisions(&scene, &target, length.taps, length.modeling_delay);

    let taps = divisions.length.taps;
    let delay = divisions.length.delay_samples;
    let direct_path = impulse_response(divisions.direct_path, &grid);
    let mut quotients = Vec::new();
    for (name, numerator) in [("HL/Hi", divisions.target), ("Hc/Hi", divisions.cross_path)] {
        let inversion = Inversion::new(&impulse_response(numerator, &grid), &direct_path, taps)?;
        let in_use = match settings.method {
            Method::Lms => inversion.lms(delay),
            _ => inversion.least_squares(delay),
        };
        // The search can miss a narrow peak, so the delay in use competes too.
        let ser_db_at = |delay: usize| inversion.least_squares(delay).ser_db;
        let found = inversion.best_delay();
        let is_better = ser_db_at(found) > ser_db_at(delay);
        let best_delay = if is_better { found } else { delay };
        quotients.push(Quotient {
            name,
            taps,
            delay,
            ser_db: in_use.ser_db,
            best_delay,
            best_ser_db: ser_db_at(best_delay),
        });
    }
    Ok(quotients)
}

/// Every response gets the same lead, which cancels in a quotient.
fn impulse_response(spectrum: Spectrum, grid: &Grid) -> Vec<f64> {
    /// As much as an [`Inversion`] takes. No head rings for so long.
    const MAX_SAMPLES: usize = 1 << 16;
    let mut response = grid.working.signal(spectrum);
    let length = response.len().min(MAX_SAMPLES);
    response.rotate_right(length / LEAD_FRACTION);
    response.truncate(length);
    response
}

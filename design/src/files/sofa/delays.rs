//! `Data.Delay`: how much later each response starts than its taps say.

use super::data::{EARS, Layout};
use super::variables::SofaFile;
use crate::files::cause::{Cause, reject};
use crate::settings::parse_quantity;

const NAME: &str = "Data.Delay";
/// It may hold the time of flight, but not more.
const MAX_SECONDS: f64 = 1.0;

pub(super) struct Delays {
    /// By measurement, ear and emitter.
    values: Vec<f32>,
    /// The length of each of those axes. Along an axis of length 1, all share one value.
    shape: [usize; 3],
    seconds_per_unit: f64,
}

impl Delays {
    pub(super) fn read(file: &SofaFile, rate: f64, layout: &Layout) -> Result<Self, Cause> {
        let variable = file.optional(NAME)?;
        // The shape of zeros does not matter.
        let Some(variable) = variable.filter(|found| found.values.iter().any(|&x| x != 0.0)) else {
            return Ok(Self {
                values: vec![0.0],
                shape: [1; 3],
                seconds_per_unit: 0.0,
            });
        };

        let full_shape = [layout.measurements, EARS, layout.emitters];
        let Some(shape) = three_axes(&variable.shape, full_shape) else {
            let shape = variable.shape;
            reject!("its {NAME} has the shape {shape:?}, which does not fit {full_shape:?}");
        };
        // The standard counts samples, but a file may say otherwise.
        let unit = file.attribute(Some(NAME), "Units");
        let seconds_per_unit = parse_quantity(&format!("1 {unit}"), "seconds")
            .filter(|_| !unit.is_empty())
            .unwrap_or(1.0 / rate);
        let is_too_long = |&delay: &f32| f64::from(delay).abs() * seconds_per_unit > MAX_SECONDS;
        if variable.values.iter().any(is_too_long) {
            reject!("its {NAME} is over the limit of {MAX_SECONDS} s");
        }
        Ok(Self {
            values: variable.values,
            shape,
            seconds_per_unit,
        })
    }

    pub(super) fn seconds(&self, measurement: usize, ear: usize, emitter: usize) -> f64 {
        let mut index = 0;
        for (position, length) in [measurement, ear, emitter].into_iter().zip(self.shape) {
            index = index * length + position % length;
        }
        f64::from(self.values[index]) * self.seconds_per_unit
    }
}

/// A variable's shape as measurements, ears and emitters, if each axis is whole or of length 1.
fn three_axes(shape: &[usize], full_shape: [usize; 3]) -> Option<[usize; 3]> {
    let axes = match *shape {
        [] => [1, 1, 1],
        [ears] => [1, ears, 1],
        // A column of two is one delay for each ear, unless there are two measurements.
        [EARS, 1] if full_shape[0] != EARS => [1, EARS, 1],
        [measurements, ears] => [measurements, ears, 1],
        [measurements, ears, emitters] => [measurements, ears, emitters],
        _ => return None,
    };
    let mut lengths = axes.into_iter().zip(full_shape);
    let fits = lengths.all(|(length, full)| length == 1 || length == full);
    fits.then_some(axes)
}

//! Reading the variables of a SOFA file, with their sizes checked first.

use hdf5_pure::{Dataset, File};

use crate::files::cause::{Cause, reject};
use crate::files::limits::{check_sample_count, check_sample_values};

/// How a variable gives its positions.
#[derive(Clone, Copy)]
pub(super) enum Coordinates {
    /// Azimuth and elevation in degrees, then the distance in meters.
    Spherical,
    /// Meters along x, y and z.
    Cartesian,
}

/// An array of numbers, read whole. It is not empty.
pub(super) struct Variable {
    /// The length of each axis.
    pub shape: Vec<usize>,
    /// The numbers, with the last axis running fastest.
    pub values: Vec<f32>,
    /// What its `Type` attribute says, if it has one.
    pub coordinates: Option<Coordinates>,
}

pub(super) struct SofaFile {
    hdf5: File,
}

impl SofaFile {
    pub(super) fn open(bytes: Vec<u8>) -> Result<Self, Cause> {
        match File::from_bytes(bytes) {
            Ok(hdf5) => Ok(Self { hdf5 }),
            Err(error) => reject!("the file is damaged or truncated ({error})"),
        }
    }

    /// A variable that the file may lack. One that is there but damaged is an error.
    pub(super) fn optional(&self, name: &str) -> Result<Option<Variable>, Cause> {
        match self.hdf5.dataset(name) {
            Ok(dataset) => read_variable(&dataset, name).map(Some),
            Err(_) => Ok(None),
        }
    }

    pub(super) fn required(&self, name: &str) -> Result<Variable, Cause> {
        self.optional(name)?.ok_or_else(|| missing(name))
    }
}

/// The cause to give when a file lacks a variable that it must have.
pub(super) fn missing(name: &str) -> Cause {
    format!("it has no {name}, so it is not a SOFA file of a head")
}

fn read_variable(dataset: &Dataset, name: &str) -> Result<Variable, Cause> {
    let damaged = |error| format!("its {name} is damaged or truncated ({error})");
    let shape = dataset.shape().map_err(damaged)?;
    let count = element_count(&shape);
    check_sample_count(count)?;
    // HDF5 may store an array in chunks, and a chunk can claim to be larger than the array.
    if let Some(chunk_shape) = dataset.chunk_shape().map_err(damaged)? {
        check_sample_count(element_count(&chunk_shape))?;
    }
    if count == 0 {
        reject!("its {name} is empty");
    }

    let values = dataset.read_f32().map_err(damaged)?;
    if values.len() as u64 != count {
        reject!("its {name} is damaged or truncated");
    }
    check_sample_values(&values).map_err(|cause| format!("in {name}, {cause}"))?;
    Ok(Variable {
        shape: shape.iter().map(|&length| length as usize).collect(),
        values,
        coordinates: stated_coordinates(dataset),
    })
}

fn element_count(shape: &[u64]) -> u64 {
    shape.iter().copied().fold(1, u64::saturating_mul)
}

fn stated_coordinates(dataset: &Dataset) -> Option<Coordinates> {
    let attributes = dataset.attrs().ok()?;
    let kind = attributes.get("Type")?.as_str()?.to_lowercase();
    if kind.starts_with("spherical") {
        Some(Coordinates::Spherical)
    } else {
        Some(Coordinates::Cartesian)
    }
}

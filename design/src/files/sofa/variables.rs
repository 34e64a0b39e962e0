//! Reading the variables of a SOFA file, with their sizes checked first.

use hdf5_pure::{Dataset, Error, File, FormatError};

use crate::files::cause::{Cause, reject};
use crate::files::limits::{check_sample_count, check_sample_values};

/// The newest layout of data that the HDF5 crate reads.
const NEWEST_LAYOUT: u8 = 4;

/// An array of numbers, read whole. It is not empty.
pub(super) struct Variable {
    /// The length of each axis.
    pub shape: Vec<usize>,
    /// The numbers, with the last axis running fastest.
    pub values: Vec<f32>,
}

pub(super) struct SofaFile {
    hdf5: File,
}

impl SofaFile {
    pub(super) fn open(bytes: Vec<u8>) -> Result<Self, Cause> {
        match File::from_bytes(bytes) {
            Ok(hdf5) => Ok(Self { hdf5 }),
            Err(error) => Err(unreadable("the file", error)),
        }
    }

    /// The text of a variable's attribute, or with no variable of the file's own. It is in lower
    /// case, and empty if there is none.
    pub(super) fn attribute(&self, variable: Option<&str>, name: &str) -> String {
        let attributes = match variable {
            Some(variable) => self.hdf5.dataset(variable).and_then(|found| found.attrs()),
            None => self.hdf5.root().attrs(),
        };
        let attributes = attributes.unwrap_or_default();
        let text = attributes.get(name).and_then(|value| value.as_str());
        let padding = |letter: char| letter == '\0' || letter.is_whitespace();
        text.unwrap_or_default()
            .trim_matches(padding)
            .to_lowercase()
    }

    /// The length of each axis of a variable that the file may lack. This reads no values.
    pub(super) fn shape(&self, name: &str) -> Result<Option<Vec<usize>>, Cause> {
        let dataset = self.dataset(name)?;
        dataset.map(|found| checked_shape(&found, name)).transpose()
    }

    /// A variable that the file may lack. One that is there but damaged is an error.
    pub(super) fn optional(&self, name: &str) -> Result<Option<Variable>, Cause> {
        let dataset = self.dataset(name)?;
        dataset.map(|found| read_variable(&found, name)).transpose()
    }

    fn dataset(&self, name: &str) -> Result<Option<Dataset>, Cause> {
        match self.hdf5.dataset(name) {
            Ok(dataset) => Ok(Some(dataset)),
            Err(Error::Format(FormatError::PathNotFound(_)) | Error::NotADataset(_)) => Ok(None),
            Err(error) => Err(unreadable("the file", error)),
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

/// Tells what is valid HDF5, but beyond the crate that reads it, from what is damaged.
fn unreadable(subject: &str, error: Error) -> Cause {
    let remedy = match &error {
        Error::Format(FormatError::InvalidLayoutVersion(version)) if *version > NEWEST_LAYOUT => {
            "the format of HDF5 2.0, which is not supported; save it without libver='latest'"
        }
        Error::Format(FormatError::UnsupportedFilter(_)) => {
            "a compression that is not supported; save it with gzip or with none"
        }
        Error::Format(
            FormatError::UnsupportedVersion(_)
            | FormatError::UnsupportedMessage(_)
            | FormatError::InvalidDatatypeVersion { .. }
            | FormatError::UnsupportedVirtualLayout
            | FormatError::UnsupportedExternalStorage,
        ) => "a part of HDF5 that is not supported; save it as plain netCDF-4",
        _ => return format!("{subject} is damaged or truncated ({error})"),
    };
    format!("{subject} uses {remedy} ({error})")
}

fn checked_shape(dataset: &Dataset, name: &str) -> Result<Vec<usize>, Cause> {
    let cannot_read = |error| unreadable(&format!("its {name}"), error);
    let shape = dataset.shape().map_err(cannot_read)?;
    let count = element_count(&shape);
    check_sample_count(count)?;
    // HDF5 may store an array in chunks, and a chunk can claim to be larger than the array.
    if let Some(chunk_shape) = dataset.chunk_shape().map_err(cannot_read)? {
        check_sample_count(element_count(&chunk_shape))?;
    }
    if count == 0 {
        reject!("its {name} is empty");
    }
    Ok(shape.iter().map(|&length| length as usize).collect())
}

fn read_variable(dataset: &Dataset, name: &str) -> Result<Variable, Cause> {
    let shape = checked_shape(dataset, name)?;
    let values = dataset
        .read_f32()
        .map_err(|error| unreadable(&format!("its {name}"), error))?;
    if values.len() != shape.iter().product() {
        reject!("its {name} is damaged or truncated");
    }
    check_sample_values(&values).map_err(|cause| format!("in {name}, {cause}"))?;
    Ok(Variable { shape, values })
}

fn element_count(shape: &[u64]) -> u64 {
    shape.iter().copied().fold(1, u64::saturating_mul)
}

//! SOFA (AES69) files.
//!
//! A SOFA file is an HDF5 file of named arrays, which it calls variables. Its data is indexed by
//! measurement, receiver and tap, and in some conventions by emitter too. A measurement is one
//! placing of the source and the listener. The receivers are the ears, left first. The emitters
//! are the loudspeakers that make up the source: usually there is one.

mod conventions;
mod data;
mod delays;
mod points;
mod positions;
mod shells;
mod spectra;
mod variables;

use data::{ImpulseResponses, Layout};
use delays::Delays;
use positions::Positions;
use variables::SofaFile;

use super::cause::{Cause, reject};
use super::limits::check_rate;
use super::measurement::{Measurement, RawHead};
use super::read::Bytes;
use crate::geometry::{NEAREST_METERS, Point, direction_of};
use crate::matrix::{LEFT, RIGHT};
use crate::stop;

const FARTHEST_METERS: f64 = 100.0;
/// The attribute that marks a head that xtc has measured, with the number of its format.
pub const OWN_FORMAT_ATTRIBUTE: &str = "XtcMeasurementFormat";
/// Two emitters, the left speaker first, and a measurement for each turn of the head.
pub const OWN_FORMAT: &str = "1";

pub(super) fn is_sofa(bytes: &Bytes) -> bool {
    bytes.has_at(0, b"\x89HDF") || is_netcdf_3(bytes)
}

/// SOFA files are netCDF-4, but netCDF's tools can save them in this older format.
fn is_netcdf_3(bytes: &Bytes) -> bool {
    bytes.has_at(0, b"CDF")
}

pub(super) fn decode(bytes: Bytes) -> Result<RawHead, Cause> {
    if is_netcdf_3(&bytes) {
        reject!("it is in the netCDF-3 format, which is not supported; save it as netCDF-4");
    }
    let file = SofaFile::open(bytes.into_vec()?)?;
    conventions::check(&file)?;
    let data = read_impulse_responses(&file)?;
    check_rate(data.rate)?;
    let layout = Layout::of(&data.shape, &file)?;
    let delays = Delays::read(&file, data.rate, &layout)?;
    let positions = Positions::read(&file, &layout)?;

    let mut responses = Vec::new();
    for measurement in 0..layout.measurements {
        stop::checkpoint();
        for emitter in 0..layout.emitters {
            let Some(source) = within_model_range(positions.source(measurement, emitter)) else {
                continue;
            };
            let response = |ear| layout.response(&data.taps, measurement, ear, emitter);
            responses.push(Measurement {
                source: Some(source),
                // With one emitter, there are only other measurements to compare with.
                take: if layout.emitters > 1 { measurement } else { 0 },
                ears: [LEFT, RIGHT].map(response),
                delays: [LEFT, RIGHT].map(|ear| delays.seconds(measurement, ear, emitter)),
            });
        }
    }
    if responses.is_empty() {
        reject!("its sources are all at the listener's own position, so they have no direction");
    }
    let is_own = is_own(&file, &layout, &responses)?;
    if !is_own {
        shells::keep_fullest(&mut responses);
    }
    Ok(RawHead {
        is_own,
        rate: data.rate,
        responses,
        stated_span: None,
        cancels_crosstalk: false,
    })
}

/// Another program may have kept our attribute, and changed the rest.
fn is_own(file: &SofaFile, layout: &Layout, responses: &[Measurement]) -> Result<bool, Cause> {
    match file.attribute(None, OWN_FORMAT_ATTRIBUTE).as_str() {
        "" => Ok(false),
        OWN_FORMAT => Ok(layout.emitters == 2 && responses.len() == 2 * layout.measurements),
        format => reject!("a newer xtc measured it, in format {format}"),
    }
}

/// A file holds either impulse responses or spectra.
fn read_impulse_responses(file: &SofaFile) -> Result<ImpulseResponses, Cause> {
    if let Some(shape) = file.shape("Data.IR")? {
        // This checks the limits before the taps are read.
        Layout::of(&shape, file)?;
        Ok(ImpulseResponses {
            rate: read_rate(file)?,
            shape,
            taps: file.required("Data.IR")?.values,
        })
    } else if let Some(shape) = file.shape("Data.Real")? {
        Layout::of(&shape, file)?;
        let real = file.required("Data.Real")?;
        let imaginary = file.required("Data.Imag")?;
        let frequencies = file.required("N")?;
        spectra::to_impulse_responses(&real, &imaginary, &frequencies.values)
    } else {
        reject!(
            "it has neither Data.IR nor Data.Real: it is damaged, truncated, or not a SOFA file \
             of a head"
        );
    }
}

fn read_rate(file: &SofaFile) -> Result<f64, Cause> {
    let rates = file.required("Data.SamplingRate")?.values;
    if rates.iter().any(|&rate| rate != rates[0]) {
        reject!("its measurements have different sample rates, which is not supported");
    }
    Ok(rates[0].into())
}

/// Moves a source along its direction to a distance where the head models hold. None if it has no
/// direction.
fn within_model_range(source: Point) -> Option<Point> {
    let distance = source.norm().clamp(NEAREST_METERS, FARTHEST_METERS);
    Some(direction_of(source)? * distance)
}

//! SOFA (AES69) files.
//!
//! A SOFA file is an HDF5 file of named arrays, which it calls variables. Its data is indexed by
//! measurement, receiver and tap, and in some conventions by emitter too. A measurement is one
//! placing of the source and the listener. The receivers are the ears, left first. The emitters
//! are the loudspeakers that make up the source: usually there is one.

mod data;
mod positions;
mod shells;
mod spectra;
mod variables;

use data::{Delays, ImpulseResponses, Layout};
use variables::SofaFile;

use super::cause::{Cause, reject};
use super::limits::check_rate;
use super::measurement::{Measurement, RawHead};
use crate::geometry::{NEAREST_METERS, Point, direction_of};
use crate::matrix::{LEFT, RIGHT};

const FARTHEST_METERS: f64 = 100.0;

pub(super) fn is_sofa(bytes: &[u8]) -> bool {
    bytes.starts_with(b"\x89HDF")
}

pub(super) fn decode(bytes: Vec<u8>) -> Result<RawHead, Cause> {
    let file = SofaFile::open(bytes)?;
    let data = read_impulse_responses(&file)?;
    check_rate(data.rate)?;
    let layout = Layout::of(&data.shape, positions::emitter_count(&file))?;
    let delays = Delays::read(&file, data.rate, layout.emitters)?;
    let sources = positions::sources(&file, layout.measurements, layout.emitters)?;

    let mut responses = Vec::new();
    for (index, source) in sources.into_iter().enumerate() {
        let Some(source) = within_model_range(source) else {
            continue;
        };
        let measurement = index / layout.emitters;
        let emitter = index % layout.emitters;
        responses.push(Measurement {
            source: Some(source),
            ears: [LEFT, RIGHT].map(|ear| layout.response(&data.taps, measurement, ear, emitter)),
            delays: [LEFT, RIGHT].map(|ear| delays.seconds(measurement, ear, emitter)),
        });
    }
    if responses.is_empty() {
        reject!("its sources are all at the listener's own position, so they have no direction");
    }
    shells::keep_fullest(&mut responses);
    Ok(RawHead {
        rate: data.rate,
        responses,
    })
}

/// A file holds either impulse responses or spectra.
fn read_impulse_responses(file: &SofaFile) -> Result<ImpulseResponses, Cause> {
    let impulse_responses = file.optional("Data.IR")?;
    let real_parts = file.optional("Data.Real")?;
    if let Some(variable) = impulse_responses {
        let rates = file.required("Data.SamplingRate")?;
        Ok(ImpulseResponses {
            rate: rates.values[0].into(),
            shape: variable.shape,
            taps: variable.values,
        })
    } else if let Some(real) = real_parts {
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

/// Moves a source along its direction to a distance where the head models hold. None if it has no
/// direction.
fn within_model_range(source: Point) -> Option<Point> {
    let distance = source.norm().clamp(NEAREST_METERS, FARTHEST_METERS);
    Some(direction_of(source)? * distance)
}

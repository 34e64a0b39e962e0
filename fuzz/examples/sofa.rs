//! SOFA files as `hrtf-file`.
//!
//! Random bytes would seldom pass HDF5's checksums. So the fuzzer's bytes steer the writing of a
//! real file with odd contents, of which a few bytes may then be damaged.
#![no_main]

use hdf5_pure::{AttrValue, FileBuilder};
use libfuzzer_sys::arbitrary::{Result, Unstructured};
use xtc_design::{Channel, Filter, OWN_FORMAT, OWN_FORMAT_ATTRIBUTE, Stream};

/// A variable as a well-formed file would have it.
struct Variable {
    name: &'static str,
    shape: Vec<u64>,
    /// The value at each index.
    value_at: fn(usize) -> f64,
}

impl Variable {
    fn new(name: &'static str, shape: &[u64], value_at: fn(usize) -> f64) -> Self {
        Self {
            name,
            shape: shape.to_vec(),
            value_at,
        }
    }
}

fn wave(index: usize) -> f64 {
    (index as f64).sin()
}

/// The left and the right ear's delay in samples, as a head has them for [`ring`].
fn interaural_delay(index: usize) -> f64 {
    let azimuth = ring(index / 2 * 3).to_radians();
    [-2.0, 2.0][index % 2] * azimuth.sin()
}

/// Rows of azimuth, elevation and distance: a source every 20 degrees, at one meter.
fn ring(index: usize) -> f64 {
    let azimuth = 20.0 * (index / 3) as f64 - 10.0;
    [azimuth, 0.0, 1.0][index % 3]
}

/// The variables of a small head, both as impulse responses and as spectra.
fn usual_variables(input: &mut Unstructured) -> Result<Vec<Variable>> {
    let directions = input.int_in_range(1..=12)?;
    let emitters = input.int_in_range(1..=3)?;
    let taps = input.int_in_range(1..=24)?;
    let data_shape = if input.ratio(1, 4)? {
        vec![directions, 2, emitters, taps]
    } else {
        vec![directions, 2, taps]
    };
    Ok(vec![
        Variable::new("Data.IR", &data_shape, |index| 0.1 * wave(index) + 1.0),
        Variable::new("Data.Real", &data_shape, wave),
        Variable::new("Data.Imag", &data_shape, wave),
        Variable::new("N", &[taps], |bin| 1000.0 * bin as f64),
        Variable::new("Data.SamplingRate", &[1], |_| 8000.0),
        Variable::new("Data.Delay", &[directions, 2], interaural_delay),
        Variable::new("SourcePosition", &[directions, 3], ring),
        Variable::new("EmitterPosition", &[emitters, 3, 1], |index| {
            0.1 * wave(index)
        }),
        Variable::new("ListenerPosition", &[1, 3], |_| 0.0),
        Variable::new("ListenerView", &[1, 3], |axis| f64::from(axis == 0)),
        Variable::new("ListenerUp", &[1, 3], |axis| f64::from(axis == 2)),
        Variable::new("SourceView", &[1, 3], |axis| f64::from(axis == 0)),
    ])
}

fn odd_shape(input: &mut Unstructured) -> Result<Vec<u64>> {
    let axes = input.int_in_range(0..=5)?;
    (0..axes).map(|_| input.int_in_range(0..=4)).collect()
}

/// Replaces a few values with any float, or with a small whole number.
fn spoil_values(values: &mut [f64], input: &mut Unstructured) -> Result<()> {
    let count = input.int_in_range(0..=values.len().min(6))?;
    for _ in 0..count {
        let index = input.choose_index(values.len())?;
        values[index] = if input.arbitrary()? {
            input.arbitrary::<f32>()?.into()
        } else {
            input.arbitrary::<i8>()?.into()
        };
    }
    Ok(())
}

/// Adds a variable to the file. One in sixteen is left out, and one in sixteen gets an odd shape.
fn write_variable(
    builder: &mut FileBuilder,
    variable: Variable,
    input: &mut Unstructured,
) -> Result<()> {
    let shape = match input.int_in_range(0..=15)? {
        15 => return Ok(()),
        14 => odd_shape(input)?,
        _ => variable.shape,
    };
    let count = shape.iter().product::<u64>() as usize;
    let mut values: Vec<f64> = (0..count).map(variable.value_at).collect();
    spoil_values(&mut values, input)?;

    let dataset = builder
        .create_dataset(variable.name)
        .with_f64_data(&values)
        .with_shape(&shape);
    if let Some(coordinates) = *input.choose(&[None, Some("spherical"), Some("cartesian")])? {
        dataset.set_attr("Type", AttrValue::String(coordinates.into()));
    }
    if let Some(units) = *input.choose(&[None, Some("rad, rad, mm"), Some("degree"), Some("s")])? {
        dataset.set_attr("Units", AttrValue::String(units.into()));
    }
    Ok(())
}

fn build_file(input: &mut Unstructured) -> Result<Vec<u8>> {
    let mut builder = FileBuilder::new();
    for variable in usual_variables(input)? {
        write_variable(&mut builder, variable, input)?;
    }
    // A head that xtc has measured is read in a way of its own.
    if input.ratio(1, 4)? {
        builder.set_attr(OWN_FORMAT_ATTRIBUTE, AttrValue::String(OWN_FORMAT.into()));
    }
    let mut bytes = builder.finish().unwrap_or_default();

    let damaged_bytes = input.int_in_range(0..=3)?;
    for _ in 0..damaged_bytes {
        let index = input.choose_index(bytes.len())?;
        bytes[index] = input.arbitrary()?;
    }
    Ok(bytes)
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(built) = build_file(&mut Unstructured::new(bytes)) else {
        return;
    };
    // A real SOFA file in the corpus is tried as it is.
    let is_sofa = bytes.starts_with(b"\x89HDF");
    let file = xtc_fuzz::file(if is_sofa { bytes } else { &built });

    // The input's length picks mono or stereo, and the span.
    let stream = Stream {
        rate: xtc_fuzz::RATE,
        channels: Channel::usual(1 + bytes.len() % 2),
    };
    let span = ["20", "33", "180"][bytes.len() % 3];
    let settings = [
        ("hrtf-file", file.as_str()),
        ("span", span),
        ("source-azimuth", "70"),
    ];
    xtc_fuzz::design(Filter::Xtc, &settings, &stream);
});

//! Random bytes would seldom pass HDF5's checksums, so this writes real files with odd contents, and then damages some.
#![no_main]

use hdf5_pure::{AttrValue, FileBuilder};
use libfuzzer_sys::arbitrary::{Result, Unstructured};
use xtc_design::{Channel, Filter, Stream};

/// A name, a shape, and the usual value at each index.
type Variable<'a> = (&'a str, Vec<u64>, &'a dyn Fn(usize) -> f64);

fn build(input: &mut Unstructured) -> Result<Vec<u8>> {
    let (directions, emitters, taps) = (
        input.int_in_range(1..=12)?,
        input.int_in_range(1..=3)?,
        input.int_in_range(1..=24)?,
    );
    let data = if input.ratio(1, 4)? {
        vec![directions, 2, emitters, taps]
    } else {
        vec![directions, 2, taps]
    };
    let ring = |at: usize| [20.0 * (at / 3) as f64 - 10.0, 0.0, 1.0][at % 3];
    let wave = |at: usize| (at as f64).sin();
    let variables: [Variable; 10] = [
        ("Data.IR", data.clone(), &wave),
        ("Data.Real", data.clone(), &wave),
        ("Data.Imag", data, &wave),
        ("N", vec![taps], &|at| 1000.0 * at as f64),
        ("Data.SamplingRate", vec![1], &|_| 8000.0),
        ("Data.Delay", vec![directions, 2], &wave),
        ("SourcePosition", vec![directions, 3], &ring),
        ("EmitterPosition", vec![emitters, 3, 1], &wave),
        ("ListenerPosition", vec![1, 3], &|_| 0.0),
        ("ListenerView", vec![1, 3], &|at| f64::from(at == 0)),
    ];
    let mut builder = FileBuilder::new();
    for (name, mut shape, usual) in variables {
        match input.int_in_range(0..=15)? {
            15 => continue,
            14 => {
                shape = (0..input.int_in_range(0..=5)?)
                    .map(|_| input.int_in_range(0..=4))
                    .collect::<Result<_>>()?
            }
            _ => {}
        }
        let mut values: Vec<f64> = (0..shape.iter().product::<u64>() as usize)
            .map(usual)
            .collect();
        for _ in 0..input.int_in_range(0..=values.len().min(6))? {
            let at = input.choose_index(values.len())?;
            values[at] = if input.arbitrary()? {
                input.arbitrary::<f32>()?.into()
            } else {
                input.arbitrary::<i8>()?.into()
            };
        }
        let dataset = builder
            .create_dataset(name)
            .with_f64_data(&values)
            .with_shape(&shape);
        if let Some(kind) = input.choose(&[None, Some("spherical"), Some("cartesian")])? {
            dataset.set_attr("Type", AttrValue::String((*kind).into()));
        }
    }
    let mut bytes = builder.finish().unwrap_or_default();
    for _ in 0..input.int_in_range(0..=3)? {
        let at = input.choose_index(bytes.len())?;
        bytes[at] = input.arbitrary()?;
    }
    Ok(bytes)
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(built) = build(&mut Unstructured::new(bytes)) else {
        return;
    };
    let file = xtc_fuzz::file(if bytes.starts_with(b"\x89HDF") {
        bytes
    } else {
        &built
    });
    let stream = Stream {
        rate: 8000,
        channels: Channel::usual(1 + bytes.len() % 2),
    };
    let span = ["20", "33", "180"][bytes.len() % 3];
    xtc_fuzz::design(
        Filter::Xtc,
        &[
            ("hrtf-file", &file),
            ("span", span),
            ("source-azimuth", "70"),
        ],
        &stream,
    );
});

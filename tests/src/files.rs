//! Test data, and files made for a test.

use std::path::{Path, PathBuf};

use hdf5_pure::{AttrValue, FileBuilder};

use crate::signal::{Sound, interleaved, planar};

pub const THREE_HEADS: [&str; 3] = [
    "KEMAR_HRTFs_lfcorr.sofa",
    "FHK_HRIR_L2354.sofa",
    "dtf_nh2.sofa",
];

/// Straight to standard error, which the test runner does not hide.
pub fn skipped<T>(why: &str) -> Option<T> {
    use std::io::Write;
    std::io::stderr()
        .write_all(
            format!(
                "skipped {}: {why}\n",
                std::thread::current().name().unwrap_or("a test")
            )
            .as_bytes(),
        )
        .unwrap();
    None
}

/// A file of other people's, from the folder `XTC_TEST_DATA`.
pub fn data(name: &str) -> Option<PathBuf> {
    std::env::var_os("XTC_TEST_DATA")
        .map(|folder| Path::new(&folder).join(name))
        .or_else(|| skipped("XTC_TEST_DATA is not set"))
}

/// From Debian's `libmysofa1`.
pub fn mit_kemar() -> PathBuf {
    "/usr/share/libmysofa/MIT_KEMAR_normal_pinna.sofa".into()
}

pub fn write_wav(path: &Path, rate: u32, sound: &[Vec<f32>]) {
    let format = hound::WavSpec {
        channels: sound.len() as u16,
        sample_rate: rate,
        bits_per_sample: 32,
        sample_format: hound::SampleFormat::Float,
    };
    let mut writer = hound::WavWriter::create(path, format).unwrap();
    interleaved(sound)
        .into_iter()
        .for_each(|sample| writer.write_sample(sample).unwrap());
    writer.finalize().unwrap();
}

/// Float samples only.
pub fn read_wav(path: &Path) -> Sound {
    let reader = hound::WavReader::open(path).unwrap();
    let channels = reader.spec().channels.into();
    planar(
        &reader
            .into_samples()
            .map(Result::unwrap)
            .collect::<Vec<f32>>(),
        channels,
    )
}

/// A name, a shape and values. A name that ends in `:cartesian` or `:spherical` gets that type.
pub type Variable<'a> = (&'a str, Vec<usize>, Vec<f64>);

pub fn write_sofa(path: &Path, variables: &[Variable]) {
    let mut builder = FileBuilder::new();
    for (name, shape, values) in variables {
        let (name, kind) = name.split_once(':').unwrap_or((name, ""));
        let dataset = builder
            .create_dataset(name)
            .with_f64_data(values)
            .with_shape(&shape.iter().map(|&size| size as u64).collect::<Vec<_>>());
        if !kind.is_empty() {
            dataset.set_attr("Type", AttrValue::String(kind.into()));
        }
    }
    builder.write(path).unwrap();
}

//! Test data, and WAV files made for a test.

use std::path::{Path, PathBuf};

use crate::signal::{Sound, interleaved, planar};

/// Measured heads in `XTC_TEST_DATA` that xtc is not fitted to: two dummies and a person.
pub const THREE_HEADS: [&str; 3] = [
    "KEMAR_HRTFs_lfcorr.sofa",
    "FHK_HRIR_L2354.sofa",
    "dtf_nh2.sofa",
];

/// A dummy head in an office, with a speaker every 5 degrees.
pub const OFFICE: &str = "rooms/surrey_A_16k.sofa";
/// A dummy head in a listening room, with speakers at a span of 60 degrees.
pub const LISTENING_ROOM: &str = "rooms/bbc_listening_room.sofa";

/// Whether `XTC_TEST_DATA` is set.
pub const HAS_DATA: bool = cfg!(test_data);

/// A file of other people's, from the folder `XTC_TEST_DATA`. Mark a test that calls this with
/// `#[cfg_attr(not(test_data), ignore = "needs XTC_TEST_DATA")]`.
pub fn data(name: &str) -> PathBuf {
    let folder = std::env::var_os("XTC_TEST_DATA").expect("XTC_TEST_DATA is not set");
    let path = Path::new(&folder).join(name);
    assert!(path.exists(), "XTC_TEST_DATA has no {name}");
    path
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
    for sample in interleaved(sound) {
        writer.write_sample(sample).unwrap();
    }
    writer.finalize().unwrap();
}

/// Float samples only.
pub fn read_wav(path: &Path) -> Sound {
    let reader = hound::WavReader::open(path).unwrap();
    let channels = reader.spec().channels.into();
    let samples: Vec<f32> = reader.into_samples().map(Result::unwrap).collect();
    planar(&samples, channels)
}

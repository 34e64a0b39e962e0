//! With `--csv`, a fault is an error that names its cause.

use std::io;
use std::path::Path;

use xtc_track::Options;

use crate::support::{ffmpeg, options};

fn failure(options: Options) -> String {
    let mut output = Vec::new();
    let cause = xtc_track::run(options, io::empty(), &mut output).unwrap_err();
    assert!(output.is_empty());
    cause
}

fn reading(source: &str, path: &Path) -> Options {
    options(&["--csv", source, path.to_str().unwrap()])
}

#[test]
fn a_missing_or_damaged_model_is_named() {
    let folder = tempfile::tempdir().unwrap();
    let mut options = reading("--video", &folder.path().join("video"));
    options.face_model = folder.path().join("model");
    let cause = failure(options.clone());
    assert!(cause.contains("model cannot be opened"), "{cause}");

    // The second starts as a model does, and then claims a huge size.
    for bytes in [
        &b"not a model"[..],
        b"\x01\x01\x87\xff\xff\xff\xff\xff\xff\xff\x81\x01",
    ] {
        std::fs::write(&options.face_model, bytes).unwrap();
        let cause = failure(options.clone());
        assert!(cause.contains("is not dlib's 68-point"), "{cause}");
    }
}

#[test]
fn a_source_without_pictures_is_named() {
    let folder = tempfile::tempdir().unwrap();
    let missing = folder.path().join("missing");
    let noise = folder.path().join("noise");
    std::fs::write(&noise, [0x5a, 0x01, 0xc3].repeat(1000)).unwrap();
    let sound = ffmpeg(&["-f", "lavfi", "-i", "sine=d=0.1"], ".wav");
    for (source, path, expected) in [
        ("--camera", &*missing, "is missing"),
        ("--video", &missing, "no such file"),
        ("--video", &noise, "cannot be played"),
        ("--video", &sound, "holds no video"),
    ] {
        let cause = failure(reading(source, path));
        assert!(cause.contains(expected), "{cause}");
        assert!(cause.contains(path.to_str().unwrap()), "{cause}");
    }
}

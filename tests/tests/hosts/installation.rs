//! The README's pipeline, with the plugin in the user's own folder, on real files.

use xtc_tests::check;
use xtc_tests::programs::{Home, built, documented};
use xtc_tests::rig::run;
use xtc_tests::signal::*;

/// Runs a pipeline with a file in place of the speakers, and no plugin path.
fn record(home: &Home, pipeline: &str) -> Sound {
    let recorder = "audioconvert ! audio/x-raw,format=F32LE ! wavenc ! filesink location=out.wav";
    let pipeline = pipeline.replace("autoaudiosink", recorder);
    home.sh(&format!("GST_PLUGIN_PATH= {pipeline}"));
    home.decode("out.wav", 2)
}

#[test]
fn the_readmes_pipeline_plays_every_usual_file() {
    let home = Home::default();
    let plugin = std::fs::read(built("libgstxtc.so")).unwrap();
    home.write(".local/share/gstreamer-1.0/plugins/libgstxtc.so", plugin);
    home.write_wav("source.wav", 44100, &noise(1, 2, 30000, 0.3));
    let documented = documented("README.md", "gst-launch-1.0").remove(0);
    // The element keeps the decoder's samples: float, 24 bits, 16 bits and 8 bits.
    for (name, codec, bound_db) in [
        ("song.ogg", "libvorbis", -140.0),
        ("song.flac", "flac", -129.0),
        ("song.wav", "pcm_s16le", -81.0),
        ("song.aiff", "pcm_s16be", -81.0),
        ("old.wav", "pcm_u8", -33.0),
    ] {
        home.sh(&format!(
            "ffmpeg -v error -i source.wav -c:a {codec} {name}"
        ));
        let mut pipeline = documented.replace("song.ogg", name);
        // On a busy machine, GStreamer 1.22's decodebin can hang on AIFF, with or without xtc.
        if name.ends_with(".aiff") {
            pipeline = pipeline.replace("decodebin", "aiffparse");
        }
        let decoded = record(&home, &pipeline.replace("xtcfilter span=10", "identity"));
        let expected = run("xtcfilter span=10", 44100, &decoded);
        let played = record(&home, &pipeline);
        check!(error_db(&played, &expected), ..bound_db, "{name}");
    }
}

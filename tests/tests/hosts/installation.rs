//! The README's pipeline, with the plugin in the user's own folder, on real files.

use xtc_tests::check;
use xtc_tests::programs::{Home, built, documented};
use xtc_tests::rig::run;
use xtc_tests::signal::*;

#[test]
fn the_readmes_pipeline_plays_ogg_flac_and_wav() {
    let home = Home::default();
    home.write(
        ".local/share/gstreamer-1.0/plugins/libgstxtc.so",
        std::fs::read(built("libgstxtc.so")).unwrap(),
    );
    home.write_wav("source.wav", 44100, &noise(1, 2, 30000, 0.3));
    let pipeline = documented("README.md", "gst-launch-1.0").remove(0);
    for name in ["song.ogg", "song.flac", "song.wav"] {
        let record = |pipeline: &str| {
            let recorder =
                "audioconvert ! audio/x-raw,format=F32LE ! wavenc ! filesink location=out.wav";
            home.sh(&format!(
                "GST_PLUGIN_PATH= {}",
                pipeline
                    .replace("song.ogg", name)
                    .replace("autoaudiosink", recorder)
            ));
            home.decode("out.wav", 2)
        };
        home.sh(&format!("ffmpeg -v error -i source.wav {name}"));
        let decoded = record(&pipeline.replace("xtcfilter span=10", "identity"));
        check!(
            error_db(
                &record(&pipeline),
                &run("xtcfilter span=10", 44100, &decoded)
            ),
            ..-75.0,
            "{name}"
        );
    }
}

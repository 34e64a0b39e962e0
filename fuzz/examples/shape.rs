#![no_main]

use xtc_design::{Filter, Stream};

libfuzzer_sys::fuzz_target!(|text: &str| {
    xtc_fuzz::design(
        Filter::Xtc,
        &[("method", "kirkeby"), ("shape", text)],
        &Stream::stereo(8000),
    );
});

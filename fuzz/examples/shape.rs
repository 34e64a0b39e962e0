//! Any text as Kirkeby's shape factor.
#![no_main]

use xtc_design::{Filter, Stream};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let settings = [("method", "kirkeby"), ("shape", text)];
    xtc_fuzz::design(Filter::Xtc, &settings, &Stream::stereo(xtc_fuzz::RATE));
});

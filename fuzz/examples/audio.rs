//! Any bytes as an audio file, in each setting that takes one.
#![no_main]

use xtc_design::{Filter, Stream};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let file = xtc_fuzz::file(bytes);
    let stream = Stream::stereo(xtc_fuzz::RATE);
    xtc_fuzz::design(Filter::Xtc, &[("hrtf-file", &file)], &stream);
    xtc_fuzz::design(Filter::Xtc, &[("filter-file", &file)], &stream);
    let as_pair = [("filter-file", file.as_str()), ("filter-file-right", &file)];
    xtc_fuzz::design(Filter::Xtc, &as_pair, &stream);
    let as_hall = [("ambience-speakers", "2"), ("ambience-file", &file)];
    xtc_fuzz::design(Filter::Race, &as_hall, &stream);
});

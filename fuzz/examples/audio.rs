#![no_main]

use xtc_design::{Filter, Stream};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let (file, stream) = (xtc_fuzz::file(bytes), Stream::stereo(8000));
    xtc_fuzz::design(Filter::Xtc, &[("hrtf-file", &file)], &stream);
    xtc_fuzz::design(Filter::Xtc, &[("filter-file", &file)], &stream);
    xtc_fuzz::design(
        Filter::Race,
        &[("ambience-speakers", "2"), ("ambience-file", &file)],
        &stream,
    );
});

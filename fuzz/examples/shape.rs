//! Any text as Kirkeby's shape factor, and as the value of every other setting.
#![no_main]

use xtc_design::settings::{SPECS, file_name};
use xtc_design::{Filter, Stream};

libfuzzer_sys::fuzz_target!(|text: &str| {
    for spec in SPECS {
        // Being refused is fine. A name is only parsed, and never opened.
        let _ = spec.parse(text);
    }
    let path = file_name::to_path(text);
    assert_eq!(
        file_name::to_text(&path).is_empty(),
        path.as_os_str().is_empty()
    );
    let settings = [("method", "kirkeby"), ("shape", text)];
    xtc_fuzz::design(Filter::Xtc, &settings, &Stream::stereo(xtc_fuzz::RATE));
});

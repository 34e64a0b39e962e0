//! Any bytes as a profile's file.
#![no_main]

use std::path::PathBuf;

use xtc_design::profile::{Profile, read_text};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let path = PathBuf::from(xtc_fuzz::file(bytes));
    let Ok(Some(text)) = read_text(&path) else {
        return;
    };
    let Ok(mut profile) = Profile::parse(&text, &path) else {
        return;
    };
    // Changing one setting must keep all the others, however they were written.
    profile.settings.bypass = !profile.settings.bypass;
    let rewritten = profile.to_text(&text, &path);
    assert_eq!(Profile::parse(&rewritten, &path).unwrap(), profile);
});

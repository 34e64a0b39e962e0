//! What the fuzz targets share.

use std::panic::PanicHookInfo;
use std::sync::Once;

use xtc_design::plan::{Core, Network, Response};
use xtc_design::{Designer, Filter, Settings, Stream};

/// The sample rate to design at. A low one keeps each try short.
pub const RATE: u32 = 8000;

/// Designs a filter from settings given as names and texts. They may be refused, but settings that
/// are accepted must give finite taps.
pub fn design(filter: Filter, named_texts: &[(&str, &str)], stream: &Stream) {
    let mut settings = Settings::new(filter);
    for (name, text) in named_texts {
        settings.set_text(name, text).unwrap();
    }
    let Ok(plan) = Designer::default().plan(&settings, stream) else {
        return;
    };
    assert_finite(&plan.main);
    if let Some(ambience) = &plan.ambience {
        assert_finite(ambience);
    }
}

fn assert_finite(network: &Network) {
    let Core::Paths(paths) = &network.core else {
        return;
    };
    for path in paths {
        match &path.response {
            Response::Tap { gain, .. } => assert!(gain.is_finite()),
            Response::Taps(taps) => assert!(taps.iter().all(|tap| tap.is_finite())),
        }
    }
}

/// Writes the bytes to this process's own file, and returns its name.
pub fn file(bytes: &[u8]) -> String {
    static HOOK_IS_SET: Once = Once::new();
    HOOK_IS_SET.call_once(let_parser_crates_panic);
    let path = std::env::temp_dir().join(format!("xtc-fuzz-{}", std::process::id()));
    std::fs::write(&path, bytes).unwrap();
    path.to_str().unwrap().into()
}

/// The fuzzer aborts on any panic. But xtc turns a panic in a parser crate into an error, so only
/// a panic elsewhere is a finding.
fn let_parser_crates_panic() {
    let abort = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        if !is_in_parser_crate(panic) {
            abort(panic);
        }
    }));
}

fn is_in_parser_crate(panic: &PanicHookInfo) -> bool {
    let Some(location) = panic.location() else {
        return false;
    };
    location.file().contains("hdf5-pure") || location.file().contains("flac-codec")
}

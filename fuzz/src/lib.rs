//! What the targets share.

use std::sync::Once;

use xtc_design::plan::{Core, Response};
use xtc_design::{Designer, Filter, Settings, Stream};

/// Settings that are accepted must give finite taps. A low rate keeps each try short.
pub fn design(filter: Filter, words: &[(&str, &str)], stream: &Stream) {
    let mut settings = Settings::new(filter);
    words
        .iter()
        .for_each(|(name, text)| settings.set_text(name, text).unwrap());
    let Ok(plan) = Designer::default().plan(&settings, stream) else {
        return;
    };
    for network in plan.ambience.iter().chain([&plan.main]) {
        let Core::Paths(paths) = &network.core else {
            continue;
        };
        assert!(paths.iter().all(|path| match &path.response {
            Response::Tap { gain, .. } => gain.is_finite(),
            Response::Taps(taps) => taps.iter().all(|tap| tap.is_finite()),
        }));
    }
}

/// Writes the bytes to this process's own file, and returns its name.
pub fn file(bytes: &[u8]) -> String {
    // The product turns a panic in a parser crate into an error. Only one of our own is a finding.
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let abort = std::panic::take_hook();
        let is_theirs = |file: &str| file.contains("hdf5-pure") || file.contains("symphonia");
        std::panic::set_hook(Box::new(move |panic| {
            if !panic
                .location()
                .is_some_and(|location| is_theirs(location.file()))
            {
                abort(panic);
            }
        }));
    });
    let path = std::env::temp_dir().join(format!("xtc-fuzz-{}", std::process::id()));
    std::fs::write(&path, bytes).unwrap();
    path.to_str().unwrap().into()
}

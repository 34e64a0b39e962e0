//! Ctrl-C as an error, so that temporary files and the terminal are cleaned up on the way out.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};

use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};

#[derive(Debug)]
pub(crate) struct Interrupted;

impl std::fmt::Display for Interrupted {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str("interrupted")
    }
}

impl std::error::Error for Interrupted {}

/// From the first call on, signals wait to be noticed here.
pub(crate) fn check() -> Result<(), Interrupted> {
    static CAUGHT: LazyLock<Arc<AtomicBool>> = LazyLock::new(|| {
        let caught = Arc::new(AtomicBool::new(false));
        // If one cannot be caught, it still ends the program.
        [SIGINT, SIGTERM, SIGHUP]
            .into_iter()
            .for_each(|signal| drop(signal_hook::flag::register(signal, caught.clone())));
        caught
    });
    if CAUGHT.load(Ordering::Relaxed) {
        Err(Interrupted)
    } else {
        Ok(())
    }
}

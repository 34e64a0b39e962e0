//! Ctrl-C as an error, so that temporary files and the terminal are cleaned up on the way out.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};

use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};
use signal_hook::iterator::Signals;

const SIGNALS: [i32; 3] = [SIGINT, SIGTERM, SIGHUP];

static CAUGHT: LazyLock<Arc<AtomicBool>> = LazyLock::new(install_handlers);

/// The user or the system has asked the program to stop.
#[derive(Debug)]
pub struct Interrupted;

impl std::fmt::Display for Interrupted {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str("interrupted")
    }
}

impl std::error::Error for Interrupted {}

/// From now on a signal to stop no longer ends the program, and long work must [`check`] often.
///
/// Until then there is nothing to clean up.
pub fn catch_signals() {
    LazyLock::force(&CAUGHT);
}

/// Fails if a signal to stop has come. This too starts to [catch signals](catch_signals).
pub fn check() -> Result<(), Interrupted> {
    if CAUGHT.load(Ordering::Relaxed) {
        Err(Interrupted)
    } else {
        Ok(())
    }
}

/// Calls `wake` on a thread of its own after each signal, for a program that sleeps between checks.
pub fn on_signal(wake: impl Fn() + Send + 'static) -> std::io::Result<()> {
    catch_signals();
    let mut signals = Signals::new(SIGNALS)?;
    std::thread::spawn(move || {
        for _ in &mut signals {
            wake();
        }
    });
    Ok(())
}

/// Returns the flag that the signals set.
fn install_handlers() -> Arc<AtomicBool> {
    let caught = Arc::new(AtomicBool::new(false));
    for signal in SIGNALS {
        // A signal that cannot be caught still ends the program.
        let _ = signal_hook::flag::register(signal, Arc::clone(&caught));
    }
    caught
}

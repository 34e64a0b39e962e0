//! Supervising the service where there is no systemd: it is started again if it dies.

use std::io::Write;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use nix::sys::signal::SigSet;

use crate::installation::{self, FINISHED_STATUS};
use xtc_common::profiles::ConfigLock;
use xtc_common::{programs, runtime};
use xtc_pipewire::protocol::LOG;

/// Until the service is back, the sound is plain and louder. So there is a pause only from the
/// second quick death on.
const FIRST_PAUSE: Duration = Duration::from_millis(50);
/// The pause doubles with each quick death. A service that has lived this long was healthy.
const LONGEST_PAUSE: Duration = Duration::from_secs(30);
const MAX_LOG_BYTES: u64 = 1 << 20;

/// Runs the service until it has nothing more to do.
pub fn keep() -> Result<()> {
    // The daemon starts us with its own signals blocked.
    SigSet::empty().thread_set_mask()?;
    // At the first login after an upgrade, it is a graph of format 1 that has started us.
    if installation::has_first_format() {
        installation::migrate(&ConfigLock::take()?)?;
        // Writing files has made this process deaf to signals, so a new one takes its place.
        return installation::start_service();
    }
    if installation::is_supervising() {
        return installation::start_service();
    }

    let command = programs::command()?;
    let mut pause = Duration::ZERO;
    loop {
        let log = runtime::open(LOG)?;
        if log.metadata()?.len() > MAX_LOG_BYTES {
            log.set_len(0)?;
        }
        let started = Instant::now();
        let status = Command::new(&command)
            .args(["pipewire", "serve", "--end-with-daemon"])
            .stdin(Stdio::null())
            .stdout(Stdio::null())
            .stderr(log.try_clone()?)
            .status()
            .with_context(|| format!("cannot run {}", command.display()))?;
        if status.code() == Some(FINISHED_STATUS.into()) {
            return Ok(());
        }
        // A crash leaves no other trace. A full disk must not keep the service down.
        let _ = writeln!(&log, "xtc: the service ended ({status}), and starts again");
        if started.elapsed() > LONGEST_PAUSE {
            pause = Duration::ZERO;
        }
        std::thread::sleep(pause);
        pause = (2 * pause).clamp(FIRST_PAUSE, LONGEST_PAUSE);
    }
}

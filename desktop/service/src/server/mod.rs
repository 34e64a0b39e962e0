//! The service: the one process that runs the system-wide filter.
//!
//! It hosts a filter-chain graph between the programs and the speakers. The speakers stay the
//! default sink, and the user's volume stays on them. So whenever the graph is missing, for
//! whatever reason, the sound is plain stereo at the same volume setting.

#[allow(unsafe_code)]
mod context;
mod diversions;
mod file_watch;
#[allow(unsafe_code)]
mod forwarder;
#[allow(unsafe_code)]
mod graph;
mod keeper;
mod mailbox;
mod reconciler;
mod remembered;
mod routing;
mod shape;
mod source;
#[allow(unsafe_code)]
mod splitter;
mod takeover;
mod tap;
mod tracking;

use std::process::ExitCode;
use std::time::Duration;

use anyhow::Result;

use self::forwarder::Forwarder;
pub use self::keeper::keep;
use self::mailbox::Mailbox;
use self::reconciler::Reconciler;
pub(crate) use self::source::last_good;
use crate::installation::FINISHED_STATUS;
use xtc_common::interrupt::{self, Interrupted};
use xtc_common::record::Record;
use xtc_common::runtime;
use xtc_pipewire::daemon::Connection;

const LOCK: &str = "xtc.lock";
/// How long to wait for an earlier service to end, and for a daemon that is starting.
const PATIENCE: Duration = Duration::from_secs(10);
const RECONNECT_INTERVAL: Duration = Duration::from_millis(500);

/// Runs the service. Call it before any thread is started.
///
/// With `ends_with_daemon` it ends when PipeWire does, which is how a logout shows where there is
/// no systemd. Otherwise it waits for the daemon to come back.
pub fn serve(ends_with_daemon: bool) -> Result<ExitCode> {
    let forwarder = Forwarder::load()?;
    let lock = runtime::open(LOCK)?;
    let is_only_one = runtime::wait_until(PATIENCE, || !is_installed() || lock.try_lock().is_ok());
    if !is_only_one || !is_installed() {
        return Ok(FINISHED_STATUS.into());
    }

    let mailbox = Mailbox::open()?;
    let for_signals = mailbox.clone();
    interrupt::on_signal(move || for_signals.ring())?;
    while let Some(daemon) = connect(ends_with_daemon, &mailbox)? {
        let outcome = Reconciler::new(&daemon, &forwarder, &mailbox).and_then(Reconciler::run);
        match outcome {
            Ok(()) => break,
            Err(_) if daemon.is_broken() && ends_with_daemon => break,
            Err(error) if error.is::<Interrupted>() => return Err(error),
            Err(error) => eprintln!("xtc: {error:#}"),
        }
        std::thread::sleep(RECONNECT_INTERVAL);
    }
    Ok(FINISHED_STATUS.into())
}

/// Waits for the daemon. None if there is no longer a reason to.
fn connect(gives_up: bool, mailbox: &Mailbox) -> Result<Option<Connection>> {
    let started = std::time::Instant::now();
    while is_installed() && !(gives_up && started.elapsed() > PATIENCE) {
        interrupt::check()?;
        if let Ok(daemon) = Connection::open() {
            return Ok(Some(daemon));
        }
        mailbox.answer(mailbox.take_reloads());
        std::thread::sleep(RECONNECT_INTERVAL);
    }
    Ok(None)
}

fn is_installed() -> bool {
    Record::path().is_ok_and(|path| path.exists())
}

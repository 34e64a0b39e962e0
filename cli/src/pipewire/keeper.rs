//! A small process that keeps the graph running for as long as the daemon does.
//!
//! The daemon loads the graph only when it starts, so until then it runs in a process of its own. WirePlumber 0.4 also
//! ends a graph whose speakers are away, even at login before the sound cards are found. The keeper starts it again
//! when they are there, and stops it while their card plays to headphones. It sleeps until the daemon has news.

use std::fs::{self, File};
use std::io::{BufReader, Write};
use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};
use std::{env, thread};

use anyhow::{Context, Result, ensure};
use nix::sys::signal::{SigSet, Signal, kill};
use nix::unistd::Pid;
use serde_json::Value;
use signal_hook::consts::{SIGINT, SIGTERM};
use xtc_desktop::filter_chain::{OUTPUT, SINK};
use xtc_desktop::output;

use super::daemon::{Snapshot, wait_for};
use super::installed::Installed;

/// How long a graph may be missing before it is started, which gives the daemon's own time to appear.
const GRACE: Duration = Duration::from_secs(1);
/// How long a graph gets to load. It doubles with each failure.
const RETRY: Duration = Duration::from_secs(5);

/// What a client needs, to which the installed graph is added.
const CLIENT: &str = r#"context.spa-libs = { audio.convert.* = audioconvert/libspa-audioconvert support.* = support/libspa-support }
context.modules = [
  { name = libpipewire-module-rt flags = [ ifexists nofail ] }
  { name = libpipewire-module-protocol-native } { name = libpipewire-module-client-node } { name = libpipewire-module-adapter }
"#;

fn runtime_file(ending: &str) -> Result<PathBuf> {
    let folder = env::var_os("PIPEWIRE_RUNTIME_DIR").or_else(|| env::var_os("XDG_RUNTIME_DIR"));
    Ok(PathBuf::from(folder.context("XDG_RUNTIME_DIR is not set")?)
        .join(format!("xtc-graph.{ending}")))
}

/// Whoever holds it is the keeper, and has written its process id there.
fn lock_file() -> Result<File> {
    Ok(File::options()
        .append(true)
        .create(true)
        .open(runtime_file("lock")?)?)
}

/// Ends the keeper and the graph.
pub(super) fn stop() -> Result<()> {
    let lock = lock_file()?;
    let ended = wait_for(|| {
        let held = lock.try_lock().is_err();
        let keeper = fs::read_to_string(runtime_file("lock")?)?
            .parse()
            .ok()
            .filter(|&id| held && id > 1);
        // It may have ended meanwhile.
        let _ = keeper.map(|id| kill(Pid::from_raw(id), Signal::SIGTERM));
        Ok(!held)
    })?;
    ensure!(
        ended,
        "the process that keeps the graph running does not end"
    );
    lock.set_len(0)?;
    let gone = wait_for(|| {
        let snapshot = Snapshot::take()?;
        snapshot.destroy_graph();
        Ok(snapshot.node(SINK).or(snapshot.node(OUTPUT)).is_none())
    })?;
    ensure!(gone, "the running graph does not end; restart PipeWire");
    Ok(())
}

/// `expected` says that the graph should come up at once, and is to be waited for.
pub(super) fn start(expected: bool) -> Result<()> {
    let mut keeper = Command::new(env::current_exe()?);
    keeper
        .args(["pipewire", "keep", "--now"])
        .current_dir("/")
        .process_group(0);
    keeper
        .stdin(Stdio::null())
        .stdout(Stdio::null())
        .stderr(File::create(runtime_file("log")?)?)
        .spawn()?;
    let started = !expected
        || wait_for(|| {
            Snapshot::take()
                .map(|snapshot| snapshot.node(SINK).and(snapshot.node(OUTPUT)).is_some())
        })?;
    ensure!(
        started,
        "the graph did not start. PipeWire said:\n{}",
        fs::read_to_string(runtime_file("log")?)?.trim_end()
    );
    Ok(())
}

/// A child that ends with us.
struct Owned(Child);

impl Drop for Owned {
    fn drop(&mut self) {
        drop(self.0.kill());
        drop(self.0.wait());
    }
}

/// The daemon's changes, and then `None` when it or we are to end.
fn news() -> Result<(Owned, Receiver<Option<Vec<Value>>>)> {
    let (sender, receiver) = mpsc::channel();
    let (mut signals, signalled) = (
        signal_hook::iterator::Signals::new([SIGTERM, SIGINT])?,
        sender.clone(),
    );
    thread::spawn(move || signals.forever().try_for_each(|_| signalled.send(None)));
    let mut monitor = Command::new("pw-dump")
        .args(["--no-colors", "--monitor"])
        .stdout(Stdio::piped())
        .spawn()?;
    let pipe = BufReader::new(monitor.stdout.take().context("no output")?);
    thread::spawn(move || {
        let batches = serde_json::Deserializer::from_reader(pipe)
            .into_iter()
            .map_while(Result::ok);
        batches
            .map(Some)
            .chain([None])
            .try_for_each(|batch| sender.send(batch))
    });
    Ok((Owned(monitor), receiver))
}

fn run_graph(installed: &Installed) -> Result<Owned> {
    let path = runtime_file("conf")?;
    output::write(
        &path,
        installed
            .graph()
            .replacen("context.modules = [\n", CLIENT, 1),
    )?;
    Ok(Owned(
        Command::new("pipewire")
            .arg("-c")
            .arg(path)
            .spawn()
            .context("cannot run pipewire")?,
    ))
}

pub(super) fn keep(now: bool) -> Result<()> {
    // The daemon starts us with its own signals blocked.
    SigSet::empty().thread_set_mask()?;
    let mut lock = lock_file()?;
    // The last daemon's keeper may still be on its way out.
    if !wait_for(|| Ok(lock.try_lock().is_ok()))? {
        return Ok(());
    }
    lock.set_len(0)?;
    write!(lock, "{}", std::process::id())?;

    let ((_monitor, news), mut snapshot, mut graph) = (news()?, Snapshot::default(), None);
    let (mut due, mut grace, mut retry) = (None, if now { Duration::ZERO } else { GRACE }, RETRY);
    loop {
        match news.recv_timeout(due.map_or(Duration::MAX, |due: Instant| {
            due.saturating_duration_since(Instant::now())
        })) {
            Ok(Some(objects)) => snapshot.update(objects),
            Err(RecvTimeoutError::Timeout) => {}
            _ => return Ok(()),
        }
        let Some(installed) = Installed::read()? else {
            return Ok(());
        };
        let speakers = snapshot.node(&installed.record.speakers);
        let headphones = speakers.is_some_and(|sink| {
            snapshot.has_switched_to_headphones(sink, installed.record.port.as_deref())
        });
        if headphones {
            snapshot.destroy_graph();
        }
        if headphones || speakers.is_none() || snapshot.node(SINK).is_some() {
            (due, grace, retry) = (None, GRACE, RETRY);
        } else if *due.get_or_insert_with(|| Instant::now() + grace) <= Instant::now() {
            drop(graph.take());
            graph = Some(run_graph(&installed)?);
            (due, retry) = (Some(Instant::now() + retry), 2 * retry);
        }
    }
}

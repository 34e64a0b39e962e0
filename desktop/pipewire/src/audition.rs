//! Plays a sound to some speakers, through the system-wide filter if they have it.

use std::sync::atomic::{AtomicBool, Ordering};

use anyhow::Result;

use crate::daemon::Connection;
use crate::streams::{self, Route};
use xtc_common::interrupt::Interrupted;

/// Returns when the sound has ended, or has faded out because `stop` was set.
pub fn play(speakers: &str, sound: &[Vec<f32>; 2], rate: u32, stop: &AtomicBool) -> Result<()> {
    let daemon = Connection::open()?;
    let route = Route {
        sink_serial: daemon.objects().sink_called(speakers)?.serial().into(),
        is_direct: false,
        records: false,
    };
    let watcher = |_| match stop.load(Ordering::Relaxed) {
        true => Err(Interrupted.into()),
        false => Ok(()),
    };
    match streams::play(&daemon, sound, rate, &route, &watcher) {
        Err(error) if !error.is::<Interrupted>() => Err(error),
        _ => Ok(()),
    }
}

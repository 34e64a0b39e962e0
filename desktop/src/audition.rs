//! Plays the test track to some speakers, through the system-wide filter if they have it.

use std::sync::atomic::{AtomicBool, Ordering};

use anyhow::Result;

use crate::daemon::Connection;
use crate::interrupt::Interrupted;
use crate::streams::{self, Route};
use crate::test_track::RATE;

/// Returns when the sound has ended, or has faded out because `stop` was set.
pub fn play(speakers: &str, sound: &[Vec<f32>; 2], stop: &AtomicBool) -> Result<()> {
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
    match streams::play(&daemon, sound, RATE, &route, &watcher) {
        Err(error) if !error.is::<Interrupted>() => Err(error),
        _ => Ok(()),
    }
}

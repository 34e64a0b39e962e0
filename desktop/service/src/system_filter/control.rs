//! Having the service follow the files.

use std::time::Duration;

use anyhow::{Context, Result};
use xtc_common::runtime;
use xtc_pipewire::daemon::Connection;
use xtc_pipewire::protocol::{Client, LOG, Report, Request};

use crate::installation;

const PATIENCE: Duration = Duration::from_secs(30);

/// Has the service read the files, and starts it if it is not running.
pub(super) fn reload(daemon: &Result<Connection>) -> Result<Report> {
    let Ok(daemon) = daemon else {
        return Ok(Report::default());
    };
    let report = match ask_to_reload() {
        Some(report) => report,
        None => start_and_reload()?,
    };
    // The first tells of the graph's new objects, and the second brings their properties.
    daemon.round_trip()?;
    daemon.round_trip()?;
    Ok(report)
}

/// The service ends when it finds no record.
pub(super) fn wait_for_the_service_to_end() {
    // It hangs up in place of an answer.
    ask_to_reload();
    runtime::wait_until(PATIENCE, || Client::connect().is_none());
}

/// None if no service runs, or if the one that took the call was on its way out.
fn ask_to_reload() -> Option<Report> {
    Client::connect()?.ask(&Request::Reload).ok()
}

fn start_and_reload() -> Result<Report> {
    installation::start_service()?;
    let mut report = None;
    runtime::wait_until(PATIENCE, || {
        report = ask_to_reload();
        report.is_some()
    });
    report.with_context(|| {
        let log = if installation::is_supervising() {
            "journalctl --user --unit xtc".into()
        } else {
            runtime::path(LOG).unwrap_or_default().display().to_string()
        };
        format!("xtc's service does not start; see {log}")
    })
}

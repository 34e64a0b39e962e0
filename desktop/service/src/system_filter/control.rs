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
    let first_try = Client::connect().map(|mut service| service.ask(&Request::Reload));
    let report = match first_try {
        Some(Ok(report)) => report,
        // One that does not answer was on its way out.
        _ => start_service()?.ask(&Request::Reload)?,
    };
    // The first tells of the graph's new objects, and the second brings their properties.
    daemon.round_trip()?;
    daemon.round_trip()?;
    Ok(report)
}

/// The service ends when it finds no record.
pub(super) fn wait_for_the_service_to_end() {
    if let Some(mut service) = Client::connect() {
        // It hangs up in place of an answer.
        let _ = service.ask(&Request::Reload);
    }
    runtime::wait_until(PATIENCE, || Client::connect().is_none());
}

fn start_service() -> Result<Client> {
    installation::start_service()?;
    let mut service = None;
    runtime::wait_until(PATIENCE, || {
        service = Client::connect();
        service.is_some()
    });
    service.with_context(|| {
        let log = if installation::is_supervising() {
            "journalctl --user --unit xtc".into()
        } else {
            runtime::path(LOG).unwrap_or_default().display().to_string()
        };
        format!("xtc's service does not start; see {log}")
    })
}

//! `xtc-track` as a child process.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, Command, Stdio};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use anyhow::{Context, Result};
use xtc_design::Settings;

use super::messages::{CameraState, CameraStatus, Event, Line, PREVIEW, Preview, RECENTER};
use super::settings::options;
use crate::{programs, runtime};

/// After its input is closed, the tracker has this long to let the camera go by itself.
const STOP_PATIENCE: Duration = Duration::from_millis(700);
/// It cannot even start where dlib is missing, or has another version.
const STOPPED: &str = "xtc-track has stopped; if that lasts, run xtc-track to see why. It \
    needs the dlib that it was built with, so after an upgrade of the system, build xtc again";

/// The command for `xtc-track`.
pub fn program() -> Result<Command> {
    let path = programs::find("xtc-track")
        .context("the program xtc-track is not installed; build xtc with the feature camera")?;
    Ok(Command::new(path))
}

/// A running tracker. Dropping it closes the camera.
pub struct Camera {
    process: Child,
    is_dropped: Arc<AtomicBool>,
}

impl Camera {
    /// `on_event` is called on a thread of its own. A tracker that dies is told as a failure.
    pub fn start(
        settings: &Settings,
        address: &str,
        on_event: impl FnMut(Event) + Send + 'static,
    ) -> Result<Self> {
        Self::start_with_preview(settings, address, on_event, drop)
    }

    /// `on_preview` gets the answer to each [`Self::request_preview`], on that same thread.
    pub fn start_with_preview(
        settings: &Settings,
        address: &str,
        mut on_event: impl FnMut(Event) + Send + 'static,
        mut on_preview: impl FnMut(Preview) + Send + 'static,
    ) -> Result<Self> {
        let mut command = program()?;
        command.args(["--supervised", "--send", address]);
        command.args(options(settings));
        if let Some(seat) = &settings.camera_seat {
            command.arg(format!("--seat={seat}"));
        }
        // It stops when its input closes, so it cannot outlive us even if we are killed.
        command.stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut process = command.spawn().context("cannot run xtc-track")?;
        let output = process.stdout.take().context("xtc-track has no output")?;

        let is_dropped = Arc::<AtomicBool>::default();
        let for_thread = Arc::clone(&is_dropped);
        std::thread::spawn(move || {
            let stopped = CameraStatus::new(CameraState::Failed, Some(STOPPED.into()));
            for line in lines(output).chain([Line::Event(Event::Status(stopped))]) {
                match line {
                    // It would overwrite what the owner has since said of the camera.
                    Line::Event(Event::Status(_)) if for_thread.load(Ordering::Relaxed) => {}
                    Line::Event(event) => on_event(event),
                    Line::Preview { preview } => on_preview(preview),
                }
            }
        });
        Ok(Self {
            process,
            is_dropped,
        })
    }

    /// Takes a new seat from the next second of a steady face.
    pub fn recenter(&mut self) {
        self.send(RECENTER);
    }

    /// Asks for the next frame. Pictures come only one by one, so none can pile up.
    pub fn request_preview(&mut self) {
        self.send(PREVIEW);
    }

    pub fn has_ended(&mut self) -> bool {
        !matches!(self.process.try_wait(), Ok(None))
    }

    fn send(&mut self, command: &str) {
        if let Some(input) = &mut self.process.stdin {
            // It fails only if the tracker has ended, which an event tells.
            let _ = writeln!(input, "{command}");
        }
    }
}

impl Drop for Camera {
    fn drop(&mut self) {
        // The failure of a tracker that has died must still be told.
        let is_alive = !self.has_ended();
        self.is_dropped.store(is_alive, Ordering::Relaxed);
        self.process.stdin = None;
        if !runtime::wait_until(STOP_PATIENCE, || self.has_ended()) {
            // These fail only if it has ended after all.
            let _ = self.process.kill();
            let _ = self.process.wait();
        }
    }
}

/// Lines that are not understood are passed over, since a newer tracker may say more.
fn lines(output: impl Read) -> impl Iterator<Item = Line> {
    let texts = BufReader::new(output).lines().map_while(Result::ok);
    texts.filter_map(|text| serde_json::from_str(&text).ok())
}

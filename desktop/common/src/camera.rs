//! Running `xtc-track` for a filter whose `tracker` is `camera`.

use std::io::{BufRead, BufReader, Write};
use std::net::UdpSocket;
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use anyhow::{Context, Result};
use serde::{Deserialize, Serialize};
use xtc_design::Settings;
use xtc_design::profile::Profile;

use crate::profiles::{self, ConfigLock};
use crate::{programs, runtime};

/// After its input is closed, the tracker has this long to let the camera go by itself.
const STOP_PATIENCE: Duration = Duration::from_millis(700);

/// As `xtc-track --supervised` prints it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct CameraStatus {
    /// `starting`, `seeking`, `tracking`, `lost` or `failed`. The service adds `idle`.
    pub state: String,
    /// What is wrong, with its remedy.
    pub cause: Option<String>,
}

impl CameraStatus {
    pub fn new(state: &str, cause: Option<String>) -> Self {
        let state = state.into();
        Self { state, cause }
    }

    pub fn sentence(&self) -> String {
        let usual = match self.state.as_str() {
            "idle" => "closed, until something plays",
            "starting" => "starting",
            "seeking" => "looking for your face",
            "tracking" => "following your head",
            _ => "your face is not in sight",
        };
        self.cause.as_deref().unwrap_or(usual).into()
    }
}

#[derive(Deserialize)]
#[serde(untagged)]
pub enum Event {
    Status(CameraStatus),
    Seat { seat: String },
}

/// The command for `xtc-track`.
pub fn program() -> Result<Command> {
    let path = programs::find("xtc-track")
        .context("the program xtc-track is not installed; build xtc with the feature camera")?;
    Ok(Command::new(path))
}

/// An address on this computer for the poses, which no other filter or tracker uses.
pub fn free_address() -> Result<String> {
    let socket = UdpSocket::bind("127.0.0.1:0").context("there is no free port for the camera")?;
    Ok(format!("osc://{}", socket.local_addr()?))
}

/// The settings as the filter needs them, when the camera's poses come to `address`.
pub fn listening_at(settings: &Settings, address: &str) -> Settings {
    let mut listening = settings.without_camera();
    if settings.uses_camera() {
        listening.tracker = Some(address.into());
    }
    listening
}

/// The options of `xtc-track` for these settings, apart from the seat.
pub fn options(settings: &Settings) -> Vec<String> {
    let mut options = vec![format!("--field-of-view={}", settings.field_of_view)];
    if let Some(camera) = &settings.camera {
        options.push(format!("--camera={camera}"));
    }
    if settings.camera_distance > 0.0 {
        options.push(format!("--camera-distance={}", settings.camera_distance));
    }
    if settings.camera_mirrored {
        options.push("--mirrored".into());
    }
    options
}

/// Puts a seat in a profile, unless that has meanwhile been changed to another camera.
pub fn store_seat(profile_name: &str, taken_with: &Settings, seat: &str) -> Result<()> {
    let lock = ConfigLock::take()?;
    let mut profile = Profile::read(profile_name)?;
    if profile.settings.uses_camera() && options(&profile.settings) == options(taken_with) {
        profile.settings.camera_seat = Some(seat.into());
        profiles::save(&lock, profile_name, &profile)?;
    }
    Ok(())
}

/// A running tracker. Dropping it closes the camera.
pub struct Camera {
    process: Child,
}

impl Camera {
    /// `on_event` is called on a thread of its own.
    pub fn start(
        settings: &Settings,
        address: &str,
        mut on_event: impl FnMut(Event) + Send + 'static,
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
        std::thread::spawn(move || {
            for line in BufReader::new(output).lines().map_while(Result::ok) {
                if let Ok(event) = serde_json::from_str(&line) {
                    on_event(event);
                }
            }
        });
        Ok(Self { process })
    }

    /// Takes a new seat from the next second of a steady face.
    pub fn recenter(&mut self) {
        if let Some(input) = &mut self.process.stdin {
            // It fails only if the tracker has ended, which `has_ended` tells.
            let _ = writeln!(input, "recenter");
        }
    }

    pub fn has_ended(&mut self) -> bool {
        !matches!(self.process.try_wait(), Ok(None))
    }
}

impl Drop for Camera {
    fn drop(&mut self) {
        self.process.stdin = None;
        if !runtime::wait_until(STOP_PATIENCE, || self.has_ended()) {
            // These fail only if it has ended after all.
            let _ = self.process.kill();
            let _ = self.process.wait();
        }
    }
}

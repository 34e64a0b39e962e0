//! How a program talks to the service: one line of JSON each way, over a socket.

use std::io::{BufRead, BufReader, Read, Write};
use std::os::unix::net::UnixStream;
use std::time::Duration;

use anyhow::{Context, Result};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use xtc_common::camera::CameraStatus;
use xtc_common::runtime;

pub const SOCKET: &str = "xtc.socket";
/// Where the service logs, unless systemd keeps its log.
pub const LOG: &str = "xtc.log";
const MAX_LINE_BYTES: u64 = 1 << 16;
/// The longest design takes far less, even on a busy machine.
const PATIENCE: Duration = Duration::from_secs(120);

#[derive(Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Request {
    /// Answers at once.
    Report,
    /// Reads the record and the profile anew, and answers when they are in effect.
    Reload,
    /// Like `Report`, with the levels since the last such request.
    Meter,
    /// Makes the pose that the tracker sends the seat, and answers at once.
    Recenter,
    /// Has the service let go of something until the caller hangs up, and answers when it has.
    Borrow(Resource),
}

/// What the service can let go of for a caller.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Resource {
    /// The caller tracks in its place, as for a preview.
    Camera,
    /// The caller measures, with a stream that goes around the graph. The graph stays.
    Speakers,
}

/// What the filter is doing at this moment.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Meter {
    /// These three are amplitude ratios.
    pub peak: f32,
    pub center_gain: f32,
    pub side_gain: f32,
    /// The tracked head's x, y and yaw.
    pub pose: Option<[f64; 3]>,
}

/// The answer to every request. It holds what the daemon cannot tell.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Report {
    /// Why the profile is not what plays.
    pub profile_fault: Option<String>,
    /// Why there is no graph, though the speakers are there.
    pub graph_fault: Option<String>,
    /// What the engine has warned of while it plays.
    pub warning: Option<String>,
    /// None unless the tracker is the camera.
    pub camera: Option<CameraStatus>,
    /// Where the filter listens for the camera's poses.
    pub camera_address: Option<String>,
    /// Whether a measurement has borrowed the speakers.
    pub is_measuring: bool,
    /// Whether it has yet to finish taking over from a graph of format 1.
    pub is_taking_over: bool,
    pub meter: Option<Meter>,
}

/// A connection to the service.
pub struct Client {
    stream: BufReader<UnixStream>,
}

impl Client {
    /// None if the service is not running.
    pub fn connect() -> Option<Self> {
        let stream = UnixStream::connect(runtime::path(SOCKET).ok()?).ok()?;
        stream.set_read_timeout(Some(PATIENCE)).ok()?;
        Some(Self {
            stream: BufReader::new(stream),
        })
    }

    pub fn ask(&mut self, request: &Request) -> Result<Report> {
        let answer = send(self.stream.get_ref(), request).and_then(|()| receive(&mut self.stream));
        answer.context("xtc's service does not answer")
    }
}

pub fn send(mut stream: &UnixStream, message: &impl Serialize) -> Result<()> {
    let line = serde_json::to_string(message)? + "\n";
    Ok(stream.write_all(line.as_bytes())?)
}

pub fn receive<T: DeserializeOwned>(stream: &mut BufReader<UnixStream>) -> Result<T> {
    let mut line = String::new();
    stream.take(MAX_LINE_BYTES).read_line(&mut line)?;
    Ok(serde_json::from_str(&line)?)
}

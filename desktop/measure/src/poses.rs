//! Where a tracker sees the head during a measurement.

use std::collections::VecDeque;
use std::net::UdpSocket;
use std::sync::{Arc, Mutex, Weak};
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use xtc_design::settings::TrackerAddress;
use xtc_design::{Pose, Settings};
use xtc_engine::PacketReader;

use xtc_common::camera::{self, Camera};

/// Longer than a take.
const MEMORY: Duration = Duration::from_secs(20);
/// A tracker that has been silent for this long has lost the head.
const TIMEOUT: Duration = Duration::from_millis(500);
/// A head is still if it keeps this near its mean pose, as an RMS.
const STILL_METERS: f64 = 0.006;
const STILL_DEGREES: f64 = 1.2;

type History = Mutex<VecDeque<(Instant, Pose)>>;

pub(super) struct Poses {
    history: Arc<History>,
    _camera: Option<Camera>,
}

/// The head over a stretch of time.
#[derive(Clone, Copy)]
pub(super) struct Posture {
    pub mean: Pose,
    pub is_still: bool,
}

impl Poses {
    /// None if the settings have no tracker. `on_camera` is given the camera's events.
    pub(super) fn listen(
        settings: &Settings,
        on_camera: impl FnMut(camera::Event) + Send + 'static,
    ) -> Result<Option<Self>> {
        let camera_address = camera::free_address()?;
        let Some(text) = camera::listening_at(settings, &camera_address).tracker else {
            return Ok(None);
        };
        let address: TrackerAddress = text.parse()?;
        let socket = UdpSocket::bind(address.socket)
            .with_context(|| format!("cannot listen for the tracker on {}", address.socket))?;
        socket.set_read_timeout(Some(Duration::from_millis(50)))?;
        let history = Arc::<History>::default();
        let for_thread = Arc::downgrade(&history);
        let reader = PacketReader::new(address.protocol);
        std::thread::spawn(move || receive(&socket, reader, &for_thread));
        let camera = settings
            .uses_camera()
            .then(|| Camera::start(settings, &text, on_camera));
        Ok(Some(Self {
            history,
            _camera: camera.transpose()?,
        }))
    }

    /// The head over the last `duration`. None unless it was in sight for all that time.
    pub(super) fn posture(&self, duration: Duration) -> Option<Posture> {
        let history = self.history.lock().ok()?;
        let is_recent = |(time, _): &&(Instant, Pose)| time.elapsed() <= duration;
        let recent: Vec<_> = history.iter().filter(is_recent).collect();
        let (oldest, _) = recent.first()?;
        let (newest, _) = recent.last()?;
        if newest.elapsed() > TIMEOUT || oldest.elapsed() + TIMEOUT < duration {
            return None;
        }
        let mean_of = |value: &dyn Fn(&Pose) -> f64| {
            recent.iter().map(|(_, pose)| value(pose)).sum::<f64>() / recent.len() as f64
        };
        let mean = Pose {
            x: mean_of(&|pose| pose.x),
            y: mean_of(&|pose| pose.y),
            yaw: mean_of(&|pose| pose.yaw),
        };
        // A camera's distance is its noisiest figure, and the one that matters least.
        let sway = mean_of(&|pose| (pose.x - mean.x).powi(2)).sqrt();
        let wobble = mean_of(&|pose| (pose.yaw - mean.yaw).powi(2)).sqrt();
        let is_still = sway < STILL_METERS && wobble < STILL_DEGREES;
        Some(Posture { mean, is_still })
    }
}

/// Ends when nobody wants the history any more.
fn receive(socket: &UdpSocket, mut reader: PacketReader, history: &Weak<History>) {
    let mut packet = [0; 1024];
    while let Some(history) = history.upgrade() {
        if let Ok(length) = socket.recv(&mut packet)
            && let Some(pose) = reader.read(&packet[..length])
            && let Ok(mut history) = history.lock()
        {
            history.push_back((Instant::now(), pose));
            while history
                .front()
                .is_some_and(|(time, _)| time.elapsed() > MEMORY)
            {
                history.pop_front();
            }
        }
    }
}

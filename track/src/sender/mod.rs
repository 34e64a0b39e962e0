//! Sends predicted poses at a steady rate, on a thread that no slow frame can hold up.

mod predictor;

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, UdpSocket};
use std::sync::mpsc::{self, TryRecvError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use xtc_design::Pose;
use xtc_design::settings::TrackerAddress;
use xtc_engine::pose_packet;

use predictor::Predictor;

use crate::fault::Fault;

const PACKET_PERIOD: Duration = Duration::from_millis(10);
/// The receiver's polling and smoothing, and a packet's mean age there.
const RECEIVER_DELAY: Duration = Duration::from_millis(15);
/// Prediction goes on for this long after a frame, and then stands still.
const MAX_COAST: Duration = Duration::from_millis(100);
/// After this long with no frame, nothing is known about the head.
const MAX_SILENCE: Duration = Duration::from_millis(300);

struct Measurement {
    pose: Option<Pose>,
    arrival: Instant,
}

/// Dropping it stops the packets.
pub(crate) struct Sender {
    measurements: Option<mpsc::Sender<Measurement>>,
    thread: Option<JoinHandle<()>>,
}

impl Sender {
    /// `latency` is the time from a movement to the arrival of the frame that shows it.
    pub(crate) fn start(destination: TrackerAddress, latency: Duration) -> Result<Self, Fault> {
        let address = destination.socket;
        let own_address = match address.ip() {
            IpAddr::V4(ip) if ip.is_loopback() => Ipv4Addr::LOCALHOST.into(),
            IpAddr::V6(ip) if ip.is_loopback() => Ipv6Addr::LOCALHOST.into(),
            IpAddr::V4(_) => IpAddr::from(Ipv4Addr::UNSPECIFIED),
            IpAddr::V6(_) => IpAddr::from(Ipv6Addr::UNSPECIFIED),
        };
        let socket = UdpSocket::bind((own_address, 0));
        let socket = socket.map_err(|error| Fault::Network(address, error.kind()))?;

        let (measurements, inbox) = mpsc::channel();
        let send = move |pose| {
            // The receiver may not be there yet. The next packet makes up for a lost one.
            let _ = socket.send_to(&pose_packet(destination.protocol, pose), address);
        };
        let thread = thread::spawn(move || send_steadily(&inbox, latency, send));
        Ok(Self {
            measurements: Some(measurements),
            thread: Some(thread),
        })
    }

    /// Takes a frame's pose. After a frame without one, nothing is sent.
    pub(crate) fn update(&self, pose: Option<Pose>, arrival: Instant) {
        if let Some(measurements) = &self.measurements {
            let _ = measurements.send(Measurement { pose, arrival });
        }
    }
}

impl Drop for Sender {
    fn drop(&mut self) {
        // Closing the channel ends the thread.
        self.measurements = None;
        if let Some(thread) = self.thread.take() {
            let _ = thread.join();
        }
    }
}

/// A run of poses with no long gap.
struct Motion {
    predictor: Predictor,
    latest_arrival: Instant,
}

fn send_steadily(inbox: &mpsc::Receiver<Measurement>, latency: Duration, send: impl Fn(Pose)) {
    let mut motion: Option<Motion> = None;
    let mut is_trusted = false;
    loop {
        let received = match is_trusted {
            true => inbox.try_recv(),
            false => inbox.recv().map_err(TryRecvError::from),
        };
        match received {
            Ok(Measurement { pose, arrival }) => {
                is_trusted = pose.is_some();
                if let Some(pose) = pose {
                    motion = Some(continued(motion, pose, arrival));
                }
            }
            Err(TryRecvError::Empty) => {
                if let Some(motion) = &motion {
                    let age = motion.latest_arrival.elapsed();
                    let ahead = latency + age.min(MAX_COAST) + RECEIVER_DELAY;
                    send(motion.predictor.predict(ahead.as_secs_f64()));
                    is_trusted = age < MAX_SILENCE;
                }
                thread::sleep(PACKET_PERIOD);
            }
            Err(TryRecvError::Disconnected) => return,
        }
    }
}

fn continued(motion: Option<Motion>, pose: Pose, arrival: Instant) -> Motion {
    if let Some(mut motion) = motion {
        let elapsed = arrival.saturating_duration_since(motion.latest_arrival);
        if elapsed < MAX_SILENCE {
            motion.predictor.update(pose, elapsed.as_secs_f64());
            motion.latest_arrival = arrival;
            return motion;
        }
    }
    Motion {
        predictor: Predictor::new(pose),
        latest_arrival: arrival,
    }
}

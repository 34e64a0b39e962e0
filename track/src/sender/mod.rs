//! Sends predicted poses, at a steady rate while the listener moves. It has a thread of its own,
//! which no slow frame can hold up.

mod course;
mod predictor;

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, UdpSocket};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use xtc_design::Pose;
use xtc_design::settings::TrackerAddress;
use xtc_engine::pose_packet;

use course::{Course, PACKET_PERIOD};

use crate::fault::Fault;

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

fn send_steadily(inbox: &mpsc::Receiver<Measurement>, latency: Duration, send: impl Fn(Pose)) {
    let mut course = Course::new(latency);
    // None while there is no pose, or the listener rests. The thread then waits for a frame.
    let mut next_packet: Option<Instant> = None;
    loop {
        let until_due = |due: Instant| due.saturating_duration_since(Instant::now());
        match inbox.recv_timeout(next_packet.map_or(Duration::MAX, until_due)) {
            Ok(Measurement { pose, arrival }) => {
                course.update(pose, arrival, Instant::now());
                next_packet.get_or_insert_with(Instant::now);
            }
            Err(RecvTimeoutError::Timeout) => {
                let now = Instant::now();
                next_packet = None;
                if let Some(pose) = course.next_pose(now) {
                    send(pose);
                    next_packet = (!course.can_wait_for_frame()).then_some(now + PACKET_PERIOD);
                }
            }
            Err(RecvTimeoutError::Disconnected) => return,
        }
    }
}

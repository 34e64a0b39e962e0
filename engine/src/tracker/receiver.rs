//! The tracker's UDP port.

use std::net::UdpSocket;
use std::sync::{Arc, Mutex, Weak};
use std::time::Instant;

use xtc_design::settings::{Protocol, TrackerAddress};
use xtc_design::{Error, Pose};

use super::packet::{MAX_PACKET, parse_packet};
use crate::controls::locked;

/// The most packets read in one poll, which bounds what a flood costs. A socket's buffer holds about as many.
const MOST_PACKETS: usize = 256;

/// The ports that instances in this process share.
static SHARED: Mutex<Vec<(TrackerAddress, Weak<Mutex<Receiver>>)>> = Mutex::new(Vec::new());

pub(super) struct Receiver {
    socket: UdpSocket,
    protocol: Protocol,
    newest: Option<(Pose, Instant)>,
}

impl Receiver {
    pub(super) fn open(address: TrackerAddress, shares: bool) -> Result<Arc<Mutex<Self>>, Error> {
        let mut shared = locked(&SHARED);
        shared.retain(|(_, receiver)| receiver.strong_count() > 0);
        if let Some(receiver) = shared
            .iter()
            .find(|open| shares && open.0 == address)
            .and_then(|open| open.1.upgrade())
        {
            return Ok(receiver);
        }
        let socket = UdpSocket::bind(address.socket)
            .and_then(|socket| socket.set_nonblocking(true).map(|()| socket));
        let socket = socket.map_err(|error| {
            let cause = match error.kind() {
                std::io::ErrorKind::AddrInUse => {
                    "the port is in use, by another filter or program".into()
                }
                _ => error.to_string(),
            };
            Error::Settings(format!(
                "tracker cannot listen on {}: {cause}",
                address.socket
            ))
        })?;
        let receiver = Arc::new(Mutex::new(Self {
            socket,
            protocol: address.protocol,
            newest: None,
        }));
        if shares {
            shared.push((address, Arc::downgrade(&receiver)));
        }
        Ok(receiver)
    }

    /// The last valid pose, and when it came.
    pub(super) fn newest(&mut self, now: Instant) -> Option<(Pose, Instant)> {
        // One byte more, so that an overlong packet is seen to be.
        let mut packet = [0; MAX_PACKET + 1];
        for _ in 0..MOST_PACKETS {
            let Ok(length) = self.socket.recv(&mut packet) else {
                break;
            };
            self.newest = parse_packet(self.protocol, &packet[..length])
                .map(|pose| (pose, now))
                .or(self.newest);
        }
        self.newest
    }
}

//! The tracker's UDP port.

use std::io;
use std::net::{SocketAddr, UdpSocket};
use std::os::fd::{AsFd, BorrowedFd};
use std::sync::{Arc, Mutex, Weak};
use std::time::Instant;

use xtc_design::settings::{Protocol, TrackerAddress};
use xtc_design::{Error, Pose};

use super::packet::{MAX_PACKET_BYTES, PacketReader};
use super::unreadable::UnreadablePackets;
use crate::lock::locked;

/// This bounds what a flood costs. A socket's buffer holds about as many packets.
const MAX_PACKETS_PER_POLL: usize = 256;

/// The ports that instances in this process share. Each closes when its last user drops it.
static SHARED_PORTS: Mutex<Vec<SharedPort>> = Mutex::new(Vec::new());

struct SharedPort {
    address: TrackerAddress,
    receiver: Weak<Mutex<Receiver>>,
    /// It outlasts the receiver, since a host may close and open the port as its devices change.
    origin: Origin,
}

/// The pose, as the tracker sends it, that counts as the seat.
type Origin = Arc<Mutex<Pose>>;

impl SharedPort {
    fn is_worth_keeping(&self) -> bool {
        self.receiver.strong_count() > 0 || *locked(&self.origin) != Pose::default()
    }
}

pub(super) struct Receiver {
    socket: UdpSocket,
    protocol: Protocol,
    reader: PacketReader,
    pub unreadable: UnreadablePackets,
    newest: Option<Reading>,
    pub origin: Origin,
}

/// The pose in a valid packet, and when it was read.
#[derive(Clone, Copy)]
pub(super) struct Reading {
    pub pose: Pose,
    pub received_at: Instant,
}

impl Receiver {
    /// Opens a port. With `share`, returns the receiver that is already shared there, if there is
    /// one.
    pub(super) fn open(address: TrackerAddress, share: bool) -> Result<Arc<Mutex<Self>>, Error> {
        let mut shared_ports = locked(&SHARED_PORTS);
        shared_ports.retain(SharedPort::is_worth_keeping);
        let is_this_port = |port: &&SharedPort| share && port.address == address;
        let known = shared_ports.iter().find(is_this_port);
        if let Some(receiver) = known.and_then(|port| port.receiver.upgrade()) {
            return Ok(receiver);
        }
        let origin = known.map_or_else(Origin::default, |port| Arc::clone(&port.origin));

        let socket = bind(address.socket).map_err(|error| cannot_listen(address.socket, &error))?;
        let receiver = Arc::new(Mutex::new(Self {
            socket,
            protocol: address.protocol,
            reader: PacketReader::new(address.protocol),
            unreadable: UnreadablePackets::default(),
            newest: None,
            origin: Arc::clone(&origin),
        }));
        if share {
            shared_ports.retain(|port| port.address != address);
            shared_ports.push(SharedPort {
                address,
                receiver: Arc::downgrade(&receiver),
                origin,
            });
        }
        Ok(receiver)
    }

    pub(super) fn socket(&self) -> BorrowedFd<'_> {
        self.socket.as_fd()
    }

    /// Reads the packets that are waiting, and returns the last valid pose, however old it is.
    pub(super) fn newest(&mut self, now: Instant) -> Option<Reading> {
        // With one byte to spare, an overlong packet is not cut down to a valid length.
        let mut packet = [0; MAX_PACKET_BYTES + 1];
        for _ in 0..MAX_PACKETS_PER_POLL {
            let Ok(length) = self.socket.recv(&mut packet) else {
                break;
            };
            let Some(pose) = self.reader.read(&packet[..length]) else {
                self.unreadable.note(self.protocol, &packet[..length], now);
                continue;
            };
            self.unreadable = UnreadablePackets::Settled;
            self.newest = Some(Reading {
                pose,
                received_at: now,
            });
        }
        self.newest
    }
}

fn bind(address: SocketAddr) -> io::Result<UdpSocket> {
    let socket = UdpSocket::bind(address)?;
    socket.set_nonblocking(true)?;
    Ok(socket)
}

fn cannot_listen(address: SocketAddr, error: &io::Error) -> Error {
    let cause = error.kind();
    Error::Port { address, cause }
}

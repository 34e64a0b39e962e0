//! The address in the setting `tracker`.

use std::net::SocketAddr;
use std::str::FromStr;

use super::camera::CAMERA_TRACKER;
use super::typed::plain;
use crate::error::{Error, refuse};

/// The format of a head tracker's UDP packets.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Protocol {
    /// opentrack's "UDP over network" output.
    Opentrack,
    /// Open Sound Control.
    Osc,
}

/// Where to listen for a head tracker. It is parsed from text such as `osc://127.0.0.1:7000`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TrackerAddress {
    /// The format of the packets.
    pub protocol: Protocol,
    /// The local address and UDP port to listen on.
    pub socket: SocketAddr,
}

impl FromStr for TrackerAddress {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let mut url = plain(text);
        if url == CAMERA_TRACKER {
            // Where `xtc track` sends. xtc's own programs put a port of their choice in its place.
            url = "osc://127.0.0.1:7000".into();
        }
        let (protocol, address) = match url.split_once("://") {
            Some(("opentrack", address)) => (Protocol::Opentrack, address),
            Some(("osc", address)) => (Protocol::Osc, address),
            _ => refuse!(
                "tracker {text:?} must be camera, or start with opentrack:// or osc://, as in \
                 opentrack://127.0.0.1:4242"
            ),
        };
        let Some(socket) = parse_socket(address.trim_end_matches('/')) else {
            refuse!(
                "tracker {text:?} needs an IP address and a port from 1 to 65535, as in \
                 127.0.0.1:4242"
            );
        };
        Ok(Self { protocol, socket })
    }
}

/// Takes no host name but `localhost`. A look-up could stall, or give an address that nobody meant.
fn parse_socket(address: &str) -> Option<SocketAddr> {
    let socket: SocketAddr = match address.strip_prefix("localhost:") {
        Some(port) => format!("127.0.0.1:{port}").parse().ok()?,
        None => address.parse().ok()?,
    };
    (socket.port() != 0).then_some(socket)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn addresses_are_read() {
        let expected = TrackerAddress {
            protocol: Protocol::Osc,
            socket: ([127, 0, 0, 1], 7000).into(),
        };
        assert_eq!(" OSC://localhost:7000/ ".parse(), Ok(expected));

        let address: TrackerAddress = "opentrack://[::1]:4242".parse().unwrap();
        assert!(address.socket.is_ipv6());
    }

    #[test]
    fn bad_addresses_are_quoted_in_the_error() {
        for text in [
            "127.0.0.1:4242",
            "udp://127.0.0.1:1",
            "osc://127.0.0.1",
            "osc://:7000",
            "osc://127.0.0.1:0",
        ] {
            let message = text.parse::<TrackerAddress>().unwrap_err().to_string();
            assert!(message.contains(text), "{message}");
        }
    }
}

//! The address in `tracker`.

use std::net::SocketAddr;
use std::str::FromStr;

use crate::error::{Error, refuse};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Protocol {
    Opentrack,
    Osc,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TrackerAddress {
    pub protocol: Protocol,
    pub socket: SocketAddr,
}

impl FromStr for TrackerAddress {
    type Err = Error;

    /// Names other than `localhost` are refused: a look-up could stall, or open an address that nobody meant.
    fn from_str(text: &str) -> Result<Self, Error> {
        let lower = text.trim_start_matches('\u{feff}').trim().to_lowercase();
        let (protocol, address) = match lower.split_once("://") {
            Some(("opentrack", address)) => (Protocol::Opentrack, address),
            Some(("osc", address)) => (Protocol::Osc, address),
            _ => refuse!(
                "tracker {text:?} must start with opentrack:// or osc://, as in opentrack://127.0.0.1:4242"
            ),
        };
        let address = address.trim_end_matches('/');
        let numeric = address
            .strip_prefix("localhost:")
            .map_or(address.into(), |port| format!("127.0.0.1:{port}"));
        match numeric.parse::<SocketAddr>() {
            Ok(socket) if socket.port() != 0 => Ok(Self { protocol, socket }),
            _ => refuse!(
                "tracker {text:?} needs an IP address and a port from 1 to 65535, as in 127.0.0.1:4242"
            ),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn addresses_are_read_or_refused() {
        let expected = TrackerAddress {
            protocol: Protocol::Osc,
            socket: ([127, 0, 0, 1], 7000).into(),
        };
        assert_eq!(" OSC://localhost:7000/ ".parse(), Ok(expected));
        assert!(
            "opentrack://[::1]:4242"
                .parse::<TrackerAddress>()
                .unwrap()
                .socket
                .is_ipv6()
        );
        for text in [
            "127.0.0.1:4242",
            "udp://127.0.0.1:1",
            "osc://127.0.0.1",
            "osc://:7000",
            "osc://127.0.0.1:0",
        ] {
            assert!(
                text.parse::<TrackerAddress>()
                    .unwrap_err()
                    .to_string()
                    .contains(text)
            );
        }
    }
}

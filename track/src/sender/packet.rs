//! Where poses go, and what their packets hold.

use std::net::SocketAddr;
use std::str::FromStr;

use rosc::{OscMessage, OscPacket, OscType};

use crate::pose::Pose;

const CENTIMETERS_PER_METER: f64 = 100.0;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Protocol {
    Osc,
    Opentrack,
}

/// A protocol and a UDP address, parsed from a URL such as `osc://127.0.0.1:7000`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Destination {
    protocol: Protocol,
    pub(super) address: SocketAddr,
}

impl FromStr for Destination {
    type Err = String;

    fn from_str(url: &str) -> Result<Self, String> {
        let url = url.trim().trim_end_matches('/').to_ascii_lowercase();
        let (protocol, address) = match url.split_once("://") {
            Some(("osc", address)) => (Protocol::Osc, address),
            Some(("opentrack", address)) => (Protocol::Opentrack, address),
            _ => return Err("it must start with osc:// or opentrack://".into()),
        };
        // As in the receiver, no name is looked up.
        let numeric = match address.strip_prefix("localhost:") {
            Some(port) => format!("127.0.0.1:{port}"),
            None => address.to_owned(),
        };
        match numeric.parse::<SocketAddr>() {
            Ok(address) if address.port() != 0 => Ok(Self { protocol, address }),
            _ => Err("it needs an IP address or localhost, and a port from 1 to 65535".into()),
        }
    }
}

impl Destination {
    pub(super) fn packet(&self, pose: Pose) -> Vec<u8> {
        match self.protocol {
            Protocol::Osc => {
                let numbers = [pose.x, pose.y, pose.yaw];
                let message = OscPacket::Message(OscMessage {
                    addr: "/xtc/pose".into(),
                    args: numbers.map(|number| OscType::Float(number as f32)).into(),
                });
                rosc::encoder::encode(&message).expect("writing to memory cannot fail")
            }
            Protocol::Opentrack => {
                let left = -pose.x * CENTIMETERS_PER_METER;
                let back = -pose.y * CENTIMETERS_PER_METER;
                // The zeros are the height, the pitch and the roll. The yaw is to the right.
                let numbers = [left, 0.0, back, -pose.yaw, 0.0, 0.0];
                numbers.map(f64::to_ne_bytes).concat()
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn packet(url: &str) -> Vec<u8> {
        let pose = Pose {
            x: 0.5,
            y: -0.25,
            yaw: 2.0,
        };
        url.parse::<Destination>().unwrap().packet(pose)
    }

    #[test]
    fn each_protocol_has_its_own_bytes_and_signs() {
        let osc = b"/xtc/pose\0\0\0,fff\0\0\0\0\x3f\0\0\0\xbe\x80\0\0\x40\0\0\0";
        assert_eq!(packet("OSC://localhost:7000/"), osc);
        let opentrack = [-50.0, 0.0, 25.0, -2.0, 0.0, 0.0].map(f64::to_ne_bytes);
        assert_eq!(packet("opentrack://[::1]:4242"), opentrack.concat());
    }

    #[test]
    fn a_url_needs_a_protocol_an_address_and_a_port() {
        for url in [
            "127.0.0.1:1",
            "osc://127.0.0.1",
            "osc://localhost:0",
            "osc://name:1",
        ] {
            assert!(url.parse::<Destination>().is_err(), "{url}");
        }
    }
}

//! The `tracker` setting as four controls, since a LADSPA control cannot hold text.
//!
//! | control | value |
//! |---|---|
//! | `tracker` | 0 for none, 1 for opentrack, 2 for OSC |
//! | `tracker-port` | the UDP port, or 0 for the protocol's usual one |
//! | `tracker-host-high` | the upper 16 bits of the IPv4 address |
//! | `tracker-host-low` | its lower 16 bits |
//!
//! The address is in halves because a float cannot hold 32 bits exactly. Controls are zero by
//! default, and that must not open a port to the network. So the address zero stands for loopback,
//! and listening on every interface has to be asked for with the broadcast address.

use std::net::{Ipv4Addr, SocketAddr};

use xtc_design::settings::{Protocol, TrackerAddress};

use crate::control::Control;

const OPENTRACK: f64 = 1.0;
const OSC: f64 = 2.0;
const USUAL_OPENTRACK_PORT: u16 = 4242;
const USUAL_OSC_PORT: u16 = 7000;
const LOOPBACK_BITS: u32 = 0;
const EVERY_INTERFACE_BITS: u32 = u32::MAX;

pub(crate) fn controls() -> [Control; 4] {
    let control = |name, max| Control {
        name,
        spec: None,
        min: 0.0,
        max,
        default: 0.0,
    };
    [
        control("tracker", OSC),
        control("tracker-port", u16::MAX.into()),
        control("tracker-host-high", u16::MAX.into()),
        control("tracker-host-low", u16::MAX.into()),
    ]
}

/// The setting that the four controls' values stand for. It is empty if there is no tracker.
pub(crate) fn to_text(values: &[f64]) -> String {
    let &[protocol, port, host_high, host_low] = values else {
        return String::new();
    };
    let (scheme, usual_port) = match protocol {
        OPENTRACK => ("opentrack", USUAL_OPENTRACK_PORT),
        OSC => ("osc", USUAL_OSC_PORT),
        _ => return String::new(),
    };
    let host = match ((host_high as u32) << 16) | host_low as u32 {
        LOOPBACK_BITS => Ipv4Addr::LOCALHOST,
        EVERY_INTERFACE_BITS => Ipv4Addr::UNSPECIFIED,
        bits => Ipv4Addr::from_bits(bits),
    };
    let port = if port > 0.0 { port as u16 } else { usual_port };
    format!("{scheme}://{host}:{port}")
}

/// The four controls' values for a setting, unless it is malformed or not IPv4.
pub(crate) fn to_values(setting: Option<&str>) -> Option<[f64; 4]> {
    let Some(text) = setting else {
        return Some([0.0; 4]);
    };
    let address: TrackerAddress = text.parse().ok()?;
    let SocketAddr::V4(socket) = address.socket else {
        return None;
    };
    let protocol = match address.protocol {
        Protocol::Opentrack => OPENTRACK,
        Protocol::Osc => OSC,
    };
    let host_bits = if socket.ip().is_unspecified() {
        EVERY_INTERFACE_BITS
    } else {
        socket.ip().to_bits()
    };
    Some([
        protocol,
        f64::from(socket.port()),
        f64::from(host_bits >> 16),
        f64::from(host_bits & 0xffff),
    ])
}

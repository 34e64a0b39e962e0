//! Tells the user, once, when packets arrive and none is understood.

use std::time::{Duration, Instant};

use rosc::OscPacket;
use xtc_design::Error;
use xtc_design::settings::Protocol;

use super::packet::{PacketReader, decode_osc};

/// A sender may open with other messages. By this time it has sent a pose, if it has one.
const PATIENCE: Duration = Duration::from_millis(300);
/// An address from the network is cut to this many letters.
const MAX_ADDRESS_LETTERS: usize = 60;

#[derive(Default)]
pub(super) enum UnreadablePackets {
    /// No packet has come.
    #[default]
    None,
    /// Only packets that were not understood have come. `first` describes the first.
    Only { since: Instant, first: String },
    /// A packet was understood, or the user has been told.
    Settled,
}

impl UnreadablePackets {
    pub(super) fn note(&mut self, protocol: Protocol, packet: &[u8], now: Instant) {
        if matches!(self, Self::None) {
            let first = describe(protocol, packet);
            *self = Self::Only { since: now, first };
        }
    }

    /// Whether there will be a notice, unless a pose comes first.
    pub(super) fn is_pending(&self) -> bool {
        matches!(self, Self::Only { .. })
    }

    pub(super) fn take_notice(&mut self, now: Instant) -> Option<Error> {
        let Self::Only { since, first } = self else {
            return None;
        };
        if now.saturating_duration_since(*since) < PATIENCE {
            return None;
        }
        let notice = format!("the tracker's packets arrive, but none is understood: {first}");
        *self = Self::Settled;
        Some(Error::Notice(notice))
    }
}

fn describe(protocol: Protocol, packet: &[u8]) -> String {
    let is_opentrack = PacketReader::new(Protocol::Opentrack)
        .read(packet)
        .is_some();
    match (protocol, decode_osc(packet)) {
        (Protocol::Opentrack, Some(_)) => "they are OSC, so tracker must start with osc://".into(),
        (Protocol::Osc, Some(osc)) => format!(
            "the first is {}; send /xtc/pose with x, y and yaw, or /ypr with three angles",
            describe_osc(&osc)
        ),
        (Protocol::Osc, None) if is_opentrack => {
            "they are opentrack's, so tracker must start with opentrack://".into()
        }
        _ => format!("the first has {} bytes, and is no pose", packet.len()),
    }
}

fn describe_osc(packet: &OscPacket) -> String {
    match packet {
        OscPacket::Message(message) => {
            let address: String = message.addr.chars().take(MAX_ADDRESS_LETTERS).collect();
            format!("{address:?} with {} value(s)", message.args.len())
        }
        OscPacket::Bundle(bundle) => match bundle.content.first() {
            Some(first) => describe_osc(first),
            None => "an empty bundle".into(),
        },
    }
}

//! Trackers' packets, and how each sender's axes and signs map to those of [`Pose`].

use rosc::{OscMessage, OscPacket, OscType};
use xtc_design::Pose;
use xtc_design::settings::Protocol;

use super::osc::{OscState, POSE_ADDRESS};

/// No pose needs more, and this bounds how deep OSC bundles can nest.
pub(super) const MAX_PACKET_BYTES: usize = 512;
const MAX_DEGREES: f64 = 360.0;
const CENTIMETERS_PER_METER: f64 = 100.0;

/// Reads one sender's packets, each of which may hold only a part of the pose.
pub struct PacketReader {
    protocol: Protocol,
    osc: OscState,
}

impl PacketReader {
    /// A reader that has seen no packet.
    pub fn new(protocol: Protocol) -> Self {
        Self {
            protocol,
            osc: OscState::default(),
        }
    }

    /// The pose after a packet. One that is malformed, not finite or absurd gives none, and
    /// changes nothing.
    pub fn read(&mut self, packet: &[u8]) -> Option<Pose> {
        match self.protocol {
            Protocol::Opentrack => plausible(parse_opentrack(packet)?),
            Protocol::Osc => {
                let mut osc = self.osc;
                if !osc.update(&decode_osc(packet)?) {
                    return None;
                }
                let pose = plausible(osc.pose?)?;
                self.osc = osc;
                Some(pose)
            }
        }
    }
}

/// The packet that a tracker sends for a pose.
pub fn pose_packet(protocol: Protocol, pose: Pose) -> Vec<u8> {
    match protocol {
        Protocol::Osc => {
            let numbers = [pose.x, pose.y, pose.yaw];
            let message = OscPacket::Message(OscMessage {
                addr: POSE_ADDRESS.into(),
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

pub(super) fn decode_osc(packet: &[u8]) -> Option<OscPacket> {
    if packet.len() > MAX_PACKET_BYTES {
        return None;
    }
    let (_rest, packet) = rosc::decoder::decode_udp(packet).ok()?;
    Some(packet)
}

fn plausible(Pose { x, y, yaw }: Pose) -> Option<Pose> {
    // NaN fails each of these comparisons.
    let is_plausible = x.abs() <= Pose::REACH && y.abs() <= Pose::REACH && yaw.abs() <= MAX_DEGREES;
    is_plausible.then_some(Pose {
        x,
        y,
        yaw: Pose::wrapped(yaw),
    })
}

/// opentrack sends six doubles: centimeters to the left, up and back, and then degrees of yaw to
/// the right, of pitch and of roll.
fn parse_opentrack(packet: &[u8]) -> Option<Pose> {
    let (doubles, []) = packet.as_chunks::<8>() else {
        return None;
    };
    let doubles: [[u8; 8]; 6] = doubles.try_into().ok()?;
    let [left, up, back, yaw_right, pitch, roll] = doubles.map(f64::from_ne_bytes);
    // These three are not used, but nonsense in them shows that the packet is not a pose.
    let is_plausible = up.abs() <= CENTIMETERS_PER_METER * Pose::REACH
        && pitch.abs() <= MAX_DEGREES
        && roll.abs() <= MAX_DEGREES;
    is_plausible.then_some(Pose {
        x: -left / CENTIMETERS_PER_METER,
        y: -back / CENTIMETERS_PER_METER,
        yaw: -yaw_right,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn from_opentrack(numbers: &[f64]) -> Option<Pose> {
        let bytes = numbers.iter().flat_map(|number| number.to_ne_bytes());
        PacketReader::new(Protocol::Opentrack).read(&bytes.collect::<Vec<u8>>())
    }

    fn from_osc(address: &str, numbers: &[f32]) -> Option<Pose> {
        let message = OscMessage {
            addr: address.into(),
            args: numbers.iter().map(|&number| number.into()).collect(),
        };
        let packet = rosc::encoder::encode(&OscPacket::Message(message)).unwrap();
        PacketReader::new(Protocol::Osc).read(&packet)
    }

    fn pose(x: f64, y: f64, yaw: f64) -> Option<Pose> {
        Some(Pose { x, y, yaw })
    }

    #[track_caller]
    fn assert_yaw(address: &str, numbers: &[f32], expected: f64) {
        let yaw = from_osc(address, numbers).unwrap().yaw;
        assert!((yaw - expected).abs() < 1e-4, "{address}");
    }

    #[test]
    fn each_protocol_is_written_with_its_own_bytes_and_signs() {
        let pose = pose(0.5, -0.25, 2.0).unwrap();
        let osc = b"/xtc/pose\0\0\0,fff\0\0\0\0\x3f\0\0\0\xbe\x80\0\0\x40\0\0\0";
        assert_eq!(pose_packet(Protocol::Osc, pose), osc);
        let opentrack = [-50.0, 0.0, 25.0, -2.0, 0.0, 0.0].map(f64::to_ne_bytes);
        assert_eq!(pose_packet(Protocol::Opentrack, pose), opentrack.concat());
    }

    #[test]
    fn each_sender_keeps_its_signs() {
        let opentrack = from_opentrack(&[10.0, 3.0, 25.0, 30.0, 5.0, 5.0]);
        assert_eq!(opentrack, pose(-0.1, -0.25, -30.0));
        let our_own = from_osc("/xtc/pose", &[0.5, -0.25, 350.0]);
        assert_eq!(our_own, pose(0.5, -0.25, -10.0));

        // A turn of 30 degrees, then a nod of 40. Quaternions hold half of each angle.
        assert_yaw("/SceneRotator/ypr", &[30.0, 40.0, 0.0], 30.0);
        let (turn_sin, turn_cos) = 15f32.to_radians().sin_cos();
        let (nod_sin, nod_cos) = 20f32.to_radians().sin_cos();
        let w = turn_cos * nod_cos;
        let ahead = -turn_sin * nod_sin;
        let sideways = turn_cos * nod_sin;
        let up = turn_sin * nod_cos;
        assert_yaw("/SceneRotator/quaternions", &[w, ahead, sideways, up], 30.0);
        assert_yaw("/bridge/quat", &[w, sideways, up, ahead], -30.0);
    }

    #[test]
    fn nonsense_is_dropped() {
        assert_eq!(from_opentrack(&[0.0; 5]), None);
        assert_eq!(from_opentrack(&[0.0; 7]), None);
        assert_eq!(from_opentrack(&[1e4, 0.0, 0.0, 0.0, 0.0, 0.0]), None);
        assert_eq!(from_opentrack(&[0.0, 0.0, 0.0, 0.0, f64::NAN, 0.0]), None);
        assert_eq!(from_osc("/xtc/pose", &[0.0, f32::INFINITY, 0.0]), None);
        assert_eq!(from_osc("/xtc/pose", &[0.0, 0.0]), None);
        assert_eq!(from_osc("/bridge/quat", &[0.0; 4]), None);
        assert_eq!(from_osc("/other", &[0.0; 3]), None);
    }
}

//! What trackers send, and their signs.

use rosc::{OscMessage, OscPacket, OscType};
use xtc_design::Pose;
use xtc_design::settings::Protocol;

/// Bytes. No pose needs more, and this bounds how deep bundles can nest.
pub(super) const MAX_PACKET: usize = 512;
const MAX_DEGREES: f64 = 360.0;

/// The pose in a packet, unless it is malformed, not finite or absurd.
pub fn parse_packet(protocol: Protocol, packet: &[u8]) -> Option<Pose> {
    let Pose { x, y, yaw } = match protocol {
        _ if packet.len() > MAX_PACKET => return None,
        Protocol::Opentrack => opentrack(packet)?,
        Protocol::Osc => osc(&rosc::decoder::decode_udp(packet).ok()?.1)?,
    };
    let sane = x.abs() <= Pose::REACH && y.abs() <= Pose::REACH && yaw.abs() <= MAX_DEGREES;
    sane.then_some(Pose {
        x,
        y,
        yaw: Pose::wrapped(yaw),
    })
}

/// Centimeters to the left, up and back; then degrees turned to the right, pitch and roll.
fn opentrack(packet: &[u8]) -> Option<Pose> {
    let (numbers, []) = packet.as_chunks::<8>() else {
        return None;
    };
    let numbers = <[[u8; 8]; 6]>::try_from(numbers)
        .ok()?
        .map(f64::from_ne_bytes);
    let [left, up, back, right, pitch, roll] = numbers;
    let sane =
        up.abs() <= 100.0 * Pose::REACH && pitch.abs() <= MAX_DEGREES && roll.abs() <= MAX_DEGREES;
    sane.then_some(Pose {
        x: -left / 100.0,
        y: -back / 100.0,
        yaw: -right,
    })
}

fn osc(packet: &OscPacket) -> Option<Pose> {
    match packet {
        OscPacket::Message(message) => osc_message(message),
        OscPacket::Bundle(bundle) => bundle.content.iter().rev().find_map(osc),
    }
}

fn osc_message(message: &OscMessage) -> Option<Pose> {
    let number = |argument: &OscType| match *argument {
        OscType::Float(number) => Some(f64::from(number)),
        OscType::Double(number) => Some(number),
        OscType::Int(number) => Some(f64::from(number)),
        _ => None,
    };
    let numbers: Vec<f64> = message
        .args
        .iter()
        .map(|each| number(each).filter(|number| number.is_finite()))
        .collect::<Option<_>>()?;
    let yaw = match (message.addr.as_str(), numbers.as_slice()) {
        ("/xtc/pose", &[x, y, yaw]) => return Some(Pose { x, y, yaw }),
        // Ambisonic axes: x ahead, y left, z up.
        ("/SceneRotator/ypr", &[yaw, _, _]) => yaw,
        ("/SceneRotator/quaternions", &[w, x, y, z]) => turn(w, x, y, z)?,
        // opentrack turns about y by its own yaw, which is to the right, from a nose along z.
        ("/bridge/quat", &[w, x, y, z]) => -turn(w, z, x, y)?,
        _ => return None,
    };
    Some(Pose {
        yaw,
        ..Pose::default()
    })
}

/// Degrees by which a quaternion turns the first axis about the third.
fn turn(w: f64, x: f64, y: f64, z: f64) -> Option<f64> {
    let is_rotation = (0.5..2.0).contains(&(w * w + x * x + y * y + z * z));
    is_rotation.then(|| {
        (2.0 * (w * z + x * y))
            .atan2(w * w + x * x - y * y - z * z)
            .to_degrees()
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn doubles(numbers: &[f64]) -> Option<Pose> {
        parse_packet(
            Protocol::Opentrack,
            &numbers
                .iter()
                .flat_map(|number| number.to_ne_bytes())
                .collect::<Vec<_>>(),
        )
    }

    fn floats(address: &str, numbers: &[f32]) -> Option<Pose> {
        let message = OscMessage {
            addr: address.into(),
            args: numbers.iter().map(|&number| number.into()).collect(),
        };
        parse_packet(
            Protocol::Osc,
            &rosc::encoder::encode(&OscPacket::Message(message)).unwrap(),
        )
    }

    #[test]
    fn each_sender_keeps_its_signs() {
        assert_eq!(
            doubles(&[10.0, 3.0, 25.0, 30.0, 5.0, 5.0]),
            Some(Pose {
                x: -0.1,
                y: -0.25,
                yaw: -30.0
            })
        );
        assert_eq!(
            floats("/xtc/pose", &[0.5, -0.25, 350.0]),
            Some(Pose {
                x: 0.5,
                y: -0.25,
                yaw: -10.0
            })
        );
        // A turn of 30 degrees, then a nod of 40.
        let ((sin, cos), (nod_sin, nod_cos)) =
            (15f32.to_radians().sin_cos(), 20f32.to_radians().sin_cos());
        for (address, numbers, yaw) in [
            ("/SceneRotator/ypr", &[30.0, 40.0, 0.0][..], 30.0),
            (
                "/SceneRotator/quaternions",
                &[cos * nod_cos, -sin * nod_sin, cos * nod_sin, sin * nod_cos],
                30.0,
            ),
            (
                "/bridge/quat",
                &[cos * nod_cos, cos * nod_sin, sin * nod_cos, -sin * nod_sin],
                -30.0,
            ),
        ] {
            assert!(
                (floats(address, numbers).unwrap().yaw - yaw).abs() < 1e-4,
                "{address}"
            );
        }
    }

    #[test]
    fn nonsense_is_dropped() {
        for numbers in [
            &[0.0; 5][..],
            &[0.0; 7],
            &[1e4, 0.0, 0.0, 0.0, 0.0, 0.0],
            &[0.0, 0.0, 0.0, 0.0, f64::NAN, 0.0],
        ] {
            assert_eq!(doubles(numbers), None);
        }
        assert_eq!(floats("/xtc/pose", &[0.0, f32::INFINITY, 0.0]), None);
        assert_eq!(floats("/xtc/pose", &[0.0, 0.0]), None);
        assert_eq!(floats("/bridge/quat", &[0.0; 4]), None);
        assert_eq!(floats("/other", &[0.0; 3]), None);
    }
}

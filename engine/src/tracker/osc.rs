//! Poses in Open Sound Control. A message may hold a whole pose, or just one of its axes.

use rosc::{OscMessage, OscPacket, OscType};
use xtc_design::Pose;

/// xtc's own message, with x, y and yaw.
pub(super) const POSE_ADDRESS: &str = "/xtc/pose";
/// Senders address the plugins that turn Ambisonics, with or without this one's name.
const ROTATOR_PREFIX: &str = "/scenerotator";

/// What the messages so far have said.
#[derive(Clone, Copy, Default)]
pub(super) struct OscState {
    /// None until a message has told where the head is, or which way it faces.
    pub pose: Option<Pose>,
    /// The w, x, y and z that came one by one.
    quaternion: Option<[f64; 4]>,
}

impl OscState {
    /// Takes in a packet's messages, in order. Returns whether any was understood.
    pub(super) fn update(&mut self, packet: &OscPacket) -> bool {
        match packet {
            OscPacket::Message(message) => self.read_message(message).is_some(),
            OscPacket::Bundle(bundle) => {
                let mut is_understood = false;
                for packet in &bundle.content {
                    is_understood |= self.update(packet);
                }
                is_understood
            }
        }
    }

    fn read_message(&mut self, message: &OscMessage) -> Option<()> {
        let numbers: Option<Vec<f64>> = message.args.iter().map(finite_number).collect();
        let address = message.addr.to_ascii_lowercase();
        let address = address.strip_prefix(ROTATOR_PREFIX).unwrap_or(&address);
        let mut pose = self.pose.unwrap_or_default();
        match (address, numbers?.as_slice()) {
            (POSE_ADDRESS, &[x, y, yaw]) => pose = Pose { x, y, yaw },
            ("/xtc/x", &[x]) => pose.x = x,
            ("/xtc/y", &[y]) => pose.y = y,
            ("/xtc/yaw", &[yaw]) => pose.yaw = yaw,
            // These have the axes of Ambisonics: x ahead, y to the left, z up.
            ("/ypr", &[yaw, _, _]) | ("/yaw", &[yaw]) => pose.yaw = yaw,
            ("/quaternions" | "/quaternion", &[w, x, y, z]) => {
                pose.yaw = quaternion_yaw([w, x, y, z])?;
            }
            ("/qw", &[w]) => pose.yaw = self.yaw_with_part(0, w),
            ("/qx", &[x]) => pose.yaw = self.yaw_with_part(1, x),
            ("/qy", &[y]) => pose.yaw = self.yaw_with_part(2, y),
            ("/qz", &[z]) => pose.yaw = self.yaw_with_part(3, z),
            // A nod or a tilt changes no filter, but shows that the tracker is still there.
            ("/pitch" | "/roll", &[_]) if self.pose.is_some() => {}
            // opentrack has the nose along z, and turns about y by its own yaw, to the right.
            ("/bridge/quat", &[w, x, y, z]) => pose.yaw = -quaternion_yaw([w, z, x, y])?,
            _ => return None,
        }
        self.pose = Some(pose);
        Some(())
    }

    /// Stores one part of the quaternion. While old and new parts make no rotation, the yaw stays.
    fn yaw_with_part(&mut self, index: usize, part: f64) -> f64 {
        let quaternion = self.quaternion.get_or_insert([1.0, 0.0, 0.0, 0.0]);
        quaternion[index] = part;
        quaternion_yaw(*quaternion).unwrap_or(self.pose.unwrap_or_default().yaw)
    }
}

fn finite_number(argument: &OscType) -> Option<f64> {
    let number = match *argument {
        OscType::Float(number) => f64::from(number),
        OscType::Double(number) => number,
        OscType::Int(number) => f64::from(number),
        OscType::Long(number) => number as f64,
        _ => return None,
    };
    number.is_finite().then_some(number)
}

/// The degrees by which a quaternion turns the x axis about the z axis. A quaternion whose length
/// is far from 1 is not a rotation, and gives none.
fn quaternion_yaw([w, x, y, z]: [f64; 4]) -> Option<f64> {
    let length_squared = w * w + x * x + y * y + z * z;
    if !(0.5..2.0).contains(&length_squared) {
        return None;
    }
    // Where the x axis points after the rotation.
    let turned_x = w * w + x * x - y * y - z * z;
    let turned_y = 2.0 * (w * z + x * y);
    Some(turned_y.atan2(turned_x).to_degrees())
}

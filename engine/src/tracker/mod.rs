//! Follows a head tracker.
//!
//! The worker reads it, so a flood of packets never touches the audio thread. Each poll takes the
//! newest packet's pose, measures it from the seat, and smooths it. The sound is then aimed a little
//! ahead of that pose.

mod osc;
mod packet;
mod predictor;
mod receiver;
mod smoother;
mod unreadable;

use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use xtc_design::settings::TrackerAddress;
use xtc_design::{Error, Pose, Settings, stop};

pub use self::packet::{PacketReader, pose_packet};
use self::predictor::Predictor;
use self::receiver::Receiver;
use self::smoother::{Smoother, difference, size_in_jitters};
use crate::controls::Controls;
use crate::doorbell::Doorbell;
use crate::lock::locked;

/// With no packet for this long, the listener is taken back to the seat.
const TIMEOUT: Duration = Duration::from_secs(1);
/// A listener whose pose is further than this from the last packet's, or from where it is heading,
/// is moving. A pose that only jitters is not.
const MOVING_JITTERS: f64 = 0.5;
/// A smaller move is not worth a new filter, until the listener has come to rest.
const MIN_MOVE_JITTERS: f64 = 0.5;
const LARGE_MOVE_JITTERS: f64 = 8.0;
/// How far ahead the speakers' gains and delays are aimed. It makes up for most of the time that a
/// pose takes through the smoother and the engine.
const ALIGNMENT_LEAD: Duration = Duration::from_millis(20);
/// A filter takes longer, since it must be designed, primed and faded in.
const FILTER_LEAD: Duration = Duration::from_millis(35);

#[derive(Default)]
pub(crate) struct Tracker {
    /// Whether other trackers in this process may listen on the same port.
    shares_port: bool,
    port: PortSlot,
    smoother: Smoother,
    predictor: Predictor,
    /// The last packet's pose, while they arrive.
    target: Option<Pose>,
    /// How long a filter is expected to play. It is aimed at the middle of that time.
    pub filter_life: Duration,
}

type PortSlot = Arc<Mutex<Option<Port>>>;

/// Closes a tracker's port when it is dropped, even if a worker that is ending still has the
/// tracker. The next start then finds the port free.
pub(crate) struct PortGuard(PortSlot);

impl Drop for PortGuard {
    fn drop(&mut self) {
        *locked(&self.0) = None;
    }
}

struct Port {
    address: TrackerAddress,
    receiver: Arc<Mutex<Receiver>>,
}

/// How closely the tracker must be watched, from the least to the most.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Attention {
    /// There is no tracker.
    None,
    /// No packets arrive.
    Waiting,
    /// Nothing changes until the next packet.
    Resting,
    /// The pose creeps the last of its way, or glides back to the seat.
    Settling,
    Moving,
}

/// How far the listener is from where a filter was aimed.
#[derive(Clone, Copy)]
pub(crate) enum Move {
    None,
    Small,
    Large,
}

/// What a design depends on: where the listener will be, and whether they have come to rest.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct TrackerSnapshot {
    pose: Pose,
    is_still: bool,
}

impl Tracker {
    /// A tracker that shares its port with the others made in this way.
    pub(crate) fn shared() -> Self {
        Self {
            shares_port: true,
            ..Self::default()
        }
    }

    pub(crate) fn port_guard(&self) -> PortGuard {
        PortGuard(Arc::clone(&self.port))
    }

    /// Opens, moves or closes the port as the settings ask. If the new port fails, none is open.
    pub(crate) fn listen(&mut self, settings: &Settings) -> Result<(), Error> {
        let wanted: Option<TrackerAddress> = match &settings.tracker {
            Some(text) => Some(text.parse()?),
            None => None,
        };
        let mut port = locked(&self.port);
        // After a stop, the guard may have closed the port for good.
        stop::checkpoint();
        let current = port.as_ref().map(|port| port.address);
        if wanted == current {
            return Ok(());
        }
        // The old port closes first, since the new address may need the same port number.
        *port = None;
        if let Some(address) = wanted {
            let receiver = Receiver::open(address, self.shares_port)?;
            *port = Some(Port { address, receiver });
        }
        Ok(())
    }

    /// Reads what has arrived, moves the smoothed pose on, and shows it in `controls`.
    pub(crate) fn poll(&mut self, now: Instant, controls: &Controls) {
        self.target = self.receive(now, controls);
        self.smoother.follow(self.target, now);
        self.predictor.follow(self.pose(), now);
        controls.set_tracked_pose(self.target.map(|_| self.pose()));
    }

    /// Says once that packets arrive, if none of them is understood.
    pub(crate) fn take_notice(&self, now: Instant) -> Option<Error> {
        let port = locked(&self.port);
        let mut receiver = locked(&port.as_ref()?.receiver);
        receiver.unreadable.take_notice(now)
    }

    pub(crate) fn attention(&self) -> Attention {
        let goal = self.target.unwrap_or_default();
        let is_far = |pose| size_in_jitters(difference(pose, self.pose())) > MOVING_JITTERS;
        let is_moving = is_far(goal) || is_far(self.predictor.pose_after(FILTER_LEAD));
        let port = locked(&self.port);
        let has_strays = |port: &Port| locked(&port.receiver).unreadable.is_pending();
        match &*port {
            _ if self.target.is_some() && is_moving => Attention::Moving,
            _ if self.pose() != goal || !self.is_still() => Attention::Settling,
            Some(port) if self.target.is_some() || has_strays(port) => Attention::Resting,
            Some(_) => Attention::Waiting,
            None => Attention::None,
        }
    }

    /// Has the next packet ring the doorbell. False if the system refuses.
    pub(crate) fn ring_for_packet(&self, doorbell: &Doorbell) -> bool {
        let port = locked(&self.port);
        let expect = |port: &Port| {
            doorbell
                .expect_packet(locked(&port.receiver).socket())
                .is_ok()
        };
        port.as_ref().is_none_or(expect)
    }

    /// The settings to design a filter for.
    pub(crate) fn for_filter(&self, settings: &Settings) -> Settings {
        with_pose(settings, self.snapshot().pose)
    }

    /// The settings to take the speakers' gains and delays from.
    pub(crate) fn for_alignment(&self, settings: &Settings) -> Settings {
        with_pose(settings, self.predictor.pose_after(ALIGNMENT_LEAD))
    }

    pub(crate) fn is_still(&self) -> bool {
        self.predictor.is_at_rest()
    }

    pub(crate) fn snapshot(&self) -> TrackerSnapshot {
        TrackerSnapshot {
            pose: self
                .predictor
                .pose_after(FILTER_LEAD + self.filter_life / 2),
            is_still: self.is_still(),
        }
    }

    /// How far out of date a filter is that was designed for `earlier`.
    pub(crate) fn move_since(&self, earlier: TrackerSnapshot) -> Move {
        let present = self.snapshot();
        let jitters = size_in_jitters(difference(present.pose, earlier.pose));
        // A listener at rest gets the full design, for exactly where they are.
        let has_come_to_rest = present.is_still && present != earlier;
        if jitters > LARGE_MOVE_JITTERS {
            Move::Large
        } else if jitters > MIN_MOVE_JITTERS || has_come_to_rest {
            Move::Small
        } else {
            Move::None
        }
    }

    fn pose(&self) -> Pose {
        self.smoother.pose()
    }

    /// The newest pose, measured from the seat, unless the tracker has fallen silent.
    fn receive(&self, now: Instant, controls: &Controls) -> Option<Pose> {
        let port = locked(&self.port);
        let mut receiver = locked(&port.as_ref()?.receiver);
        let reading = receiver.newest(now)?;
        if now.saturating_duration_since(reading.received_at) >= TIMEOUT {
            return None;
        }
        let mut origin = locked(&receiver.origin);
        // A request to recenter waits until there is a pose to center on.
        if controls.take_recenter_request() {
            *origin = reading.pose;
        }
        Some(difference(reading.pose, *origin))
    }
}

/// The settings with a tracker's pose added to their own.
fn with_pose(settings: &Settings, pose: Pose) -> Settings {
    let mut moved = settings.clone();
    moved.listener_x = (settings.listener_x + pose.x).clamp(-Pose::REACH, Pose::REACH);
    moved.listener_y = (settings.listener_y + pose.y).clamp(-Pose::REACH, Pose::REACH);
    moved.listener_yaw = Pose::wrapped(settings.listener_yaw + pose.yaw);
    moved
}

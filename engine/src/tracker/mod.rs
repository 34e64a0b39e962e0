//! Following a head tracker. The worker polls it, so a flood of packets never touches the audio thread.

mod packet;
mod receiver;
mod smoother;

use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

pub use packet::parse_packet;
use xtc_design::settings::TrackerAddress;
use xtc_design::{Error, Pose, Settings};

use self::receiver::Receiver;
use self::smoother::{Smoother, difference, size};
use crate::controls::{Controls, locked};

/// With no packet for this long, the listener is taken back to the seat.
const TIMEOUT: Duration = Duration::from_secs(1);
const POLL: Duration = Duration::from_millis(3);
const IDLE_POLL: Duration = Duration::from_millis(20);
/// A move smaller than this part of a tracker's jitter is not worth a new filter, until it is the last one.
const WORTHWHILE: f64 = 0.5;

#[derive(Default)]
pub(crate) struct Tracker {
    shares_port: bool,
    receiver: Option<(TrackerAddress, Arc<Mutex<Receiver>>)>,
    /// The pose that counts as the seat.
    origin: Pose,
    smoother: Smoother,
    receiving: bool,
}

impl Tracker {
    pub(crate) fn shared() -> Self {
        Self {
            shares_port: true,
            ..Self::default()
        }
    }

    /// Opens, moves or closes the port as the settings ask. On an error it is closed.
    pub(crate) fn listen(&mut self, settings: &Settings) -> Result<(), Error> {
        let wanted = settings
            .tracker
            .as_deref()
            .map(str::parse::<TrackerAddress>)
            .transpose()?;
        if wanted != self.receiver.as_ref().map(|receiver| receiver.0) {
            (self.receiver, self.origin) = (None, Pose::default());
            self.receiver = wanted
                .map(|address| Ok((address, Receiver::open(address, self.shares_port)?)))
                .transpose()?;
        }
        Ok(())
    }

    pub(crate) fn poll(&mut self, now: Instant, controls: &Controls) {
        let newest = self
            .receiver
            .as_ref()
            .and_then(|(_, receiver)| locked(receiver).newest(now));
        let fresh = newest
            .filter(|(_, time)| now.saturating_duration_since(*time) < TIMEOUT)
            .map(|newest| newest.0);
        if let Some(pose) = fresh.filter(|_| controls.take_recenter()) {
            self.origin = pose;
        }
        self.receiving = fresh.is_some();
        self.smoother
            .follow(fresh.map(|pose| difference(pose, self.origin)), now);
        controls.show_pose(self.receiving.then(|| self.pose()));
    }

    pub(crate) fn pose(&self) -> Pose {
        self.smoother.pose()
    }

    /// The settings with the tracker's pose added to their own.
    pub(crate) fn moved(&self, settings: &Settings) -> Settings {
        let (Pose { x, y, yaw }, mut moved) = (self.pose(), settings.clone());
        moved.listener_x = (settings.listener_x + x).clamp(-Pose::REACH, Pose::REACH);
        moved.listener_y = (settings.listener_y + y).clamp(-Pose::REACH, Pose::REACH);
        moved.listener_yaw = Pose::wrapped(settings.listener_yaw + yaw);
        moved
    }

    pub(crate) fn is_still(&self) -> bool {
        self.smoother.has_arrived()
    }

    /// What a filter made now is made for.
    pub(crate) fn state(&self) -> (Pose, bool) {
        (self.pose(), self.is_still())
    }

    /// Whether a filter made in that state is out of date.
    pub(crate) fn has_left(&self, state: (Pose, bool)) -> bool {
        if self.is_still() {
            state != self.state()
        } else {
            size(difference(self.pose(), state.0)) > WORTHWHILE
        }
    }

    /// How soon to poll again, if at all.
    pub(crate) fn pause(&self) -> Option<Duration> {
        match self.receiving {
            true => Some(POLL),
            false => {
                (self.receiver.is_some() || self.pose() != Pose::default()).then_some(IDLE_POLL)
            }
        }
    }
}

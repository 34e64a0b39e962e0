//! Taking over from a running graph of format 1, with no jump in level.
//!
//! That graph was the default sink, so the user's volume is on it, and the speakers behind it are
//! often at full volume. They are muted first, and get the volume of the two together. Only when
//! the new graph is in place are they unmuted. If the service dies before that, they stay muted.

use std::time::{Duration, Instant};

use anyhow::Result;

use super::remembered::Memory;
use crate::installation;
use xtc_common::record::Record;
use xtc_pipewire::daemon::{Connection, Node, Objects, Volume};
use xtc_pipewire::names::{GRAPH_TAG, OUTPUT, SINK};

const PATIENCE: Duration = Duration::from_secs(5);
const TRIES: usize = 50;
const CONFIRMATION_TIME: Duration = Duration::from_millis(20);
/// The name under which the session manager remembers the old sink's volume.
const OLD_SINK_MEDIA_NAME: &str = "Crosstalk cancellation input";
/// At login, the session manager restores each volume a moment after its sink has appeared.
const RESTORE_TIME: Duration = Duration::from_millis(700);

/// Speakers that are muted until the new graph is in place.
pub(super) struct Muted {
    speakers: Node,
    volume: Volume,
}

/// Ends the old graph. If the speakers are there, they are muted and given its volume.
///
/// `headroom_gain` is the ratio by which that graph was turned down in itself.
pub(super) fn begin(
    daemon: &Connection,
    record: &Record,
    memory: &Memory,
    headroom_gain: f32,
) -> Result<Option<Muted>> {
    // While the old graph plays, it holds the sound at the user's volume. With none, as when the
    // speakers have just been plugged in, nothing does, and they must be muted at once.
    let has_old_graph = old_nodes(&daemon.objects()).next().is_some();
    if has_old_graph {
        daemon.wait_until(RESTORE_TIME, |_| false)?;
    }
    let mut muted = Muted::begin(daemon, record, memory, headroom_gain)?;
    let restored_by = Instant::now() + RESTORE_TIME;
    while let Some(ours) = muted.as_ref().filter(|_| !has_old_graph)
        && let Some(time_left) = restored_by.checked_duration_since(Instant::now())
        && daemon.wait_until(time_left, |objects| ours.is_overruled(objects))?
    {
        let now = ours.volume_now(&daemon.objects());
        if now.is_some_and(|now| now.gains == ours.volume.gains) {
            ours.set(daemon, true)?;
        } else {
            muted = Muted::begin(daemon, record, memory, headroom_gain)?;
        }
    }

    installation::end_first_keeper()?;
    daemon.round_trip()?;
    // A graph that the daemon loaded at login is not the keeper's. Ending one node ends both.
    if let Some(node) = old_nodes(&daemon.objects()).next() {
        daemon.destroy(node);
    }
    daemon.wait_until(PATIENCE, |objects| old_nodes(objects).next().is_none())?;
    Ok(muted)
}

/// The nodes of any graph but the service's.
pub(super) fn old_nodes(objects: &Objects) -> impl Iterator<Item = &Node> {
    let named = objects
        .nodes()
        .filter(|node| [SINK, OUTPUT].contains(&node.name()));
    named.filter(|node| node.text(GRAPH_TAG).is_empty())
}

impl Muted {
    fn begin(
        daemon: &Connection,
        record: &Record,
        memory: &Memory,
        headroom_gain: f32,
    ) -> Result<Option<Self>> {
        let muted = Self::plan(&daemon.objects(), record, memory, headroom_gain);
        if let Some(muted) = &muted {
            muted.set(daemon, true)?;
        }
        Ok(muted)
    }

    /// Whether the session manager has restored a volume of its own over ours.
    fn is_overruled(&self, objects: &Objects) -> bool {
        self.volume_now(objects).is_some_and(|now| !now.is_muted)
    }

    fn volume_now(&self, objects: &Objects) -> Option<Volume> {
        objects.volume_of(objects.node(self.speakers.id)?)
    }

    fn plan(
        objects: &Objects,
        record: &Record,
        memory: &Memory,
        headroom_gain: f32,
    ) -> Option<Self> {
        let speakers = objects.sink(&record.speakers)?;
        let mut volume = objects.volume_of(speakers)?;
        let remembered = |name| memory.volume_of(name, objects.has_smart_filters());
        if speakers.text("device.id").is_empty() && !speakers.is_running {
            let own = remembered(speakers.name());
            volume.is_muted |= own.is_muted;
            for channel_gain in &mut volume.gains {
                *channel_gain = channel_gain.min(own.gain);
            }
        }

        let mut gain = 1.0;
        for old in old_nodes(objects).filter_map(|node| node.volume.as_ref()) {
            // A balance that was set ahead of the filter means nothing behind it.
            gain *= old.gains.iter().copied().fold(0.0, f32::max);
            volume.is_muted |= old.is_muted;
        }
        let was_chosen = objects.chosen_sink().as_deref() == Some(SINK);
        if was_chosen && !old_nodes(objects).any(|node| node.is_running) {
            let old = remembered(OLD_SINK_MEDIA_NAME);
            gain = gain.min(old.gain);
            volume.is_muted |= old.is_muted;
        }
        for channel_gain in &mut volume.gains {
            *channel_gain *= gain * headroom_gain;
        }
        Some(Self {
            speakers: speakers.clone(),
            volume,
        })
    }

    /// Unmutes the speakers, unless the user had them or the old graph muted.
    pub(super) fn finish(self, daemon: &Connection) -> Result<()> {
        self.set(daemon, self.volume.is_muted)
    }

    fn set(&self, daemon: &Connection, is_muted: bool) -> Result<()> {
        let mut volume = self.volume.clone();
        volume.is_muted = is_muted;
        let is_set = |objects: &Objects| {
            let now = self.volume_now(objects);
            now.is_none_or(|now| now.is_muted == is_muted)
        };
        // A sink that is still being set up ignores it. One that has never played does not report it.
        for _ in 0..TRIES {
            daemon.set_volume(&self.speakers, &volume);
            if daemon.wait_until(CONFIRMATION_TIME, is_set)? {
                break;
            }
        }
        Ok(())
    }
}

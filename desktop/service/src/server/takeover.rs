//! Taking over from a running graph of format 1, with no jump in level.
//!
//! That graph was the default sink, so the user's volume is on it, and the speakers behind it are
//! often at full volume. They are muted first, and get the volume of the two together. Only when
//! the new graph is in place are they unmuted. If the service dies before that, they stay muted.

use std::time::Duration;

use anyhow::Result;

use super::remembered;
use crate::installation;
use xtc_common::record::Record;
use xtc_pipewire::daemon::{Connection, Node, Objects, Volume};
use xtc_pipewire::names::{GRAPH_TAG, OUTPUT, SINK};

const PATIENCE: Duration = Duration::from_secs(5);
const CONFIRMATION_TIME: Duration = Duration::from_secs(1);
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
    headroom_gain: f32,
) -> Result<Option<Muted>> {
    // While the old graph plays, it holds the sound at the user's volume. With none, as when the
    // speakers have just been plugged in, nothing does, and they must be muted at once.
    let has_old_graph = old_nodes(&daemon.objects()).next().is_some();
    if has_old_graph {
        daemon.wait_until(RESTORE_TIME, |_| false)?;
    }
    let mut muted = Muted::begin(daemon, record, headroom_gain)?;
    if let Some(first) = muted.as_ref().filter(|_| !has_old_graph)
        && daemon.wait_until(RESTORE_TIME, |objects| first.is_overruled(objects))?
    {
        muted = Muted::begin(daemon, record, headroom_gain)?;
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
    fn begin(daemon: &Connection, record: &Record, headroom_gain: f32) -> Result<Option<Self>> {
        let muted = Self::plan(&daemon.objects(), record, headroom_gain);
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

    fn plan(objects: &Objects, record: &Record, headroom_gain: f32) -> Option<Self> {
        let speakers = objects.sink(&record.speakers)?;
        let mut volume = objects.volume_of(speakers)?;
        let remembered = |name| remembered::volume_of(name, objects.has_smart_filters());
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
        daemon.set_volume(&self.speakers, &volume);
        // A sink that has never played does not report the change.
        daemon.wait_until(CONFIRMATION_TIME, |objects| {
            let now = self.volume_now(objects);
            now.is_none_or(|now| now.is_muted == is_muted)
        })?;
        Ok(())
    }
}

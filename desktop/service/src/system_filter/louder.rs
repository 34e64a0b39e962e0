//! Seeing beforehand that a change would make the sound much louder.

use anyhow::Result;
use xtc_common::loudness::{self, MUCH_LOUDER_DB, PLAIN_DB};
use xtc_common::store::Transaction;
use xtc_design::{Designer, Settings, Stream};

use crate::server;

/// A change that needs a yes.
pub struct MuchLouder {
    pub rise_db: f64,
}

impl std::fmt::Display for MuchLouder {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(
            formatter,
            "makes the sound about {:.0} dB louder",
            self.rise_db
        )
    }
}

/// What the sound goes through.
#[derive(PartialEq)]
struct Filtering {
    settings: Settings,
    stream: Stream,
}

/// None if the change is not much louder, or will be refused anyway.
pub(super) fn foresee(change: &Transaction, rate: u32) -> Option<MuchLouder> {
    let no_change = Transaction::new(String::new(), None);
    let before = Filtering::after(&no_change, rate).ok()?;
    let after = Filtering::after(change, rate).ok()?;
    let rise_db = match (&before, &after) {
        (Some(old), Some(new))
            if old.stream == new.stream
                && loudness::differ_only_in_gain(&old.settings, &new.settings) =>
        {
            new.settings.gain - old.settings.gain
        }
        _ => {
            let mut designer = Designer::default();
            let mut level_db = |filtering: &Option<Filtering>| match filtering {
                Some(it) => loudness::level_db(&mut designer, &it.settings, &it.stream),
                None => Ok(PLAIN_DB),
            };
            // If the old settings no longer work, as when a file has gone, their gain is a guess.
            let old_gain = before.as_ref().map_or(PLAIN_DB, |old| old.settings.gain);
            level_db(&after).ok()? - level_db(&before).unwrap_or(old_gain)
        }
    };
    (rise_db > MUCH_LOUDER_DB).then_some(MuchLouder { rise_db })
}

impl Filtering {
    /// None if nothing will be installed.
    fn after(change: &Transaction, rate: u32) -> Result<Option<Self>> {
        let Some(record) = change.record()? else {
            return Ok(None);
        };
        let mut settings = match change.profile(&record.profile) {
            Ok(profile) => profile.settings,
            Err(error) => server::last_good().ok_or(error)?,
        };
        settings.bypass |= !record.on;
        let channels = record.channels.positions();
        let stream = Stream { rate, channels };
        Ok(Some(Self { settings, stream }))
    }
}

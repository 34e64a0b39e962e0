//! Installing, changing and removing the system-wide filter.

use anyhow::{Result, bail};
use xtc_common::USUAL_RATE;
use xtc_common::profiles::{self, is_stored};
use xtc_common::record::{OWN_PROFILE, Record};
use xtc_common::store::Transaction;
use xtc_design::profile::{self, Profile};
use xtc_design::{Designer, Filter, Settings, Stream};
use xtc_pipewire::daemon::{Connection, Objects};
use xtc_pipewire::names::{GRAPH_TAG, SINK};
use xtc_pipewire::pulseaudio;

use super::change::Change;
use super::dropped::Dropped;
use super::editor::{Demand, Editor};
use crate::installation;

/// How things stand after a change.
pub struct Outcome {
    pub speakers: String,
    pub profile: String,
    /// Whether the sound is filtered, and not plain.
    pub on: bool,
    /// False if the change waits for PipeWire to start.
    pub is_in_effect: bool,
    /// The default sink, if that is not the speakers.
    pub other_default: Option<String>,
    pub dropped: Vec<Dropped>,
}

impl Editor {
    /// Puts the filter ahead of the speakers, now and at every login. Given no settings and no
    /// profile, it keeps those of the last installation, even one that was removed.
    pub fn install(&mut self, change: &Change) -> Result<Outcome> {
        self.install_with(self.begin("installing the filter".into()), change)
    }

    /// Changes the filter that is installed.
    pub fn change(&mut self, change: &Change) -> Result<Outcome> {
        let stored = self
            .profile_name()
            .and_then(|name| Ok(Profile::read(name)?));
        let description = change.describe(stored.ok().as_ref());
        self.change_with(self.begin(description), change)
    }

    /// Stores settings as a profile, and uses that. The filter is installed if need be.
    pub fn adopt(&mut self, name: &str, settings: &Settings) -> Result<()> {
        let name = profile::stored_name(name)?;
        let mut transaction = self.begin(format!("saving and using the profile {name}"));
        save_settings(&mut transaction, &name, settings)?;
        let change = Change {
            profile: Some(name),
            on: Some(true),
            ..Change::default()
        };
        match self.record {
            Some(_) => self.change_with(transaction, &change)?,
            None => self.install_with(transaction, &change)?,
        };
        Ok(())
    }

    /// Makes the filter's speakers the default output, as the desktop's sound settings would.
    pub fn choose_speakers(&self) -> Result<()> {
        let record = self.installed()?;
        if let Ok(daemon) = &self.daemon {
            let objects = daemon.objects();
            let speakers = objects.installed_speakers(&record.speakers, record.port.as_deref());
            let name = speakers.map_or(record.speakers.clone(), |sink| sink.name().into());
            drop(objects);
            daemon.choose_sink(&name);
            daemon.round_trip()?;
        }
        Ok(())
    }

    /// Takes the filter out, and keeps the profiles. False if nothing was installed.
    pub fn remove(mut self) -> Result<bool> {
        let mut transaction = self.begin("removing the filter".into());
        let was_installed = self.record.is_some();
        match &self.record {
            Some(record) => transaction.write_record(&Record::removed_path()?, record)?,
            None => installation::check_autostart()?,
        }
        transaction.remove(&Record::path()?)?;
        self.carry_out(transaction, Demand::Read)?;
        Ok(was_installed)
    }

    fn install_with(&mut self, mut transaction: Transaction, change: &Change) -> Result<Outcome> {
        installation::check_autostart()?;
        pulseaudio::check_absent()?;
        self.refuse_a_foreign_graph()?;
        let speakers = change.find_speakers(&self.daemon)?;
        let mut record = Record::new(speakers.name, speakers.port);
        record.takeover_gain = self.record.as_ref().and_then(|old| old.takeover_gain);
        let last = last_installation(self.record.as_ref());
        transaction.remove(&Record::removed_path()?)?;

        let mut change = change.clone();
        if change.settings.is_none() && change.profile.is_none() {
            match &last {
                Some(last) => {
                    change.profile = Some(last.profile.clone());
                    change.channels = change.channels.or(Some(last.channels));
                }
                None if is_stored(OWN_PROFILE) => change.profile = Some(OWN_PROFILE.into()),
                None => change.settings = Some(Settings::new(Filter::Xtc)),
            }
        }
        let settings = match &change.settings {
            Some(settings) => settings.clone(),
            None => {
                transaction
                    .profile(&profile_after(&record, &change)?)?
                    .settings
            }
        };
        record.channels = change.first_channels(&settings);

        let mut dropped = Vec::new();
        if change.settings.is_some() {
            let in_use = last.filter(|last| last.profile != OWN_PROFILE);
            dropped.extend(in_use.and_then(|last| Dropped::find(&last.profile, &settings)));
            dropped.extend(Dropped::find(OWN_PROFILE, &settings));
        }
        // The command may have moved since the last time.
        if self.record.is_some() {
            installation::enable_autostart()?;
        }
        self.commit(transaction, record, &change, dropped)
    }

    fn change_with(&mut self, transaction: Transaction, change: &Change) -> Result<Outcome> {
        if self.record.is_none() {
            installation::check_autostart()?;
        }
        let mut record = self.installed()?.clone();
        if change.speakers.is_some() {
            let speakers = change.find_speakers(&self.daemon)?;
            record.speakers = speakers.name;
            record.port = speakers.port;
        }
        record.channels = change.channels.unwrap_or(record.channels);
        let dropped = match (&change.profile, &change.settings) {
            (Some(_), Some(settings)) => Dropped::find(OWN_PROFILE, settings),
            _ => None,
        };
        self.commit(transaction, record, change, Vec::from_iter(dropped))
    }

    fn refuse_a_foreign_graph(&self) -> Result<()> {
        if let Ok(daemon) = &self.daemon
            && let Some(sink) = daemon.objects().sink(SINK)
            && sink.text(GRAPH_TAG).is_empty()
        {
            bail!(
                "a graph that xtc did not install already has a sink called {SINK}; take that out first"
            );
        }
        Ok(())
    }

    fn commit(
        &mut self,
        mut transaction: Transaction,
        mut record: Record,
        change: &Change,
        dropped: Vec<Dropped>,
    ) -> Result<Outcome> {
        record.profile = profile_after(&record, change)?;
        record.on = change.on.unwrap_or(record.on);
        if let Some(settings) = &change.settings {
            save_settings(&mut transaction, &record.profile, settings)?;
        }
        // A profile can ask for plain sound too, and would overrule the switch.
        if change.on.is_some()
            && let Ok(mut profile) = transaction.profile(&record.profile)
            && profile.settings.bypass
        {
            profile.settings.bypass = false;
            transaction.save_profile(&record.profile, &profile)?;
        }
        transaction.write_record(&Record::path()?, &record)?;

        let mut demand = Demand::Graph;
        if change.profile.is_some() || change.settings.is_some() {
            self.check(&transaction.profile(&record.profile)?.settings, &record)?;
            demand = Demand::Profile;
        }
        self.carry_out(transaction, demand)?;

        let daemon = self.daemon.as_ref().ok();
        Ok(Outcome {
            other_default: daemon.and_then(|daemon| other_default(&daemon.objects(), &record)),
            on: self.is_on()?,
            is_in_effect: daemon.is_some(),
            speakers: record.speakers,
            profile: record.profile,
            dropped,
        })
    }

    /// Tries the settings out, where no graph is running that could.
    fn check(&self, settings: &Settings, record: &Record) -> Result<()> {
        let objects = self.daemon.as_ref().ok().map(Connection::objects);
        if objects
            .as_ref()
            .is_some_and(|objects| objects.sink(SINK).is_some())
        {
            return Ok(());
        }
        let stream = Stream {
            rate: objects.map_or(USUAL_RATE, |objects| objects.rate()),
            channels: record.channels.positions(),
        };
        Designer::default().plan(settings, &stream)?;
        Ok(())
    }
}

/// The present installation or else the removed one, if its profile is still there.
pub(super) fn last_installation(present: Option<&Record>) -> Option<Record> {
    // A damaged record of a removed filter is not worth refusing for.
    let removed = || Record::read_at(&Record::removed_path().ok()?).ok()?;
    let last = present.cloned().or_else(removed);
    last.filter(|last| is_stored(&last.profile))
}

/// The default sink, unless its sound goes on to the speakers.
fn other_default(objects: &Objects, record: &Record) -> Option<String> {
    let name = objects.default_sink().filter(|name| name != SINK)?;
    let speakers = objects.installed_speakers(&record.speakers, record.port.as_deref());
    let ends = objects.sink(&name).zip(speakers);
    let leads_there = ends.is_some_and(|(default, speakers)| objects.leads_to(default, speakers));
    (!leads_there).then_some(name)
}

/// The profile that will be in use.
fn profile_after(record: &Record, change: &Change) -> Result<String> {
    let name = match (&change.profile, &change.settings) {
        // Settings that are given beside a profile do not change that profile.
        (Some(_), Some(_)) => OWN_PROFILE,
        (Some(name), None) => name,
        (None, _) => &record.profile,
    };
    Ok(profile::stored_name(name)?)
}

/// The profile keeps what it has for the other filter.
pub(super) fn save_settings(
    transaction: &mut Transaction,
    name: &str,
    settings: &Settings,
) -> Result<()> {
    let settings = profiles::with_absolute_files(settings)?;
    let profile = match Profile::read(name) {
        Ok(stored) => stored.with_settings(settings),
        Err(_) => Profile::new(settings),
    };
    transaction.save_profile(name, &profile)
}

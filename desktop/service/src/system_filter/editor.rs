//! Installing, changing and removing the system-wide filter.

use std::time::Duration;

use anyhow::{Context, Result, anyhow, bail, ensure};
use xtc_design::profile::{self, Profile};
use xtc_design::{Designer, Filter, Settings, Stream};

use super::change::Change;
use crate::installation;
use xtc_common::profiles::{self, Backup, ConfigLock};
use xtc_common::record::{OWN_PROFILE, Record};
use xtc_common::{output, runtime};
use xtc_pipewire::daemon::Connection;
use xtc_pipewire::names::{GRAPH_TAG, SINK};
use xtc_pipewire::protocol::{Client, LOG, Report, Request};

const NOT_INSTALLED: &str = "nothing is installed; use xtc pipewire install";
const PATIENCE: Duration = Duration::from_secs(30);
const USUAL_RATE: u32 = 48000;

/// The installation, which no other program can change until this is dropped.
pub struct Editor {
    lock: ConfigLock,
    record: Option<Record>,
    daemon: Result<Connection>,
}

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
}

impl Editor {
    /// Waits for other programs' changes to end. An installation of format 1 is taken over first.
    pub fn open() -> Result<Self> {
        let lock = ConfigLock::take()?;
        let is_upgrade = installation::has_first_format();
        installation::migrate(&lock)?;
        let mut editor = Self {
            lock,
            record: Record::read()?,
            daemon: Connection::open(),
        };
        if is_upgrade {
            editor.reload()?;
            editor.record = Record::read()?;
        }
        Ok(editor)
    }

    /// The name of the profile in use.
    pub fn profile_name(&self) -> Result<&str> {
        Ok(&self.record.as_ref().context(NOT_INSTALLED)?.profile)
    }

    /// Whether the sound is filtered, and not plain.
    pub fn is_on(&self) -> Result<bool> {
        let record = self.record.as_ref().context(NOT_INSTALLED)?;
        let is_bypassed = Profile::read(&record.profile).is_ok_and(|read| read.settings.bypass);
        Ok(record.on && !is_bypassed)
    }

    /// Puts the filter ahead of the speakers, now and at every login.
    pub fn install(&mut self, change: &Change) -> Result<Outcome> {
        installation::check_autostart()?;
        self.refuse_a_foreign_graph()?;
        let speakers = change.find_speakers(&self.daemon)?;
        let mut record = Record::new(speakers.name, speakers.port);
        record.takeover_gain = self.record.as_ref().and_then(|old| old.takeover_gain);

        let mut change = change.clone();
        let settings = match (&change.settings, &change.profile) {
            (Some(settings), _) => settings.clone(),
            (None, Some(name)) => Profile::read(name)?.settings,
            (None, None) => change.settings.insert(Settings::new(Filter::Xtc)).clone(),
        };
        record.channels = change.first_channels(&settings);

        let was_installed = self.record.is_some();
        let installed =
            installation::enable_autostart().and_then(|()| self.commit(record, &change));
        if installed.is_err() && !was_installed {
            // The first error is the one to report.
            let _ = installation::disable_autostart();
        }
        installed
    }

    /// Changes the filter that is installed.
    pub fn change(&mut self, change: &Change) -> Result<Outcome> {
        if self.record.is_none() {
            installation::check_autostart()?;
        }
        let mut record = self.record.clone().context(NOT_INSTALLED)?;
        if change.speakers.is_some() {
            let speakers = change.find_speakers(&self.daemon)?;
            record.speakers = speakers.name;
            record.port = speakers.port;
        }
        record.channels = change.channels.unwrap_or(record.channels);
        self.commit(record, change)
    }

    /// Stores settings as a profile, and uses that. The filter is installed if need be.
    pub fn adopt(&mut self, name: &str, settings: &Settings) -> Result<()> {
        self.save_profile(
            name,
            &Profile::new(profiles::with_absolute_files(settings)?),
        )?;
        let change = Change {
            profile: Some(name.into()),
            on: Some(true),
            ..Change::default()
        };
        let outcome = match self.record {
            Some(_) => self.change(&change),
            None => self.install(&change),
        };
        outcome
            .map(drop)
            .with_context(|| format!("the profile {name} is saved, but not in use"))
    }

    /// Makes the filter's speakers the default output, as the desktop's sound settings would.
    pub fn choose_speakers(&self) -> Result<()> {
        let record = self.record.as_ref().context(NOT_INSTALLED)?;
        if let Ok(daemon) = &self.daemon {
            daemon.choose_sink(&record.speakers);
            daemon.round_trip()?;
        }
        Ok(())
    }

    /// Takes the filter out, and keeps the profiles. False if nothing was installed.
    pub fn remove(mut self) -> Result<bool> {
        installation::check_autostart()?;
        let was_installed = self.record.take().is_some();
        output::remove(&Record::path()?)?;
        self.wait_for_the_service_to_end();
        installation::disable_autostart()?;
        Ok(was_installed)
    }

    /// Stores settings under a name. If that profile is in use, they take effect.
    pub fn save_profile(&mut self, name: &str, profile: &Profile) -> Result<()> {
        let name = profile::stored_name(name)?;
        let backup = Backup::of(profile::path(&name)?);
        profiles::save(&self.lock, &name, profile)?;
        if self.profile_name().is_ok_and(|in_use| in_use == name) {
            let outcome = self.reload().and_then(refuse_faults);
            self.undo_if_failed(outcome, &[backup])?;
        }
        Ok(())
    }

    /// Deletes a profile, unless it is in use.
    pub fn delete_profile(&self, name: &str) -> Result<()> {
        let name = profile::stored_name(name)?;
        ensure!(
            !self.profile_name().is_ok_and(|in_use| in_use == name),
            "the system-wide filter uses {name:?}; first use another, or run xtc pipewire remove"
        );
        profiles::delete(&self.lock, &name)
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

    fn commit(&mut self, mut record: Record, change: &Change) -> Result<Outcome> {
        record.profile = profile::stored_name(match (&change.profile, &change.settings) {
            // Settings that are given beside a profile do not change that profile.
            (Some(_), Some(_)) => OWN_PROFILE,
            (Some(name), None) => name,
            (None, _) => &record.profile,
        })?;
        record.on = change.on.unwrap_or(record.on);
        let backups = [
            Backup::of(Record::path()?),
            Backup::of(profile::path(&record.profile)?),
        ];
        let outcome = self.write(&record, change).and_then(|()| self.reload());
        // Switching must work even while the profile is broken.
        let only_switches = change.profile.is_none() && change.settings.is_none();
        let outcome = outcome.and_then(|mut report| {
            if only_switches {
                report.profile_fault = None;
            }
            refuse_faults(report)
        });
        self.undo_if_failed(outcome, &backups)?;
        self.record = Some(record.clone());

        let daemon = self.daemon.as_ref().ok();
        let default = daemon.and_then(|daemon| daemon.objects().default_sink());
        Ok(Outcome {
            other_default: default.filter(|name| *name != record.speakers && name != SINK),
            on: self.is_on()?,
            is_in_effect: daemon.is_some(),
            speakers: record.speakers,
            profile: record.profile,
        })
    }

    fn write(&self, record: &Record, change: &Change) -> Result<()> {
        let stored = Profile::read(&record.profile);
        if change.profile.is_some() && change.settings.is_none() {
            self.check(&stored.clone()?.settings, record)?;
        }
        let mut changed = match &change.settings {
            Some(settings) => {
                let settings = profiles::with_absolute_files(settings)?;
                self.check(&settings, record)?;
                Some(match &stored {
                    Ok(stored) => stored.with_settings(settings),
                    Err(_) => Profile::new(settings),
                })
            }
            None => None,
        };
        // A profile can ask for plain sound too, and would overrule the switch.
        if change.on.is_some()
            && let Some(mut profile) = changed.clone().or(stored.ok())
            && std::mem::take(&mut profile.settings.bypass)
        {
            changed = Some(profile);
        }
        if let Some(profile) = changed {
            profiles::save(&self.lock, &record.profile, &profile)?;
        }
        record.write()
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

    fn undo_if_failed(&self, outcome: Result<()>, backups: &[Backup]) -> Result<()> {
        if outcome.is_err() {
            // The first error is the one to report.
            for backup in backups {
                let _ = backup.restore();
            }
            if self.record.is_some() {
                let _ = self.reload();
            } else {
                self.wait_for_the_service_to_end();
            }
        }
        outcome
    }

    /// Has the service read the files, and starts it if it is not running.
    fn reload(&self) -> Result<Report> {
        let Ok(daemon) = &self.daemon else {
            return Ok(Report::default());
        };
        let first_try = Client::connect().map(|mut service| service.ask(&Request::Reload));
        let report = match first_try {
            Some(Ok(report)) => report,
            // One that does not answer was on its way out.
            _ => start_service()?.ask(&Request::Reload)?,
        };
        daemon.round_trip()?;
        daemon.round_trip()?;
        Ok(report)
    }

    /// The service ends when it finds no record.
    fn wait_for_the_service_to_end(&self) {
        if let Some(mut service) = Client::connect() {
            // It hangs up in place of an answer.
            let _ = service.ask(&Request::Reload);
        }
        runtime::wait_until(PATIENCE, || Client::connect().is_none());
    }
}

fn start_service() -> Result<Client> {
    installation::start_service()?;
    let mut service = None;
    runtime::wait_until(PATIENCE, || {
        service = Client::connect();
        service.is_some()
    });
    service.with_context(|| {
        let log = if installation::is_supervising() {
            "journalctl --user --unit xtc".into()
        } else {
            runtime::path(LOG).unwrap_or_default().display().to_string()
        };
        format!("xtc's service does not start; see {log}")
    })
}

fn refuse_faults(report: Report) -> Result<()> {
    match report.profile_fault.or(report.graph_fault) {
        Some(fault) => Err(anyhow!(fault)),
        None => Ok(()),
    }
}

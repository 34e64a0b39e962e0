//! Carrying a change out: whole or not at all, and never much louder without a word.

use anyhow::{Context, Result, bail};
use xtc_common::record::Record;
use xtc_common::store::{ConfigLock, Transaction};
use xtc_design::profile::Profile;
use xtc_pipewire::daemon::Connection;
use xtc_pipewire::protocol::Report;

use super::control;
use super::louder::{self, MuchLouder};
use crate::installation;

const NOT_INSTALLED: &str = "nothing is installed; use xtc pipewire install";

/// Returns an error if the user says no.
type Consent = Box<dyn Fn(&MuchLouder) -> Result<()>>;

/// The installation and the profiles, which no other program can change until this is dropped.
pub struct Editor {
    lock: ConfigLock,
    pub(super) record: Option<Record>,
    pub(super) daemon: Result<Connection>,
    consent: Option<Consent>,
    gesture: Option<String>,
}

/// What the service must make of the files, for a change to stand.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Demand {
    /// The change does not concern it.
    Nothing,
    /// It has read them. An undo must get past a state that no longer plays.
    Read,
    /// It has a graph. Switching must work even while the profile is broken.
    Graph,
    /// It plays the profile.
    Profile,
}

/// What an undo has done.
pub struct Undone {
    /// Such as "deleting the profile films".
    pub description: String,
    /// Why the state that is back does not play.
    pub fault: Option<String>,
}

impl Editor {
    /// Waits for other programs' changes to end. An installation of format 1 is taken over first.
    pub fn open() -> Result<Self> {
        let lock = ConfigLock::take()?;
        let is_upgrade = installation::has_first_format();
        installation::migrate(&lock)?;
        let daemon = Connection::open();
        if is_upgrade {
            control::reload(&daemon)?;
        }
        Ok(Self {
            lock,
            record: Record::read()?,
            daemon,
            consent: None,
            gesture: None,
        })
    }

    /// Calls `consent` before a change that makes the sound much louder, and fails if that does.
    /// Either way, the service lets such a change rise slowly.
    pub fn asking(mut self, consent: impl Fn(&MuchLouder) -> Result<()> + 'static) -> Self {
        self.consent = Some(Box::new(consent));
        self
    }

    /// Changes in a row that name the same gesture, such as a slider's drag, are undone together.
    pub fn in_gesture(mut self, gesture: Option<String>) -> Self {
        self.gesture = gesture;
        self
    }

    /// The name of the profile in use.
    pub fn profile_name(&self) -> Result<&str> {
        Ok(&self.installed()?.profile)
    }

    /// The node name of the speakers.
    pub fn speakers(&self) -> Result<&str> {
        Ok(&self.installed()?.speakers)
    }

    /// Whether the sound is filtered, and not plain.
    pub fn is_on(&self) -> Result<bool> {
        let record = self.installed()?;
        let is_bypassed = Profile::read(&record.profile).is_ok_and(|read| read.settings.bypass);
        Ok(record.on && !is_bypassed)
    }

    /// Takes back the last change to the filter or to a profile.
    pub fn undo(&mut self) -> Result<Undone> {
        let mut transaction = Transaction::undo(&self.lock)?;
        // A volume that has been taken over must not be taken over again.
        let takeover_gain = self.record.as_ref().and_then(|now| now.takeover_gain);
        if let Some(mut record) = transaction.record()?
            && record.takeover_gain.is_some()
            && takeover_gain.is_none()
        {
            record.takeover_gain = None;
            transaction.write_record(&Record::path()?, &record)?;
        }
        let description = transaction.description().into();
        let report = self.carry_out(transaction, Demand::Read)?;
        let fault = report.profile_fault.or(report.graph_fault);
        Ok(Undone { description, fault })
    }

    pub(super) fn installed(&self) -> Result<&Record> {
        self.record.as_ref().context(NOT_INSTALLED)
    }

    pub(super) fn begin(&self, description: String) -> Transaction {
        Transaction::new(description, self.gesture.clone())
    }

    /// Writes the files, and has the service follow. If it cannot, the files are put back.
    pub(super) fn carry_out(&mut self, transaction: Transaction, demand: Demand) -> Result<Report> {
        if demand == Demand::Nothing {
            transaction.apply(&self.lock)?;
            return Ok(Report::default());
        }
        if let (Some(consent), Ok(daemon)) = (&self.consent, &self.daemon)
            && let Some(much_louder) = louder::foresee(&transaction, daemon.objects().rate())
        {
            consent(&much_louder)?;
        }

        let record = transaction.record()?;
        let was_installed = self.record.is_some();
        let applied = transaction.apply(&self.lock)?;
        let report = self.follow_files(was_installed, record.is_some());
        match report.and_then(|report| demand.check(report)) {
            Ok(report) => {
                self.record = record;
                Ok(report)
            }
            Err(error) => {
                let error = applied.roll_back(error);
                // The first error is the one to report.
                let _ = self.follow_files(record.is_some(), was_installed);
                Err(error)
            }
        }
    }

    fn follow_files(&self, was_installed: bool, is_installed: bool) -> Result<Report> {
        if !is_installed {
            control::wait_for_the_service_to_end();
            installation::disable_autostart()?;
            return Ok(Report::default());
        }
        if !was_installed {
            installation::check_autostart()?;
            installation::enable_autostart()?;
        }
        control::reload(&self.daemon)
    }
}

impl Demand {
    fn check(self, report: Report) -> Result<Report> {
        let fault = match self {
            Self::Nothing | Self::Read => None,
            Self::Graph => report.graph_fault.as_ref(),
            Self::Profile => report
                .profile_fault
                .as_ref()
                .or(report.graph_fault.as_ref()),
        };
        match fault {
            Some(fault) => bail!(fault.clone()),
            None => Ok(report),
        }
    }
}

//! Having a player play the profile, or the nearest thing that works.

use std::rc::Rc;
use std::sync::mpsc::{self, TryRecvError};

use anyhow::{Context, Result};
use xtc_common::camera;
use xtc_design::Settings;

use super::{Reconciler, TICK, log_if_new};
use crate::player::{MIN_GAIN_DB, Player};
use crate::server::source::{self, Configuration};

impl Reconciler<'_> {
    /// Gives the profile to a graph that has the right shape for it, if there is one.
    pub(super) fn reload(&mut self, configuration: &Configuration) -> Result<()> {
        match self.graph.as_ref().map(|graph| Rc::clone(&graph.player)) {
            Some(player) => self.load_profile(&player, configuration, 0.0).map(drop),
            None => {
                self.report_profile_fault(configuration.profile.as_ref().err().cloned());
                Ok(())
            }
        }
    }

    /// Plays the profile, or else the nearest thing that works. Returns the fault if nothing does.
    /// It is turned down by `cut_db`.
    pub(super) fn load_profile(
        &mut self,
        player: &Player,
        configuration: &Configuration,
        cut_db: f64,
    ) -> Result<Option<String>> {
        let mut candidates = Vec::new();
        if let Ok(profile) = &configuration.profile {
            candidates.push(profile.settings.clone());
        }
        candidates.extend(self.playing.clone());
        // At login, another program may have taken the tracker's port.
        for mut settings in candidates.clone() {
            if settings.tracker.take().is_some() {
                candidates.push(settings);
            }
        }

        let mut fault = configuration.profile.as_ref().err().cloned();
        let mut has_loaded = false;
        for settings in candidates {
            let mut switched = settings.clone();
            switched.bypass |= !configuration.record.on;
            switched.gain = (switched.gain - cut_db).max(MIN_GAIN_DB);
            match self.load(player, &switched)? {
                Ok(()) => {
                    has_loaded = true;
                    self.playing = Some(settings);
                    break;
                }
                Err(error) => fault = fault.or(Some(error.to_string())),
            }
        }
        if fault.is_none()
            && let Some(settings) = &self.playing
            && let Err(error) = source::remember_as_good(settings)
        {
            eprintln!("xtc: {error:#}");
        }
        self.report_profile_fault(fault.clone());
        Ok(fault.filter(|_| !has_loaded))
    }

    /// Hands settings to the player. While it designs, new streams are still routed.
    pub(super) fn load(
        &mut self,
        player: &Player,
        settings: &Settings,
    ) -> Result<Result<(), xtc_design::Error>> {
        let settings = camera::listening_at(settings, &self.tracking.address);
        let (sender, outcome) = mpsc::channel();
        let mailbox = self.mailbox.clone();
        player.load(&settings, move |result| {
            // It fails only if the reconciler has ended.
            let _ = sender.send(result);
            mailbox.ring();
        });
        loop {
            match outcome.try_recv() {
                Err(TryRecvError::Empty) => self.router.wait(self.graph.as_ref(), TICK)?,
                received => return received.context("the filter's worker has failed"),
            }
        }
    }

    fn report_profile_fault(&self, fault: Option<String>) {
        self.mailbox.update_report(|report| {
            log_if_new(&report.profile_fault, &fault);
            report.profile_fault = fault;
        });
    }
}

//! Decides which settings to design for, and designs for them.
//!
//! The controls can hold settings that are impossible, or that a playing host cannot take. Neither
//! may stop the sound, so the last settings that worked are kept to fall back on.

use std::sync::Arc;

use xtc_design::plan::Output;
use xtc_design::settings::Spec;
use xtc_design::{Designer, Error, Plan, Settings, Stream};

use crate::controls::Controls;
use crate::tracker::Tracker;

/// All that designing needs. The host's thread uses it for an engine's first filter, and the worker
/// for the later ones.
pub(crate) struct SessionState {
    pub controls: Arc<Controls>,
    pub tracker: Tracker,
    designer: Designer,
    /// The settings that are playing, without the tracker's pose.
    last_good: Option<Settings>,
    /// The notices for those settings. A change of another setting must not repeat them.
    given_notices: Vec<Error>,
}

impl SessionState {
    pub(crate) fn open(controls: Arc<Controls>, mut tracker: Tracker) -> Result<Self, Error> {
        let settings = controls.settings();
        let mut designer = Designer::default();
        designer.load(&settings)?;
        tracker.listen(&settings)?;
        Ok(Self {
            controls,
            tracker,
            designer,
            last_good: None,
            given_notices: Vec::new(),
        })
    }

    /// The plan for the controls as they are. If there is none, this warns and returns the plan for
    /// the last good settings.
    ///
    /// `fixed_delay` is the modeling delay that must be kept, once a host has been told the
    /// latency.
    pub(crate) fn plan_for_controls(
        &mut self,
        stream: &Stream,
        fixed_delay: Option<usize>,
        warn: &mut dyn FnMut(Error),
    ) -> Result<Plan, Error> {
        match self.try_controls(stream, fixed_delay, warn) {
            Err(error) if self.last_good.is_some() => {
                warn(error);
                self.plan_for_last_good(stream)
            }
            result => result,
        }
    }

    /// The plan for the last good settings, where the listener is now.
    pub(crate) fn plan_for_last_good(&mut self, stream: &Stream) -> Result<Plan, Error> {
        let settings = match &self.last_good {
            Some(settings) => settings.clone(),
            None => self.controls.settings(),
        };
        self.plan(&settings, stream)
    }

    /// Forgets every file and result, since a design that failed may have left them half made.
    pub(crate) fn start_afresh(&mut self) {
        self.designer = Designer::default();
    }

    /// Only the speakers' gains and delays, for where the listener is now. This takes no time.
    pub(crate) fn aligned_outputs(&self) -> Option<Vec<Output>> {
        let settings = self.tracker.for_alignment(self.last_good.as_ref()?);
        Some(Designer::aim(&settings))
    }

    /// Designs for the controls. If that works, they become the last good settings.
    fn try_controls(
        &mut self,
        stream: &Stream,
        fixed_delay: Option<usize>,
        warn: &mut dyn FnMut(Error),
    ) -> Result<Plan, Error> {
        let mut settings = self.controls.settings();
        if let Some(last_good) = &self.last_good {
            let (delay, outputs) = self.designer.footprint(&settings, stream)?;
            let alters_latency = fixed_delay.is_some_and(|fixed| fixed != delay);
            let alters_outputs = outputs != Designer::outputs(last_good);
            if alters_latency || alters_outputs {
                let names = revert_restart_settings(&mut settings, last_good).join(", ");
                warn(Error::Settings(format!(
                    "the change to {names} would alter the latency or the outputs, \
                     so it waits for the next start"
                )));
            }
        }

        let plan = self.plan(&settings, stream)?;
        if let Err(error) = self.tracker.listen(&settings) {
            warn(error);
        }
        self.give_notices(&settings, stream, warn)?;
        self.last_good = Some(settings);
        Ok(plan)
    }

    fn give_notices(
        &mut self,
        settings: &Settings,
        stream: &Stream,
        warn: &mut dyn FnMut(Error),
    ) -> Result<(), Error> {
        let mut notices = self.designer.notices(settings)?;
        notices.extend(settings.unused_with_inputs(stream.channels.len()));
        for notice in &notices {
            if !self.given_notices.contains(notice) {
                warn(notice.clone());
            }
        }
        self.given_notices = notices;
        Ok(())
    }

    fn plan(&mut self, settings: &Settings, stream: &Stream) -> Result<Plan, Error> {
        // Adding the pose clamps the listener's position, which would hide a bad one.
        settings.check()?;
        let aimed = self.tracker.for_filter(settings);
        let mut plan = if self.tracker.is_still() {
            self.designer.plan(&aimed, stream)?
        } else {
            self.designer.quick_plan(&aimed, stream)?
        };
        plan.outputs = Designer::aim(&self.tracker.for_alignment(settings));
        Ok(plan)
    }
}

/// Undoes the changes that need a restart, since they can alter the latency or the outputs, and
/// lets the others through. Returns the names of the settings that it put back.
fn revert_restart_settings(settings: &mut Settings, last_good: &Settings) -> Vec<&'static str> {
    // The subwoofer's crossover can move while playing, but turning it on or off changes the
    // outputs.
    let toggles_subwoofer = (settings.subwoofer > 0.0) != (last_good.subwoofer > 0.0);
    let needs_restart = |spec: &Spec| !spec.live || (spec.name == "subwoofer" && toggles_subwoofer);

    let mut reverted = Vec::new();
    for spec in last_good.filter.specs() {
        let old_value = spec.get(last_good);
        if needs_restart(spec) && spec.get(settings) != old_value {
            spec.set(settings, old_value);
            reverted.push(spec.name);
        }
    }
    reverted
}

//! What lasts from a host's start to its stop, across changes of rate: files, the tracker, and the last good settings.

use std::sync::{Arc, Mutex};

use xtc_design::plan::Output;
use xtc_design::{Channel, Designer, Error, Plan, Settings, Stream};

use crate::controls::{Controls, locked};
use crate::tracker::Tracker;
use crate::{Engine, worker};

pub struct Session(Arc<Mutex<Desk>>);

/// Where designing is done, by one thread at a time.
pub(crate) struct Desk {
    pub controls: Arc<Controls>,
    pub tracker: Tracker,
    designer: Designer,
    /// What is playing, less the tracker's pose.
    good: Option<Settings>,
}

impl Session {
    /// Checks the settings, reads their files and opens the tracker's port.
    pub fn open(controls: Arc<Controls>) -> Result<Self, Error> {
        Self::open_with(controls, Tracker::default())
    }

    /// The same for a host that makes several instances for one stream: those share a tracker's port.
    pub fn open_shared(controls: Arc<Controls>) -> Result<Self, Error> {
        Self::open_with(controls, Tracker::shared())
    }

    fn open_with(controls: Arc<Controls>, mut tracker: Tracker) -> Result<Self, Error> {
        let (settings, mut designer) = (controls.settings(), Designer::default());
        designer.load(&settings)?;
        tracker.listen(&settings)?;
        Ok(Self(Arc::new(Mutex::new(Desk {
            controls,
            tracker,
            designer,
            good: None,
        }))))
    }

    /// Designs the first filter and starts a worker, which calls `warn` about settings that it cannot follow.
    /// A later engine has the same outputs as the first; drop each before asking for the next.
    pub fn engine(
        &self,
        stream: &Stream,
        warn: impl Fn(Error) + Send + 'static,
    ) -> Result<Engine, Error> {
        let mut desk = locked(&self.0);
        let revision = desk.controls.revision();
        let plan = desk.follow(stream, None, &warn)?;
        drop(desk);
        worker::start(
            self.0.clone(),
            stream.clone(),
            &plan,
            revision,
            Box::new(warn),
        )
    }
}

impl Desk {
    /// The plan for the controls as they are, or else for the last good settings. `delay` is the modeling delay that
    /// must be kept, if any.
    pub(crate) fn follow(
        &mut self,
        stream: &Stream,
        delay: Option<usize>,
        warn: &dyn Fn(Error),
    ) -> Result<Plan, Error> {
        let mut settings = self.controls.settings();
        let attempt = self
            .hold_footprint(&mut settings, stream, delay, warn)
            .and_then(|()| self.plan(&settings, stream));
        match (attempt, &self.good) {
            (Ok(plan), _) => {
                self.tracker.listen(&settings).unwrap_or_else(warn);
                self.good = Some(settings);
                Ok(plan)
            }
            (Err(error), Some(_)) => {
                warn(error);
                self.replan(stream)
            }
            (Err(error), None) => Err(error),
        }
    }

    /// The plan for the last good settings, where the listener is now.
    pub(crate) fn replan(&mut self, stream: &Stream) -> Result<Plan, Error> {
        let settings = self
            .good
            .clone()
            .unwrap_or_else(|| self.controls.settings());
        self.plan(&settings, stream)
    }

    /// Only the speakers' gains and delays, for where the listener is now.
    pub(crate) fn aim(&self) -> Option<Vec<Output>> {
        self.good
            .as_ref()
            .map(|good| Designer::aim(&self.tracker.moved(good)))
    }

    fn plan(&mut self, settings: &Settings, stream: &Stream) -> Result<Plan, Error> {
        settings.check()?;
        let moved = self.tracker.moved(settings);
        if self.tracker.is_still() {
            self.designer.plan(&moved, stream)
        } else {
            self.designer.quick_plan(&moved, stream)
        }
    }

    /// Undoes changes that would alter the latency or the outputs, and lets the others through.
    fn hold_footprint(
        &mut self,
        settings: &mut Settings,
        stream: &Stream,
        delay: Option<usize>,
        warn: &dyn Fn(Error),
    ) -> Result<(), Error> {
        let Some(good) = &self.good else {
            return Ok(());
        };
        let outputs: Vec<Channel> = Designer::outputs(good);
        let (new_delay, new_outputs) = self.designer.footprint(settings, stream)?;
        if new_outputs == outputs && delay.is_none_or(|delay| delay == new_delay) {
            return Ok(());
        }
        let can_alter = |spec: &&xtc_design::settings::Spec| {
            !spec.live
                || spec.name == "subwoofer" && (settings.subwoofer > 0.0) != (good.subwoofer > 0.0)
        };
        let held: Vec<_> = good
            .filter
            .specs()
            .filter(can_alter)
            .filter(|spec| spec.get(settings) != spec.get(good))
            .collect();
        held.iter()
            .for_each(|spec| spec.set(settings, spec.get(good)));
        let names = held
            .iter()
            .map(|spec| spec.name)
            .collect::<Vec<_>>()
            .join(", ");
        warn(Error::Settings(format!(
            "the change to {names} would alter the latency or the outputs, so it waits for the next start"
        )));
        Ok(())
    }
}

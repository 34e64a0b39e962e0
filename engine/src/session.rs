//! Makes an engine and its worker.

use std::sync::{Arc, Mutex};

use xtc_design::{Error, Stream};

use crate::controls::Controls;
use crate::dsp::{Processor, UpdateBuilder};
use crate::engine::Engine;
use crate::link;
use crate::lock::locked;
use crate::session_state::SessionState;
use crate::tracker::Tracker;
use crate::worker::{Callbacks, Redesign, Worker};

/// What lasts from a host's start to its stop: the files, the tracker and the last good settings.
///
/// An [`Engine`] serves one rate and one set of channels. When those change, the host asks the same
/// session for a new engine.
pub struct Session {
    state: Arc<Mutex<SessionState>>,
}

impl Session {
    /// Checks the settings, reads their files and opens the tracker's port.
    pub fn open(controls: Arc<Controls>) -> Result<Self, Error> {
        Self::open_with(controls, Tracker::default())
    }

    /// Like [`Self::open`], for a host that makes several instances for one stream. Sessions opened
    /// in this way share a tracker's port.
    pub fn open_shared(controls: Arc<Controls>) -> Result<Self, Error> {
        Self::open_with(controls, Tracker::shared())
    }

    fn open_with(controls: Arc<Controls>, tracker: Tracker) -> Result<Self, Error> {
        let state = SessionState::open(controls, tracker)?;
        Ok(Self {
            state: Arc::new(Mutex::new(state)),
        })
    }

    /// Designs the first filter and starts a worker, which calls `warn` about settings that it
    /// cannot follow. Each [`Error::Notice`] goes there too.
    ///
    /// A later engine has the same outputs as the first. Drop each before asking for the next.
    pub fn engine(
        &self,
        stream: &Stream,
        warn: impl Fn(Error) + Send + 'static,
    ) -> Result<Engine, Error> {
        self.observed_engine(stream, warn, |_| {})
    }

    /// Like [`Self::engine`], but the worker also calls `on_redesign` after each later design.
    #[doc(hidden)]
    pub fn observed_engine(
        &self,
        stream: &Stream,
        warn: impl Fn(Error) + Send + 'static,
        on_redesign: impl Fn(Redesign) + Send + 'static,
    ) -> Result<Engine, Error> {
        let mut state = locked(&self.state);
        let controls = Arc::clone(&state.controls);
        // Read before the design, so that a change made during it is not taken as answered.
        let revision = controls.revision();
        let mut warnings = Vec::new();
        let plan = state.plan_for_controls(stream, None, &mut |warning| warnings.push(warning));
        let designed_for = state.tracker.snapshot();
        // The host's callback may call back into the session.
        drop(state);
        for warning in warnings {
            warn(warning);
        }
        let plan = plan?;

        let mut builder = UpdateBuilder::new(stream.rate);
        let processor = Processor::new(&plan, stream, &mut builder);
        let callbacks = Callbacks {
            warn: Box::new(warn),
            on_redesign: Box::new(on_redesign),
        };
        let worker = Worker::new(
            Arc::clone(&self.state),
            stream.clone(),
            builder,
            plan.clone(),
            designed_for,
            callbacks,
        );
        let link = link::spawn_worker(revision, move |link| worker.run(link))
            .map_err(|error| Error::Settings(format!("the design thread cannot start: {error}")))?;
        Ok(Engine::new(processor, controls, link, &plan))
    }
}

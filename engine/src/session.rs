//! Makes an engine and its worker.

use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use xtc_design::stop::{self, StopToken};
use xtc_design::{Error, Stream};

use crate::background::Background;
use crate::controls::Controls;
use crate::engine::{Engine, SessionShare};
use crate::link;
use crate::session_state::SessionState;
use crate::tracker::Tracker;
use crate::worker::{Callbacks, Redesign, Worker};

/// How often a thread that waits for the first filter looks whether it should still wait.
const LOOK_INTERVAL: Duration = Duration::from_millis(5);

/// What lasts from a host's start to its stop: the files, the tracker and the last good settings.
///
/// An [`Engine`] serves one rate and one set of channels. When those change, the host asks the same
/// session for a new engine.
pub struct Session {
    state: Arc<Mutex<SessionState>>,
    share: Arc<SessionShare>,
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
        let share = SessionShare {
            controls: Arc::clone(&controls),
            closing: StopToken::default(),
            _port_guard: tracker.port_guard(),
        };
        let state = SessionState::open(controls, tracker)?;
        Ok(Self {
            state: Arc::new(Mutex::new(state)),
            share: Arc::new(share),
        })
    }

    /// Ends every wait for a design, now and later, so that another thread can stop the host.
    /// [`Self::engine`] then fails, and [`Engine::catch_up`] returns.
    #[doc(hidden)]
    pub fn close(&self) {
        self.share.closing.request();
    }

    /// Whether [`Self::close`] has been called.
    #[doc(hidden)]
    pub fn is_closed(&self) -> bool {
        self.share.closing.is_requested()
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
        // Read before the design, so that a change made during it is not taken as answered.
        let revision = self.share.controls.revision();
        let state = Arc::clone(&self.state);
        let stream = stream.clone();
        let callbacks = Callbacks {
            warn: Box::new(warn),
            on_redesign: Box::new(on_redesign),
        };
        // The worker designs the first filter too, since only then can the wait for it be ended.
        let (sender, first_filter) = mpsc::channel();
        let work = move |link| {
            // A message fails only if nobody waits for it, and then the worker is being stopped.
            match Background::attempt(|| Worker::start(state, stream, callbacks)).flatten() {
                Ok((worker, processor)) => {
                    let _ = sender.send(Ok((processor, worker.outputs())));
                    worker.run(link);
                }
                Err(error) => _ = sender.send(Err(error)),
            }
        };
        let link = link::spawn_worker(revision, work)
            .map_err(|error| Error::Worker(format!("the design thread cannot start: {error}")))?;
        let (processor, outputs) = self.wait_for(&first_filter)?;
        Ok(Engine::new(
            processor,
            outputs,
            link,
            Arc::clone(&self.share),
        ))
    }

    fn wait_for<T>(&self, outcome: &Receiver<Result<T, Error>>) -> Result<T, Error> {
        while !self.is_closed() {
            match outcome.recv_timeout(LOOK_INTERVAL) {
                Ok(outcome) => return outcome,
                Err(RecvTimeoutError::Timeout) => stop::checkpoint(),
                Err(RecvTimeoutError::Disconnected) => break,
            }
        }
        Err(Error::Stopped)
    }
}

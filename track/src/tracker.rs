//! Runs the tracker on a thread of its own, and opens the camera again after a fault.

use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use xtc_common::camera::{CALL_GRACE, CameraState, CameraStatus};
use xtc_engine::locked;

use crate::capture::{self, Capture, Captured, DeviceWatch, Next, Route, Source};
use crate::event::Event;
use crate::examiner::Examiner;
use crate::fault::Fault;
use crate::model::{Model, ModelLoader};
use crate::options::{Options, milliseconds};

const RETRY_WAIT: Duration = Duration::from_secs(1);
/// PipeWire needs a moment to close a camera that it has failed to start.
const FALLBACK_WAIT: Duration = Duration::from_millis(300);
/// A camera that does not answer blocks the thread for seconds.
const MAX_STOP_WAIT: Duration = Duration::from_secs(1);

/// What the owner has asked of the thread.
#[derive(Default)]
struct Requests {
    stop: AtomicBool,
    recenter: AtomicBool,
}

/// A running tracker. It sends poses unless the option `csv` is set.
///
/// Dropping it closes the camera, which takes about 50 ms. If a camera hangs, the drop gives up
/// after a second, and the thread ends by itself when it can.
pub struct Tracker {
    requests: Arc<Requests>,
    thread: JoinHandle<()>,
}

impl Tracker {
    /// Starts tracking. `on_event` is called on the tracker's thread, so it must not wait.
    pub fn start(options: Options, mut on_event: impl FnMut(Event) + Send + 'static) -> Self {
        let requests = Arc::new(Requests::default());
        let shared = requests.clone();
        let thread = thread::spawn(move || {
            let mut unless_stopped = |event| {
                if !shared.stop.load(Ordering::Relaxed) {
                    on_event(event);
                }
            };
            Worker::new(options, &shared, &mut unless_stopped).run();
        });
        Self { requests, thread }
    }

    /// Takes a new seat from the next second of a steady face.
    pub fn recenter(&self) {
        self.requests.recenter.store(true, Ordering::Relaxed);
    }

    /// Whether the thread has ended, for whatever reason.
    pub(crate) fn has_ended(&self) -> bool {
        self.thread.is_finished()
    }
}

impl Drop for Tracker {
    fn drop(&mut self) {
        self.requests.stop.store(true, Ordering::Relaxed);
        self.thread.thread().unpark();
        let deadline = Instant::now() + MAX_STOP_WAIT;
        while !self.has_ended() && Instant::now() < deadline {
            thread::sleep(Duration::from_millis(2));
        }
    }
}

struct Worker<'a> {
    options: Options,
    requests: &'a Requests,
    on_event: &'a mut dyn FnMut(Event),
    examiner: Examiner,
    /// The device node of the camera that was last tried.
    node: Option<PathBuf>,
    status: Option<CameraStatus>,
}

impl<'a> Worker<'a> {
    fn new(options: Options, requests: &'a Requests, on_event: &'a mut dyn FnMut(Event)) -> Self {
        Self {
            examiner: Examiner::new(&options),
            options,
            requests,
            on_event,
            node: None,
            status: None,
        }
    }

    fn run(mut self) {
        self.tell(CameraStatus {
            state: CameraState::Starting,
            cause: None,
        });
        // The camera stays closed until there is a model, so that it is not held for nothing.
        let mut loader = ModelLoader::new(self.options.face_model.clone());
        if let Some(mut model) = self.keep_trying(|_| loader.load()) {
            self.keep_trying(|worker| worker.follow_source(&mut model));
        }
        (self.on_event)(Event::Ended);
    }

    /// Tells each fault. None if the tracker is stopped, or is one that does not try again.
    fn keep_trying<T>(
        &mut self,
        mut attempt: impl FnMut(&mut Self) -> Result<T, Fault>,
    ) -> Option<T> {
        while !self.must_stop() {
            let fault = match attempt(self) {
                Ok(result) => return Some(result),
                Err(fault) => fault,
            };
            let state = match fault {
                Fault::CameraWanted(_) if self.options.retries() => CameraState::Idle,
                _ => CameraState::Failed,
            };
            self.tell(CameraStatus::new(state, Some(fault.to_string())));
            if !self.options.retries() {
                break;
            }
            match fault.is_contention() {
                true => self.wait_until_left_alone(),
                false => self.sleep(RETRY_WAIT),
            }
        }
        None
    }

    /// A call may close its camera and open it again, and must not find it taken in between.
    fn wait_until_left_alone(&self) {
        let last_use = Arc::new(Mutex::new(Instant::now()));
        let noted = Arc::clone(&last_use);
        let note = move || *locked(&noted) = Instant::now();
        let node = self.node.as_ref();
        let _watch = node.and_then(|node| DeviceWatch::for_any_use(node, note));
        let time_left = || CALL_GRACE.checked_sub(locked(&last_use).elapsed());
        while let Some(time) = time_left().filter(|_| !self.must_stop()) {
            self.sleep(time);
        }
    }

    /// It ends early if the tracker is stopped.
    fn sleep(&self, time: Duration) {
        let end = Instant::now() + time;
        while !self.must_stop() && Instant::now() < end {
            thread::park_timeout(end.saturating_duration_since(Instant::now()));
        }
    }

    fn must_stop(&self) -> bool {
        self.requests.stop.load(Ordering::Relaxed)
    }

    fn tell(&mut self, status: CameraStatus) {
        if self.status.as_ref() != Some(&status) {
            self.status = Some(status.clone());
            (self.on_event)(Event::Status(status));
        }
    }

    /// Follows the source by the first route that works, until it ends or the tracker is stopped.
    fn follow_source(&mut self, model: &mut Model) -> Result<(), Fault> {
        capture::init()?;
        let source = match &self.options.video {
            Some(path) => Source::video(path)?,
            None => Source::camera(self.options.camera.as_deref())?,
        };
        self.node.clone_from(&source.node);
        let mut told: Option<Fault> = None;
        for route in &source.routes {
            if told.is_some() {
                self.sleep(FALLBACK_WAIT);
            }
            match self.follow_stream(model, &source, route) {
                outcome @ (Ok(()) | Err(Fault::CameraWanted(_))) => return outcome,
                // V4L2 names the cause, where PipeWire may only say that it failed.
                Err(fault) if told.is_none() || matches!(route, Route::V4l2 { .. }) => {
                    told = Some(fault);
                }
                Err(_) => {}
            }
        }
        Err(told.unwrap_or(Fault::NoCamera))
    }

    fn follow_stream(
        &mut self,
        model: &mut Model,
        source: &Source,
        route: &Route,
    ) -> Result<(), Fault> {
        let options = &self.options;
        let is_real_time = !(options.csv && options.video.is_some());
        let added_delay = is_real_time.then(|| milliseconds(options.add_delay));
        let mut capture = Capture::open(source, route, added_delay)?;
        self.examiner.start_stream(options)?;
        while !self.must_stop() {
            match capture.next()? {
                Next::Frame(captured) => self.take_frame(model, captured),
                Next::NotYet => {}
                Next::End if !self.options.retries() => break,
                Next::End => return Err(capture.silence()),
            }
        }
        Ok(())
    }

    fn take_frame(&mut self, model: &mut Model, captured: Captured) {
        let must_recenter = self.requests.recenter.swap(false, Ordering::Relaxed);
        if must_recenter {
            self.examiner.recenter();
        }
        for event in self.examiner.take_frame(model, captured) {
            match event {
                Event::Status(status) => self.tell(status),
                other => (self.on_event)(other),
            }
        }
    }
}

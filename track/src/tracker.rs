//! Runs the tracker on a thread of its own, and opens the camera again after a fault.

use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use xtc_common::camera::{CALL_GRACE, CameraState, CameraStatus};
use xtc_design::Pose;
use xtc_engine::locked;

use crate::capture::{self, Capture, Captured, DeviceWatch, Next, Route, Source};
use crate::event::{Event, Frame};
use crate::face::{Estimate, Estimator, Optics};
use crate::fault::Fault;
use crate::frame_rate::FrameRate;
use crate::model::{Model, ModelLoader};
use crate::options::Options;
use crate::sender::Sender;
use crate::status::{Judge, Observation};

const RETRY_WAIT: Duration = Duration::from_secs(1);
/// PipeWire needs a moment to close a camera that it has failed to start.
const FALLBACK_WAIT: Duration = Duration::from_millis(300);
/// A camera that does not answer blocks the thread for seconds.
const MAX_STOP_WAIT: Duration = Duration::from_secs(1);
/// A source that never catches up still has a frame examined this often.
const MAX_SKIP: Duration = Duration::from_millis(100);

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

/// What is remembered from one frame of a stream to the next.
#[derive(Default)]
struct History {
    frame_rate: FrameRate,
    judge: Judge,
    /// From the last picture that was examined.
    estimate: Option<Estimate>,
    last_examined: Option<Instant>,
}

struct Worker<'a> {
    options: Options,
    requests: &'a Requests,
    on_event: &'a mut dyn FnMut(Event),
    estimator: Estimator,
    /// It outlasts each stream, so that the poses go on from where they were.
    sender: Option<Sender>,
    /// The device node of the camera that was last tried.
    node: Option<PathBuf>,
    status: Option<CameraStatus>,
    /// Why the stored seat was refused. It is told until a new one has been taken.
    seat_complaint: Option<String>,
}

impl<'a> Worker<'a> {
    fn new(options: Options, requests: &'a Requests, on_event: &'a mut dyn FnMut(Event)) -> Self {
        let mut estimator = Estimator::new(Optics {
            field_of_view_degrees: options.field_of_view,
            camera_distance_meters: options.camera_distance,
            is_mirrored: options.mirrored,
        });
        let mut seat_complaint = None;
        if let Some(text) = &options.seat
            && let Err(error) = estimator.use_seat(text)
        {
            seat_complaint = Some(error.to_string());
        }
        Self {
            options,
            requests,
            on_event,
            estimator,
            sender: None,
            node: None,
            status: None,
            seat_complaint,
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
        if !options.csv && self.sender.is_none() {
            self.sender = Some(Sender::start(options.send, milliseconds(options.latency))?);
        }

        self.estimator.restart();
        let mut history = History::default();
        while !self.must_stop() {
            match capture.next()? {
                Next::Frame(captured) => self.take_frame(model, captured, &mut history),
                Next::NotYet => {}
                Next::End if !self.options.retries() => break,
                Next::End => return Err(capture.silence()),
            }
        }
        Ok(())
    }

    fn take_frame(&mut self, model: &mut Model, captured: Captured, history: &mut History) {
        let is_new = history.frame_rate.add(&captured.picture, captured.seconds);
        // To catch up matters more than to see every frame.
        let is_recent = |time: Instant| time.elapsed() < MAX_SKIP;
        let may_skip = self.sender.is_some() && history.last_examined.is_some_and(is_recent);
        if may_skip && captured.is_stale() {
            return;
        }
        if is_new {
            history.estimate = self.examine(model, &captured);
            history.last_examined = Some(Instant::now());
            self.judge(&captured, history);
        }
        let estimate = history.estimate.as_ref();
        (self.on_event)(Event::Frame(Frame {
            seconds: captured.seconds,
            pose: estimate.map(|estimate| estimate.pose),
            picture: captured.picture,
            marks: estimate.map_or_else(Vec::new, |estimate| estimate.marks.clone()),
        }));
    }

    /// Finds the pose in a new picture, and sends it.
    fn examine(&mut self, model: &mut Model, captured: &Captured) -> Option<Estimate> {
        if self.requests.recenter.swap(false, Ordering::Relaxed) {
            self.estimator.recenter();
        }
        let had_seat = self.estimator.has_seat();
        let estimate = self
            .estimator
            .estimate(model, &captured.picture, captured.seconds);
        if let Some(sender) = &self.sender {
            // While the seat is being taken, the listener is in it. Any move is the marks' jitter.
            let sent = |estimate: &Estimate| match had_seat {
                true => estimate.pose,
                false => Pose::default(),
            };
            sender.update(estimate.as_ref().map(sent), captured.arrival);
        }
        if let Some(text) = estimate.as_ref().and_then(|it| it.new_seat.clone()) {
            self.seat_complaint = None;
            (self.on_event)(Event::Seat(text));
        }
        estimate
    }

    fn judge(&mut self, captured: &Captured, history: &mut History) {
        let has_pose = history.estimate.is_some();
        let mut status = history.judge.status(Observation {
            seconds: captured.seconds,
            has_pose,
            has_seat: self.estimator.has_seat(),
            is_dark: !has_pose && captured.picture.is_blank(),
            has_low_rate: history.frame_rate.is_low(),
        });
        if status.cause.is_none() {
            status.cause = self.seat_complaint.clone();
        }
        self.tell(status);
    }
}

/// Options that a program fills in itself have not been checked, so nonsense counts as zero.
fn milliseconds(count: f64) -> Duration {
    Duration::try_from_secs_f64(count / 1000.0).unwrap_or_default()
}

//! What is done with each frame: find its pose, send that, and judge how tracking is going.

use std::time::{Duration, Instant};

use xtc_common::camera::CameraStatus;
use xtc_design::Pose;

use crate::capture::Captured;
use crate::event::{Event, Frame};
use crate::face::{Estimate, Estimator, Optics};
use crate::fault::Fault;
use crate::frame_rate::FrameRate;
use crate::model::Model;
use crate::options::{Options, milliseconds};
use crate::sender::Sender;
use crate::status::{Judge, Observation};
use crate::stillness::Stillness;

/// A source that never catches up still has a frame examined this often.
const MAX_SKIP: Duration = Duration::from_millis(100);

/// What is remembered from one frame of a stream to the next.
#[derive(Default)]
struct History {
    frame_rate: FrameRate,
    judge: Judge,
    /// From the last picture that was examined.
    estimate: Option<Estimate>,
    last_examined: Option<Instant>,
    stillness: Stillness,
    /// When the last picture arrived, if it was passed over as unchanged.
    unchanged_at: Option<Instant>,
}

pub(crate) struct Examiner {
    estimator: Estimator,
    /// It outlasts each stream, so that the poses go on from where they were.
    sender: Option<Sender>,
    /// Why the stored seat was refused. It is told until a new one has been taken.
    seat_complaint: Option<String>,
    history: History,
}

impl Examiner {
    pub(crate) fn new(options: &Options) -> Self {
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
            estimator,
            sender: None,
            seat_complaint,
            history: History::default(),
        }
    }

    /// Gets ready for a stream whose time starts at zero.
    pub(crate) fn start_stream(&mut self, options: &Options) -> Result<(), Fault> {
        if !options.csv && self.sender.is_none() {
            self.sender = Some(Sender::start(options.send, milliseconds(options.latency))?);
        }
        self.estimator.restart();
        self.history = History::default();
        Ok(())
    }

    /// Takes a new seat from the next second of a steady face.
    pub(crate) fn recenter(&mut self) {
        self.estimator.recenter();
        self.history.stillness = Stillness::default();
    }

    /// Returns what there is to tell. A status need not differ from the last.
    pub(crate) fn take_frame(&mut self, model: &mut Model, captured: Captured) -> Vec<Event> {
        let frame_rate = &mut self.history.frame_rate;
        let is_new = frame_rate.add(&captured.picture, captured.seconds);
        // To catch up matters more than to see every frame.
        let is_recent = |time: Instant| time.elapsed() < MAX_SKIP;
        let may_skip = self.sender.is_some() && self.history.last_examined.is_some_and(is_recent);
        if may_skip && captured.is_stale() {
            return Vec::new();
        }

        let mut events = Vec::new();
        let stillness = &mut self.history.stillness;
        if is_new && stillness.may_skip(&captured.picture, captured.seconds) {
            self.history.unchanged_at = Some(captured.arrival);
        } else if is_new {
            let estimate = self.examine(model, &captured);
            if let Some(text) = estimate.as_ref().and_then(|it| it.new_seat.clone()) {
                self.seat_complaint = None;
                events.push(Event::Seat(text));
            }
            self.history.estimate = estimate;
            self.history.last_examined = Some(Instant::now());
            events.push(Event::Status(self.judge(&captured)));
        }
        let estimate = self.history.estimate.as_ref();
        events.push(Event::Frame(Frame {
            seconds: captured.seconds,
            pose: estimate.map(|estimate| estimate.pose),
            picture: captured.picture,
            marks: estimate.map_or_else(Vec::new, |estimate| estimate.marks.clone()),
        }));
        events
    }

    /// Finds the pose in a new picture, and sends it.
    fn examine(&mut self, model: &mut Model, captured: &Captured) -> Option<Estimate> {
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
            let history = &mut self.history;
            let seated = estimate.as_ref().filter(|_| had_seat);
            history
                .stillness
                .note(&captured.picture, seated, captured.seconds);
            // If this is a move, the prediction must know that it has only just begun.
            if let Some(arrival) = history.unchanged_at.take() {
                sender.update(history.estimate.as_ref().map(sent), arrival);
            }
            sender.update(estimate.as_ref().map(sent), captured.arrival);
        }
        estimate
    }

    fn judge(&mut self, captured: &Captured) -> CameraStatus {
        let has_pose = self.history.estimate.is_some();
        let mut status = self.history.judge.status(Observation {
            seconds: captured.seconds,
            has_pose,
            has_seat: self.estimator.has_seat(),
            is_dark: !has_pose && captured.picture.is_blank(),
            has_low_rate: self.history.frame_rate.is_low(),
        });
        if status.cause.is_none() {
            status.cause = self.seat_complaint.clone();
        }
        status
    }
}

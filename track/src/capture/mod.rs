//! Gets grayscale pictures from a camera or a video file, through GStreamer.

mod clock;
mod device_watch;
mod devices;
mod luma;
mod mode;
mod pipeline;
mod source;

use std::collections::VecDeque;
use std::thread;
use std::time::{Duration, Instant};

use clock::FrameClock;
pub(crate) use device_watch::DeviceWatch;
use pipeline::Pipeline;
pub(crate) use source::{Route, Source};

use crate::fault::Fault;
use crate::picture::Picture;

/// No call waits longer, so that the tracker can be stopped promptly.
const MAX_WAIT: Duration = Duration::from_millis(50);
/// A camera that sends nothing for this long has failed. Its first frame may take longer.
const MAX_SILENCE: Duration = Duration::from_secs(2);
const MAX_FIRST_SILENCE: Duration = Duration::from_secs(5);
const STALE: Duration = Duration::from_millis(150);

pub(crate) fn init() -> Result<(), Fault> {
    gst::init().map_err(|error| Fault::GStreamer(error.to_string()))
}

pub(crate) struct Captured {
    pub(crate) picture: Picture,
    /// Since the first frame.
    pub(crate) seconds: f64,
    pub(crate) arrival: Instant,
}

impl Captured {
    /// Whether it has waited so long that newer frames must be waiting too.
    pub(crate) fn is_stale(&self) -> bool {
        self.arrival.elapsed() > STALE
    }
}

pub(crate) enum Next {
    Frame(Captured),
    NotYet,
    End,
}

/// An open camera or file.
pub(crate) struct Capture {
    pipeline: Pipeline,
    clock: FrameClock,
    added_delay: Option<Duration>,
    /// Frames whose time has not come.
    held: VecDeque<Captured>,
    last_heard: Instant,
    has_had_frame: bool,
}

impl Capture {
    /// Frames come in real time and `added_delay` late, or with none as fast as they can be read.
    pub(crate) fn open(
        source: &Source,
        route: &Route,
        added_delay: Option<Duration>,
    ) -> Result<Self, Fault> {
        let pipeline = Pipeline::open(source, route)?;
        Ok(Self {
            clock: FrameClock::new(pipeline.is_live),
            pipeline,
            added_delay,
            held: VecDeque::new(),
            last_heard: Instant::now(),
            has_had_frame: false,
        })
    }

    pub(crate) fn next(&mut self) -> Result<Next, Fault> {
        let mut wait = MAX_WAIT;
        if let Some(first) = self.held.front() {
            wait = wait.min(first.arrival.saturating_duration_since(Instant::now()));
            if wait.is_zero() || self.added_delay.is_none() {
                return Ok(self.held.pop_front().map_or(Next::NotYet, Next::Frame));
            }
            // A file can wait, but a camera's frames must be fetched as they come.
            if !self.pipeline.is_live || self.pipeline.sink.is_eos() {
                thread::sleep(wait);
                return Ok(Next::NotYet);
            }
        }

        let timeout = gst::ClockTime::from_nseconds(wait.as_nanos() as u64);
        if let Some(sample) = self.pipeline.sink.try_pull_sample(timeout) {
            self.hold(&sample);
            self.pipeline.check()?;
            return Ok(Next::NotYet);
        }
        let has_ended = self.pipeline.sink.is_eos();
        self.pipeline.check()?;
        if has_ended && !self.has_had_frame {
            return Err(self.pipeline.fault("it gave no picture"));
        }
        if has_ended && self.held.is_empty() {
            return Ok(Next::End);
        }
        let max_silence = match self.has_had_frame {
            true => MAX_SILENCE,
            false => MAX_FIRST_SILENCE,
        };
        if self.pipeline.is_live && self.last_heard.elapsed() > max_silence {
            return Err(self.silence());
        }
        Ok(Next::NotYet)
    }

    /// The fault of a camera whose frames have stopped.
    pub(crate) fn silence(&self) -> Fault {
        Fault::CameraSilent(self.pipeline.name.clone())
    }

    /// A broken frame is left out.
    fn hold(&mut self, sample: &gst::Sample) {
        let now = Instant::now();
        let Some(picture) = luma::picture(sample) else {
            return;
        };
        let stamp = sample.buffer().and_then(|buffer| buffer.pts());
        let time = self.clock.time(stamp.map(Duration::from), now);
        self.held.push_back(Captured {
            picture,
            seconds: time.elapsed.as_secs_f64(),
            arrival: time.arrival + self.added_delay.unwrap_or_default(),
        });
        self.last_heard = now;
        self.has_had_frame = true;
        // PipeWire opens the device for us when it likes, and has surely done so by now.
        self.pipeline.give_way_from_now();
    }
}

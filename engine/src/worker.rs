//! The thread that designs, builds and frees, so that the audio thread need not.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, Mutex};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use rtrb::{Consumer, Producer, RingBuffer};
use xtc_design::{Error, Plan, Pose, Stream};

use crate::controls::{Controls, locked};
use crate::dsp::{Builder, Processor, Stage, Update};
use crate::engine::Engine;
use crate::session::Desk;

const MAILBOX: usize = 2;
/// More than can be under way: two networks, each playing, fading in, waiting, or in the mailbox.
const RETURNS: usize = 16;
/// After designing for a pose, the worker rests this many times as long, which bounds what tracking costs.
/// A crossfade takes the least rest anyway; with the longest, even the slowest method still follows.
const REST: u32 = 15;
const LEAST_REST: Duration = Duration::from_millis(11);
const MOST_REST: Duration = Duration::from_millis(400);

/// The audio thread's end.
pub(crate) struct Link {
    pub controls: Arc<Controls>,
    pub updates: Consumer<Update>,
    returns: Producer<Box<Stage>>,
    shared: Arc<Shared>,
    thread: Option<JoinHandle<()>>,
}

struct Shared {
    stop: AtomicBool,
    /// The revision of the controls that has been answered, with an update or with a warning.
    answered: AtomicU64,
}

struct Worker {
    desk: Arc<Mutex<Desk>>,
    shared: Arc<Shared>,
    stream: Stream,
    builder: Builder,
    updates: Producer<Update>,
    returns: Consumer<Box<Stage>>,
    warn: Box<dyn Fn(Error) + Send>,
    sent: Plan,
    /// The tracker's state at the last design.
    designed_for: (Pose, bool),
    rested: Instant,
    /// What was wrong with the last settings. A sweep of another setting does not repeat it.
    warned: Vec<Error>,
}

pub(crate) fn start(
    desk: Arc<Mutex<Desk>>,
    stream: Stream,
    plan: &Plan,
    revision: u64,
    warn: Box<dyn Fn(Error) + Send>,
) -> Result<Engine, Error> {
    let (controls, designed_for) = {
        let desk = locked(&desk);
        (desk.controls.clone(), desk.tracker.state())
    };
    let mut builder = Builder::new(stream.rate);
    let processor = Processor::new(plan, &stream, &mut builder);
    let shared = Arc::new(Shared {
        stop: false.into(),
        answered: revision.into(),
    });
    let ((updates, mailbox), (bin, returns)) = (RingBuffer::new(MAILBOX), RingBuffer::new(RETURNS));
    let (sent, rested) = (plan.clone(), Instant::now());
    let worker = Worker {
        desk,
        shared: shared.clone(),
        stream,
        builder,
        updates,
        returns,
        warn,
        sent,
        designed_for,
        rested,
        warned: Vec::new(),
    };
    let thread = thread::Builder::new()
        .name("xtc-design".into())
        .spawn(move || worker.run());
    let thread = thread
        .map_err(|error| Error::Settings(format!("the design thread cannot start: {error}")))?;
    let link = Link {
        controls,
        updates: mailbox,
        returns: bin,
        shared,
        thread: Some(thread),
    };
    Ok(Engine::new(processor, link, plan))
}

impl Link {
    pub(crate) fn wake(&self) {
        self.thread
            .iter()
            .for_each(|thread| thread.thread().unpark());
    }

    /// Hands a stage to the worker to be freed.
    pub(crate) fn give_back(&mut self, stage: Box<Stage>) {
        let returned = self.returns.push(stage);
        debug_assert!(
            returned.is_ok(),
            "the worker empties the queue before it builds"
        );
        self.wake();
    }

    pub(crate) fn is_behind(&self) -> bool {
        self.shared.answered.load(Ordering::Acquire) != self.controls.revision()
    }

    pub(crate) fn is_alive(&self) -> bool {
        self.thread
            .as_ref()
            .is_some_and(|thread| !thread.is_finished())
    }
}

impl Drop for Link {
    fn drop(&mut self) {
        self.shared.stop.store(true, Ordering::Release);
        self.wake();
        // A host may stop from inside a warning, which is on the worker's own thread.
        if let Some(worker) = self
            .thread
            .take()
            .filter(|worker| worker.thread().id() != thread::current().id())
        {
            drop(worker.join());
        }
    }
}

impl Worker {
    fn run(mut self) {
        while !self.shared.stop.load(Ordering::Acquire) {
            match self.turn() {
                Some(pause) => thread::park_timeout(pause),
                None => thread::park(),
            }
        }
    }

    /// Does what there is to do, and says how soon the tracker wants another look.
    fn turn(&mut self) -> Option<Duration> {
        let (shared_desk, warnings) = (self.desk.clone(), std::cell::RefCell::new(Vec::new()));
        let mut desk = locked(&shared_desk);
        let Desk {
            tracker, controls, ..
        } = &mut *desk;
        let (started, revision) = (Instant::now(), controls.revision());
        tracker.poll(started, controls);
        let changed = revision != self.shared.answered.load(Ordering::Relaxed);
        let moved = tracker.has_left(self.designed_for) && started >= self.rested;
        // While the mailbox is full nothing is playing. The engine wakes the worker when it has made room.
        let designs = (changed || moved) && !self.updates.is_full();
        while self.returns.pop().is_ok() {}

        if designs {
            self.designed_for = desk.tracker.state();
            let keep = |warning| warnings.borrow_mut().push(warning);
            let delay = Some(self.sent.modeling_delay);
            match if changed {
                desk.follow(&self.stream, delay, &keep)
            } else {
                desk.replan(&self.stream)
            } {
                Ok(plan) => self.send(plan),
                Err(error) => keep(error),
            }
            self.rested = Instant::now() + (REST * started.elapsed()).clamp(LEAST_REST, MOST_REST);
        } else if let Some(outputs) = desk
            .aim()
            .filter(|outputs| *outputs != self.sent.outputs && self.updates.slots() == MAILBOX)
        {
            // Between designs the delays, which matter most, still follow the listener.
            self.send(Plan {
                outputs,
                ..self.sent.clone()
            });
        }
        let pause = desk.tracker.pause();
        // The host's handler may call back into the session.
        drop(desk);
        if designs && changed {
            let warnings = warnings.into_inner();
            warnings
                .iter()
                .filter(|warning| !self.warned.contains(warning))
                .cloned()
                .for_each(&self.warn);
            self.warned = warnings;
            self.shared.answered.store(revision, Ordering::Release);
        }
        pause
    }

    /// There is room in the mailbox.
    fn send(&mut self, plan: Plan) {
        drop(
            self.updates
                .push(self.builder.update(&plan, Some(&self.sent))),
        );
        self.sent = plan;
    }
}

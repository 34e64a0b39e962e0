//! The link between the audio thread and the worker.
//!
//! It is two lock-free queues. Updates go from the worker to the audio thread, and stages that are
//! no longer needed go back to be freed.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::thread::{self, JoinHandle};

use rtrb::{Consumer, Producer, RingBuffer};

use crate::dsp::{Stage, Update};

const UPDATE_CAPACITY: usize = 2;
/// More stages than can exist at once. Each of two networks can have one playing, one fading in,
/// one waiting, and one in each queued update.
const RETIRED_CAPACITY: usize = 16;

/// The audio thread's end. Dropping it ends the worker; nothing else here blocks or allocates.
pub(crate) struct EngineEnd {
    updates: Consumer<Update>,
    retired: Producer<Box<Stage>>,
    shared: Arc<Shared>,
    /// Only `drop` takes it.
    worker: Option<JoinHandle<()>>,
}

/// The worker's end.
pub(crate) struct WorkerEnd {
    updates: Producer<Update>,
    retired: Consumer<Box<Stage>>,
    shared: Arc<Shared>,
}

struct Shared {
    should_stop: AtomicBool,
    /// The revision of the controls that the worker last answered, with an update or a warning.
    answered_revision: AtomicU64,
}

/// Runs `work` on a new thread, with one end of a link, and returns the other end.
pub(crate) fn spawn_worker(
    answered_revision: u64,
    work: impl FnOnce(WorkerEnd) + Send + 'static,
) -> std::io::Result<EngineEnd> {
    let shared = Arc::new(Shared {
        should_stop: AtomicBool::new(false),
        answered_revision: AtomicU64::new(answered_revision),
    });
    let (update_producer, update_consumer) = RingBuffer::new(UPDATE_CAPACITY);
    let (retired_producer, retired_consumer) = RingBuffer::new(RETIRED_CAPACITY);
    let worker_end = WorkerEnd {
        updates: update_producer,
        retired: retired_consumer,
        shared: Arc::clone(&shared),
    };
    let worker = thread::Builder::new()
        .name("xtc-design".into())
        .spawn(move || work(worker_end))?;
    Ok(EngineEnd {
        updates: update_consumer,
        retired: retired_producer,
        shared,
        worker: Some(worker),
    })
}

impl EngineEnd {
    pub(crate) fn receive(&mut self) -> Option<Update> {
        self.updates.pop().ok()
    }

    /// Hands a stage to the worker to be freed.
    pub(crate) fn retire(&mut self, stage: Box<Stage>) {
        let pushed = self.retired.push(stage);
        debug_assert!(
            pushed.is_ok(),
            "the worker empties the queue before it builds"
        );
        self.wake_worker();
    }

    pub(crate) fn wake_worker(&self) {
        if let Some(worker) = &self.worker {
            worker.thread().unpark();
        }
    }

    pub(crate) fn is_worker_alive(&self) -> bool {
        self.worker
            .as_ref()
            .is_some_and(|worker| !worker.is_finished())
    }

    pub(crate) fn answered_revision(&self) -> u64 {
        self.shared.answered_revision.load(Ordering::Acquire)
    }
}

impl Drop for EngineEnd {
    fn drop(&mut self) {
        self.shared.should_stop.store(true, Ordering::Release);
        self.wake_worker();
        let Some(worker) = self.worker.take() else {
            return;
        };
        // A host may stop from inside a warning. That runs on the worker, which cannot join itself.
        if worker.thread().id() != thread::current().id() {
            // If the worker panicked, that has been reported already.
            let _ = worker.join();
        }
    }
}

impl WorkerEnd {
    pub(crate) fn should_stop(&self) -> bool {
        self.shared.should_stop.load(Ordering::Acquire)
    }

    pub(crate) fn has_room(&self) -> bool {
        !self.updates.is_full()
    }

    /// Whether the audio thread has taken every update.
    pub(crate) fn is_empty(&self) -> bool {
        self.updates.slots() == UPDATE_CAPACITY
    }

    /// The caller has made sure that there is room.
    pub(crate) fn send(&mut self, update: Update) {
        let _ = self.updates.push(update);
    }

    pub(crate) fn free_retired_stages(&mut self) {
        while let Ok(stage) = self.retired.pop() {
            drop(stage);
        }
    }

    pub(crate) fn answered_revision(&self) -> u64 {
        // Only this thread writes it.
        self.shared.answered_revision.load(Ordering::Relaxed)
    }

    pub(crate) fn mark_answered(&self, revision: u64) {
        let answered = &self.shared.answered_revision;
        answered.store(revision, Ordering::Release);
    }
}

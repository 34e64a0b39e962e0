//! The link between the audio thread and the worker.
//!
//! It is two lock-free queues. Updates go from the worker to the audio thread, and runners that are
//! no longer needed go back to be freed.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering, fence};

use rtrb::{Consumer, Producer, RingBuffer};

use crate::background::Background;
use crate::doorbell::Doorbell;
use crate::dsp::{Runner, Update};

const UPDATE_CAPACITY: usize = 2;
/// More runners than can exist at once. Each of two networks can have one playing, one fading in,
/// one waiting, and one in each queued update.
const RETIRED_CAPACITY: usize = 16;

/// The audio thread's end. Dropping it ends the worker; nothing else here blocks or allocates.
pub(crate) struct EngineEnd {
    updates: Consumer<Update>,
    retired: Producer<Box<Runner>>,
    has_retired: bool,
    shared: Arc<Shared>,
    /// It is dropped after the queues, so that the worker frees what is left in them.
    worker: WorkerThread,
}

struct WorkerThread {
    thread: Background,
    shared: Arc<Shared>,
}

/// The worker's end.
pub(crate) struct WorkerEnd {
    updates: Producer<Update>,
    retired: Consumer<Box<Runner>>,
    shared: Arc<Shared>,
}

struct Shared {
    /// The revision of the controls that the worker last answered, with an update or a warning.
    answered_revision: AtomicU64,
    /// The worker wakes by itself every few milliseconds, so the audio thread need not wake it.
    is_polling: AtomicBool,
    /// The audio thread has run a block since the worker last asked.
    has_played: AtomicBool,
    /// The worker is slow to follow the tracker since nothing plays, and wants to hear of sound.
    is_dozing: AtomicBool,
    doorbell: Doorbell,
}

/// Runs `work` on a new thread, with one end of a link, and returns the other end.
pub(crate) fn spawn_worker(
    answered_revision: u64,
    work: impl FnOnce(WorkerEnd) + Send + 'static,
) -> std::io::Result<EngineEnd> {
    let shared = Arc::new(Shared {
        answered_revision: AtomicU64::new(answered_revision),
        is_polling: AtomicBool::new(false),
        has_played: AtomicBool::new(true),
        is_dozing: AtomicBool::new(false),
        doorbell: Doorbell::new()?,
    });
    let (update_producer, update_consumer) = RingBuffer::new(UPDATE_CAPACITY);
    let (retired_producer, retired_consumer) = RingBuffer::new(RETIRED_CAPACITY);
    let worker_end = WorkerEnd {
        updates: update_producer,
        retired: retired_consumer,
        shared: Arc::clone(&shared),
    };
    Ok(EngineEnd {
        updates: update_consumer,
        retired: retired_producer,
        has_retired: false,
        shared: Arc::clone(&shared),
        worker: WorkerThread {
            thread: Background::spawn("xtc-design", move || work(worker_end))?,
            shared,
        },
    })
}

impl EngineEnd {
    pub(crate) fn receive(&mut self) -> Option<Update> {
        self.updates.pop().ok()
    }

    /// Hands a runner to the worker, which frees it when it next wakes.
    pub(crate) fn retire(&mut self, runner: Box<Runner>) {
        let pushed = self.retired.push(runner);
        debug_assert!(
            pushed.is_ok(),
            "the worker empties the queue before it builds"
        );
        self.has_retired = true;
    }

    /// Whether a runner has been retired since this was last asked.
    pub(crate) fn has_newly_retired(&mut self) -> bool {
        std::mem::take(&mut self.has_retired)
    }

    /// Notes that a block is played, and wakes a worker that dozes.
    pub(crate) fn mark_played(&self) {
        self.shared.has_played.store(true, Ordering::Relaxed);
        let is_dozing = &self.shared.is_dozing;
        // Reading is cheaper than swapping, and nearly always enough.
        if is_dozing.load(Ordering::Relaxed) && is_dozing.swap(false, Ordering::Relaxed) {
            self.wake_worker();
        }
    }

    pub(crate) fn is_worker_polling(&self) -> bool {
        // Either this sees that the polling has ended, or the worker's next look sees the queues.
        fence(Ordering::SeqCst);
        self.shared.is_polling.load(Ordering::Relaxed)
    }

    pub(crate) fn wake_worker(&self) {
        self.shared.doorbell.ring();
    }

    pub(crate) fn is_worker_alive(&self) -> bool {
        self.worker.thread.is_alive()
    }

    pub(crate) fn answered_revision(&self) -> u64 {
        self.shared.answered_revision.load(Ordering::Acquire)
    }
}

impl Drop for WorkerThread {
    fn drop(&mut self) {
        self.thread.request_stop();
        self.shared.doorbell.ring();
    }
}

impl WorkerEnd {
    pub(crate) fn doorbell(&self) -> &Doorbell {
        &self.shared.doorbell
    }

    pub(crate) fn set_dozing(&self, is_dozing: bool) {
        self.shared.is_dozing.store(is_dozing, Ordering::Relaxed);
    }

    /// Returns what it was before. When polling ends, the worker must look at the queues once more.
    pub(crate) fn set_polling(&self, is_polling: bool) -> bool {
        let was_polling = self.shared.is_polling.swap(is_polling, Ordering::Relaxed);
        fence(Ordering::SeqCst);
        was_polling
    }

    /// Whether a block has been played since this was last asked.
    pub(crate) fn take_has_played(&self) -> bool {
        self.shared.has_played.swap(false, Ordering::Relaxed)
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

    pub(crate) fn free_retired_runners(&mut self) {
        while let Ok(runner) = self.retired.pop() {
            drop(runner);
        }
    }

    pub(crate) fn answered_revision(&self) -> u64 {
        // Only this thread writes it.
        self.shared.answered_revision.load(Ordering::Relaxed)
    }

    pub(crate) fn mark_answered(&self, revision: u64) {
        self.shared
            .answered_revision
            .store(revision, Ordering::Release);
    }
}

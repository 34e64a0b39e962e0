//! Ends a design early, when another thread asks for that.
//!
//! A design is a deep tree of functions that cannot fail. So the request is not handed down through
//! them. It belongs to the thread, and a [`checkpoint`] that finds it unwinds the stack. Nothing is
//! cached until it is complete, so a `Designer` stays usable afterward.

use std::cell::RefCell;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};

#[cfg(panic = "abort")]
compile_error!("xtc stops a design by unwinding, so with panic = \"abort\" it would kill its host");

thread_local! {
    /// The token of the work that this thread is doing.
    static CURRENT: RefCell<Option<StopToken>> = const { RefCell::new(None) };
}

/// A request to stop, which all its clones share.
#[derive(Clone, Default)]
pub struct StopToken(Arc<State>);

#[derive(Default)]
struct State {
    is_requested: AtomicBool,
    checkpoints_reached: AtomicU64,
    last_checkpoint: Option<u64>,
}

/// What a checkpoint unwinds with.
struct Stopped;

impl StopToken {
    /// A token that asks for the stop by itself at a checkpoint, counted from 1. With it, a test
    /// can stop a design at the same place on any machine.
    pub fn at_checkpoint(number: u64) -> Self {
        Self(Arc::new(State {
            last_checkpoint: Some(number),
            ..State::default()
        }))
    }

    /// How many checkpoints its work has come to.
    pub fn checkpoints_reached(&self) -> u64 {
        self.0.checkpoints_reached.load(Ordering::Relaxed)
    }

    fn count_checkpoint(&self) {
        let number = self.0.checkpoints_reached.fetch_add(1, Ordering::Relaxed) + 1;
        if Some(number) == self.0.last_checkpoint {
            self.request();
        }
    }

    /// Asks for the stop. It cannot be taken back.
    pub fn request(&self) {
        self.0.is_requested.store(true, Ordering::Release);
    }

    /// Whether the stop has been asked for.
    pub fn is_requested(&self) -> bool {
        self.0.is_requested.load(Ordering::Acquire)
    }

    /// Does `work`, or returns none at its first checkpoint after the request.
    pub fn run<T>(&self, work: impl FnOnce() -> T) -> Option<T> {
        let outer = CURRENT.replace(Some(self.clone()));
        let outcome = catch_unwind(AssertUnwindSafe(work));
        CURRENT.set(outer);
        match outcome {
            Ok(value) => Some(value),
            Err(payload) if payload.is::<Stopped>() => None,
            Err(payload) => resume_unwind(payload),
        }
    }
}

/// Whether this thread's work has been asked to stop.
pub fn is_requested() -> bool {
    CURRENT.with_borrow(|token| token.as_ref().is_some_and(StopToken::is_requested))
}

/// Leaves the work here if it has been asked to stop. Every loop that can last calls this, and so
/// must any code that has caught a panic.
pub fn checkpoint() {
    CURRENT.with_borrow(|token| token.as_ref().map(StopToken::count_checkpoint));
    if is_requested() {
        // Unlike a panic, this prints nothing.
        resume_unwind(Box::new(Stopped));
    }
}

//! Threads that design, which must neither hold a host up nor fail in silence.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use xtc_design::Error;
use xtc_design::stop::{self, StopToken};

/// How long a thread is waited for, once it has been asked to stop.
const PATIENCE: Duration = Duration::from_millis(25);
const LOOK_INTERVAL: Duration = Duration::from_micros(100);

/// A thread that stops at its next checkpoint when this is dropped.
///
/// Some steps have no checkpoint, such as a read from a slow disk. The thread is then left to end
/// by itself. So a library that starts one must not be unloaded.
pub struct Background {
    stop: StopToken,
    /// Only `drop` takes it.
    thread: Option<JoinHandle<()>>,
}

impl Background {
    /// Starts `work` on a new thread.
    pub fn spawn(name: &str, work: impl FnOnce() + Send + 'static) -> std::io::Result<Self> {
        let stop = StopToken::default();
        let own_stop = stop.clone();
        let builder = thread::Builder::new().name(name.into());
        let thread = builder.spawn(move || _ = own_stop.run(work))?;
        Ok(Self {
            stop,
            thread: Some(thread),
        })
    }

    /// Does `work`, and turns a panic in it into an error for the user.
    pub fn attempt<T>(work: impl FnOnce() -> T) -> Result<T, Error> {
        catch_unwind(AssertUnwindSafe(work)).map_err(|payload| {
            stop::checkpoint();
            let message = message_of(payload.as_ref());
            Error::Worker(format!("the design failed, by a fault in xtc: {message}"))
        })
    }

    /// For an owner that must wake the thread, so that it sees the request.
    pub(crate) fn request_stop(&self) {
        self.stop.request();
    }

    pub(crate) fn is_alive(&self) -> bool {
        let thread = self.thread.as_ref();
        thread.is_some_and(|thread| !thread.is_finished())
    }
}

impl Drop for Background {
    fn drop(&mut self) {
        self.stop.request();
        let Some(thread) = self.thread.take() else {
            return;
        };
        thread.thread().unpark();
        // A host may stop from inside a warning. That runs on the thread, which cannot join itself.
        if thread.thread().id() == thread::current().id() {
            return;
        }
        let started = Instant::now();
        while !thread.is_finished() && started.elapsed() < PATIENCE {
            thread::sleep(LOOK_INTERVAL);
        }
        if thread.is_finished() {
            // A panic has been printed already.
            let _ = thread.join();
        }
    }
}

fn message_of(payload: &(dyn Any + Send)) -> &str {
    if let Some(message) = payload.downcast_ref::<String>() {
        return message;
    }
    payload.downcast_ref::<&str>().unwrap_or(&"no cause given")
}

//! Locking, for the threads that may: the worker and the host's own.

use std::sync::{Mutex, MutexGuard, PoisonError};

/// Locks even a poisoned mutex, since what is behind our locks stays usable after a panic.
pub fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

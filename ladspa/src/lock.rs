//! Sharing a value with the audio thread, which may try for it but must never wait.

use std::time::Duration;

use try_lock::{Locked, TryLock};

/// Waits until no other thread is using the value. This is not for the audio thread.
pub fn wait_for<T>(lock: &TryLock<T>) -> Locked<'_, T> {
    loop {
        if let Some(locked) = lock.try_lock() {
            return locked;
        }
        std::thread::sleep(Duration::from_micros(100));
    }
}

//! The cycles that the daemon has skipped, as its own log tells them.

use std::io::{BufRead, BufReader, Read};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

/// What it logs when a cycle was not complete in time, in one version or another.
const WORDS: [&str; 4] = ["xrun", "graph not finished", "too slow", "client missed"];
/// After one such line, it logs no other for this long.
const SILENT_TIME: Duration = Duration::from_secs(2);

#[derive(Clone, Default)]
pub(super) struct Skips {
    last: Arc<Mutex<Option<(Instant, String)>>>,
}

impl Skips {
    pub(super) fn watch(&self, log: impl Read + Send + 'static) {
        let last = Arc::clone(&self.last);
        std::thread::spawn(move || {
            for line in BufReader::new(log).split(b'\n').map_while(Result::ok) {
                let line = String::from_utf8_lossy(&line).to_lowercase();
                if WORDS.iter().any(|words| line.contains(words)) {
                    *last.lock().unwrap() = Some((Instant::now(), line));
                }
            }
        });
    }

    /// Does `work` once the daemon would log a skip, and returns the line of any that it logged.
    pub(super) fn during<T>(&self, work: impl FnOnce() -> T) -> (T, Option<String>) {
        let last = || self.last.lock().unwrap().clone();
        let before = last();
        if let Some((time, _)) = &before {
            std::thread::sleep(SILENT_TIME.saturating_sub(time.elapsed()));
        }
        let result = work();
        let skip = last().filter(|after| Some(after) != before.as_ref());
        (result, skip.map(|(_, line)| line))
    }
}

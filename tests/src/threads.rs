//! What the kernel has counted for a process's threads.

use std::fs;
use std::ops::Sub;

#[derive(Clone, Copy, Default)]
pub struct Activity {
    pub cpu_seconds: f64,
    /// How often a thread has gone to sleep, and so been woken.
    pub wakeups: u64,
}

impl Activity {
    /// So far, of the living threads whose name is wanted.
    pub fn of(process_id: u32, is_wanted: impl Fn(&str) -> bool) -> Self {
        let mut sum = Self::default();
        let threads = fs::read_dir(format!("/proc/{process_id}/task"));
        for thread in threads.into_iter().flatten().flatten() {
            // A thread that has ended meanwhile has nothing to read.
            let read = |name| fs::read_to_string(thread.path().join(name)).unwrap_or_default();
            if is_wanted(read("comm").trim()) {
                sum.cpu_seconds += 1e-9 * number_after(&read("schedstat"), "") as f64;
                sum.wakeups += number_after(&read("status"), "voluntary_ctxt_switches:");
            }
        }
        sum
    }
}

impl Sub for Activity {
    type Output = Self;

    fn sub(self, earlier: Self) -> Self {
        Self {
            cpu_seconds: self.cpu_seconds - earlier.cpu_seconds,
            wakeups: self.wakeups.saturating_sub(earlier.wakeups),
        }
    }
}

fn number_after(text: &str, label: &str) -> u64 {
    let rest = text.lines().find_map(|line| line.strip_prefix(label));
    let word = rest.and_then(|rest| rest.split_whitespace().next());
    word.map_or(0, |word| word.parse().unwrap())
}

//! CPU time.

use nix::sys::resource::{UsageWho, getrusage};
use nix::sys::time::TimeValLike;
use nix::time::ClockId;

pub(crate) const TRIES: usize = 7;

/// Of all this process's threads.
pub(crate) fn cpu_seconds(work: impl FnOnce()) -> f64 {
    let now = || {
        std::time::Duration::from(ClockId::CLOCK_PROCESS_CPUTIME_ID.now().unwrap()).as_secs_f64()
    };
    let started = now();
    work();
    now() - started
}

/// Of the programs that `work` runs, and their children.
pub(crate) fn children_seconds(work: impl FnOnce()) -> f64 {
    let now = || {
        getrusage(UsageWho::RUSAGE_CHILDREN)
            .map(|usage| (usage.user_time() + usage.system_time()).num_microseconds())
            .unwrap()
    };
    // BruteFIR does not wait for the process that does its work, so adopt that.
    nix::sys::prctl::set_child_subreaper(true).unwrap();
    let started = now();
    work();
    while nix::sys::wait::wait().is_ok() {}
    (now() - started) as f64 / 1e6
}

/// The least of several tries, since other work on the machine only ever adds.
pub(crate) fn best(mut seconds: impl FnMut() -> f64) -> f64 {
    (0..TRIES).map(|_| seconds()).fold(f64::MAX, f64::min)
}

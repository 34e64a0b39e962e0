//! CPU time.

use std::time::Duration;

use nix::sys::resource::{UsageWho, getrusage};
use nix::sys::time::TimeValLike;
use nix::time::{ClockId, clock_getcpuclockid};
use nix::unistd::Pid;
use xtc_tests::signal::least;

pub(crate) const TRIES: usize = 7;

/// Of all this process's threads.
pub(crate) fn cpu_seconds(work: impl FnOnce()) -> f64 {
    seconds_on(ClockId::CLOCK_PROCESS_CPUTIME_ID, work)
}

/// Of this thread alone.
pub(crate) fn thread_seconds(work: impl FnOnce()) -> f64 {
    seconds_on(ClockId::CLOCK_THREAD_CPUTIME_ID, work)
}

fn seconds_on(clock: ClockId, work: impl FnOnce()) -> f64 {
    let now = || Duration::from(clock.now().unwrap());
    let started = now();
    work();
    (now() - started).as_secs_f64()
}

/// Of the programs that `work` runs, and their children.
pub(crate) fn children_seconds(work: impl FnOnce()) -> f64 {
    // BruteFIR does not wait for the process that does its work, so adopt that.
    nix::sys::prctl::set_child_subreaper(true).unwrap();
    let started = ended_children_seconds();
    work();
    while nix::sys::wait::wait().is_ok() {}
    ended_children_seconds() - started
}

fn ended_children_seconds() -> f64 {
    let usage = getrusage(UsageWho::RUSAGE_CHILDREN).unwrap();
    (usage.user_time() + usage.system_time()).num_microseconds() as f64 / 1e6
}

/// The least of several tries, since other work on the machine only ever adds.
pub(crate) fn best(seconds: impl FnMut() -> f64) -> f64 {
    least(std::iter::repeat_with(seconds).take(TRIES))
}

/// The processor time that all threads of another process have taken so far.
pub(crate) fn process_cpu_seconds(id: u32) -> f64 {
    let clock = clock_getcpuclockid(Pid::from_raw(id as i32)).unwrap();
    Duration::from(clock.now().unwrap()).as_secs_f64()
}

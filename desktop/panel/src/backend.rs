//! The threads that talk to PipeWire and to the service, so that the window never waits for them.

use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use anyhow::Result;
use async_channel::Sender;
use xtc_common::interrupt;
use xtc_pipewire::live::Live;
use xtc_pipewire::protocol::Meter;
use xtc_service::system_filter::{Overview, OverviewReader};

/// How soon a change from the command line shows.
const LOOK_INTERVAL: Duration = Duration::from_millis(400);
const METER_INTERVAL: Duration = Duration::from_millis(50);
/// While the meter shows nothing.
const IDLE_METER_INTERVAL: Duration = Duration::from_millis(400);

/// A change to the installation or to a profile.
pub(crate) struct Job {
    /// A job is left out if the next one has the same key, as when a slider moves.
    pub key: Option<&'static str>,
    pub work: Box<dyn FnOnce() -> Result<()> + Send>,
}

pub(crate) enum News {
    /// How things stood after so many jobs.
    Overview(Box<Overview>, u64),
    Meter(Meter),
    Failure(String),
    /// The system has asked the program to end.
    Quit,
}

pub(crate) struct Backend {
    pub jobs: mpsc::Sender<Job>,
    thread: JoinHandle<()>,
}

impl Backend {
    pub(crate) fn start(news: Sender<News>) -> Self {
        let (jobs, waiting) = mpsc::channel();
        let for_meter = news.clone();
        thread::spawn(move || watch_meter(&for_meter));
        // An error means that the window has gone.
        let thread = thread::spawn(move || drop(work(&waiting, &news)));
        Self { jobs, thread }
    }

    /// Waits for the jobs that are still to do, so that none is lost.
    pub(crate) fn finish(self) {
        drop(self.jobs);
        // A panic has been reported already.
        let _ = self.thread.join();
    }
}

fn work(waiting: &Receiver<Job>, news: &Sender<News>) -> Result<()> {
    let mut reader = OverviewReader::default();
    let mut jobs_done = 0;
    let mut last_seen: Option<Overview> = None;
    let mut last_told = None;
    loop {
        let overview = reader.read();
        // A stream that is just being linked looks like a problem for a moment.
        let earlier = last_seen.replace(overview.clone());
        let is_new_problem = overview.status.installed
            && overview.status.problem.is_some()
            && earlier.is_none_or(|earlier| earlier.status.problem != overview.status.problem);
        let current = Some((overview.clone(), jobs_done));
        if !is_new_problem && current != last_told {
            last_told = current;
            news.send_blocking(News::Overview(Box::new(overview), jobs_done))?;
        }
        if interrupt::check().is_err() {
            news.send_blocking(News::Quit)?;
        }

        let first = match waiting.recv_timeout(LOOK_INTERVAL) {
            Ok(job) => job,
            Err(RecvTimeoutError::Timeout) => continue,
            Err(RecvTimeoutError::Disconnected) => return Ok(()),
        };
        let jobs: Vec<Job> = [first].into_iter().chain(waiting.try_iter()).collect();
        jobs_done += jobs.len() as u64;
        run_jobs(jobs, news);
    }
}

fn run_jobs(jobs: Vec<Job>, news: &Sender<News>) {
    let mut jobs = jobs.into_iter().peekable();
    while let Some(job) = jobs.next() {
        let is_outdated = job.key.is_some() && jobs.peek().is_some_and(|next| next.key == job.key);
        if !is_outdated && let Err(error) = (job.work)() {
            // The other jobs are done even if the window has gone.
            let _ = news.send_blocking(News::Failure(format!("{error:#}")));
        }
    }
}

fn watch_meter(news: &Sender<News>) {
    let silent = Meter {
        center_gain: 1.0,
        side_gain: 1.0,
        ..Meter::default()
    };
    let mut service = None;
    let mut last = silent;
    while !news.is_closed() {
        service = service.or_else(Live::connect);
        let reading = service.as_mut().map(Live::meter);
        if matches!(reading, Some(Err(_))) {
            service = None;
        }
        let meter = reading.and_then(Result::ok).flatten().unwrap_or(silent);
        let meter = with_slow_fall(meter, last);
        let is_idle = meter == silent && last == silent;
        if meter != last && news.send_blocking(News::Meter(meter)).is_err() {
            return;
        }
        last = meter;
        thread::sleep(if is_idle {
            IDLE_METER_INTERVAL
        } else {
            METER_INTERVAL
        });
    }
}

/// The filter works in bursts, so a reading between two of them shows nothing.
fn with_slow_fall(reading: Meter, last: Meter) -> Meter {
    const KEPT: f32 = 0.75;
    /// Under the meter's range.
    const NOTHING: f32 = 1e-3;
    let fallen = |amount: f32| if amount < NOTHING { 0.0 } else { KEPT * amount };
    Meter {
        peak: reading.peak.max(fallen(last.peak)),
        center_gain: reading
            .center_gain
            .min(1.0 - fallen(1.0 - last.center_gain)),
        side_gain: reading.side_gain.min(1.0 - fallen(1.0 - last.side_gain)),
        pose: reading.pose,
    }
}

//! The threads that talk to PipeWire and to the service, so that the window never waits for them.

use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use anyhow::Result;
use async_channel::Sender;
use xtc_common::interrupt::{self, Interrupted};
use xtc_pipewire::live::Live;
use xtc_pipewire::protocol::Meter;
use xtc_service::system_filter::{Editor, MuchLouder, Overview, OverviewReader};

/// How soon a change from the command line shows.
const LOOK_INTERVAL: Duration = Duration::from_millis(400);
const METER_INTERVAL: Duration = Duration::from_millis(50);
/// While the meter shows nothing.
const IDLE_METER_INTERVAL: Duration = Duration::from_millis(400);

/// A change to the installation or to a profile.
pub(crate) struct Job {
    /// A job is left out if the next one has the same key, as when a slider moves.
    pub key: Option<&'static str>,
    /// It may return some words for the user.
    pub work: Box<dyn FnOnce(Editor) -> Result<Option<String>> + Send>,
}

/// How a job has ended.
pub(crate) enum Outcome {
    Done(Option<String>),
    Failed(String),
    /// A later job took its place, or the user said no.
    Dropped,
}

/// Whether to make a change that is much louder. The change waits for the answer.
pub(crate) struct Question {
    pub text: String,
    pub answer: mpsc::Sender<bool>,
}

pub(crate) enum News {
    /// How things stood after so many jobs.
    Overview(Box<Overview>, u64),
    Meter(Meter),
    /// Each job has one, in their order.
    Outcome(Outcome),
    Question(Question),
    /// The system has asked the program to end.
    Quit,
}

pub(crate) struct Backend {
    pub jobs: mpsc::Sender<Job>,
    news: Sender<News>,
    thread: JoinHandle<()>,
}

impl Backend {
    pub(crate) fn start(news: Sender<News>) -> Self {
        let (jobs, waiting) = mpsc::channel();
        let for_meter = news.clone();
        thread::spawn(move || watch_meter(&for_meter));
        let for_work = news.clone();
        let thread = thread::spawn(move || work(&waiting, &for_work));
        Self { jobs, news, thread }
    }

    /// Waits for the jobs that are still to do, so that none is lost.
    pub(crate) fn finish(self) {
        drop(self.jobs);
        // Nobody is left to answer a question.
        self.news.close();
        // A panic has been reported already.
        let _ = self.thread.join();
    }
}

fn work(waiting: &Receiver<Job>, news: &Sender<News>) {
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
            tell(news, News::Overview(Box::new(overview), jobs_done));
        }
        if interrupt::check().is_err() {
            tell(news, News::Quit);
        }

        let first = match waiting.recv_timeout(LOOK_INTERVAL) {
            Ok(job) => job,
            Err(RecvTimeoutError::Timeout) => continue,
            Err(RecvTimeoutError::Disconnected) => return,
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
        let outcome = match (!is_outdated).then(|| run_job(job, news)) {
            Some(Ok(words)) => Outcome::Done(words),
            Some(Err(error)) if !error.is::<Interrupted>() => Outcome::Failed(format!("{error:#}")),
            _ => Outcome::Dropped,
        };
        tell(news, News::Outcome(outcome));
    }
}

fn run_job(job: Job, news: &Sender<News>) -> Result<Option<String>> {
    let news = news.clone();
    let editor = Editor::open()?.asking(move |much_louder| ask(much_louder, &news));
    (job.work)(editor)
}

/// Anything but a yes interrupts the job.
fn ask(much_louder: &MuchLouder, news: &Sender<News>) -> Result<()> {
    let (answer, answers) = mpsc::channel();
    let text = format!("This {much_louder}.");
    tell(news, News::Question(Question { text, answer }));
    while !news.is_closed() && interrupt::check().is_ok() {
        match answers.recv_timeout(LOOK_INTERVAL) {
            Ok(true) => return Ok(()),
            Err(RecvTimeoutError::Timeout) => {}
            Ok(false) | Err(RecvTimeoutError::Disconnected) => break,
        }
    }
    Err(Interrupted.into())
}

fn tell(window: &Sender<News>, news: News) {
    // The jobs are done even if the window has gone.
    let _ = window.send_blocking(news);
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

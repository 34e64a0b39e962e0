//! What the pages know of the desktop, and their way of changing it.

use std::cell::{Cell, RefCell};
use std::collections::VecDeque;
use std::rc::Rc;

use adw::prelude::*;
use anyhow::Result;
use gtk::glib;
use xtc_design::Settings;
use xtc_pipewire::protocol::Meter;
use xtc_service::system_filter::Overview;

use crate::backend::{Backend, Job, News, Outcome, Question};
use crate::{edits, tasks};

type Listeners<T> = RefCell<Vec<Box<dyn Fn(&T)>>>;

type Sequel = Box<dyn FnOnce(&Model, Outcome)>;

/// A few words on what has just been done.
pub(crate) struct Toast {
    pub text: String,
    pub offers_undo: bool,
}

#[derive(Default)]
pub(crate) struct Model {
    backend: RefCell<Option<Backend>>,
    overview: RefCell<Overview>,
    jobs_sent: Cell<u64>,
    /// What follows each job that has yet to end.
    sequels: RefCell<VecDeque<Sequel>>,
    /// It waits for the next overview, which may bring another view.
    next_toast: RefCell<Option<Toast>>,
    /// Widgets are being set from an overview, so their signals are no wish of the user's.
    is_showing: Cell<bool>,
    overview_listeners: Listeners<Overview>,
    meter_listeners: Listeners<Meter>,
    failure_listeners: Listeners<str>,
    question_listeners: Listeners<Question>,
    /// None withdraws the last, whose undo would now take back a later change.
    toast_listeners: Listeners<Option<Toast>>,
}

impl Model {
    pub(crate) fn start(application: &adw::Application) -> Rc<Self> {
        let (sender, all_news) = async_channel::unbounded();
        let model = Rc::<Self>::default();
        model.backend.replace(Some(Backend::start(sender)));
        let receiver = Rc::clone(&model);
        let application = application.clone();
        glib::spawn_future_local(async move {
            while let Ok(news) = all_news.recv().await {
                match news {
                    News::Overview(overview, jobs_done) => receiver.show(*overview, jobs_done),
                    News::Meter(meter) => tell(&receiver.meter_listeners, &meter),
                    News::Outcome(outcome) => receiver.follow_up(outcome),
                    News::Question(question) => tell(&receiver.question_listeners, &question),
                    News::Quit => application.quit(),
                }
            }
        });
        model
    }

    pub(crate) fn finish(&self) {
        if let Some(backend) = self.backend.take() {
            backend.finish();
        }
    }

    pub(crate) fn submit(&self, job: Job) {
        self.submit_then(job, |model, outcome| {
            if let Outcome::Failed(cause) = outcome {
                model.fail(&cause);
            }
        });
    }

    /// For a large change, which is told with an offer to undo it.
    pub(crate) fn submit_and_tell(&self, job: Job, text: impl Into<String>) {
        let text = text.into();
        self.submit_then(job, |model, outcome| match outcome {
            Outcome::Done(_) => model.toast(text, true),
            Outcome::Failed(cause) => model.fail(&cause),
            Outcome::Dropped => {}
        });
    }

    pub(crate) fn submit_then(&self, job: Job, sequel: impl FnOnce(&Self, Outcome) + 'static) {
        if !self.is_showing.get()
            && let Some(backend) = &*self.backend.borrow()
            && backend.jobs.send(job).is_ok()
        {
            self.jobs_sent.set(self.jobs_sent.get() + 1);
            self.sequels.borrow_mut().push_back(Box::new(sequel));
            self.next_toast.take();
            tell(&self.toast_listeners, &None);
        }
    }

    pub(crate) fn undo(&self) {
        self.submit_then(edits::undo(), |model, outcome| match outcome {
            Outcome::Done(words) => model.toast(words.unwrap_or_default(), false),
            Outcome::Failed(cause) => model.fail(&cause),
            Outcome::Dropped => {}
        });
    }

    fn follow_up(&self, outcome: Outcome) {
        let sequel = self.sequels.borrow_mut().pop_front();
        if let Some(sequel) = sequel {
            sequel(self, outcome);
        }
    }

    fn toast(&self, text: String, offers_undo: bool) {
        if self.sequels.borrow().is_empty() {
            self.next_toast.replace(Some(Toast { text, offers_undo }));
        }
    }

    /// Runs slow work on another thread, and tells the user if it fails.
    pub(crate) fn run_task(self: &Rc<Self>, work: impl FnOnce() -> Result<()> + Send + 'static) {
        let model = Rc::clone(self);
        tasks::run(work, move |outcome| {
            if let Err(error) = outcome {
                model.fail(&format!("{error:#}"));
            }
        });
    }

    /// Tells the user why something could not be done.
    pub(crate) fn fail(&self, cause: &str) {
        tell(&self.failure_listeners, cause);
    }

    /// Those of the profile in use, if it can be read.
    pub(crate) fn settings(&self) -> Option<Settings> {
        self.overview.borrow().status.profile_settings.clone()
    }

    pub(crate) fn overview(&self) -> Overview {
        self.overview.borrow().clone()
    }

    pub(crate) fn on_overview(&self, listener: impl Fn(&Overview) + 'static) {
        self.overview_listeners
            .borrow_mut()
            .push(Box::new(listener));
    }

    pub(crate) fn on_settings(&self, listener: impl Fn(&Settings) + 'static) {
        self.on_overview(move |overview| {
            if let Some(settings) = &overview.status.profile_settings {
                listener(settings);
            }
        });
    }

    pub(crate) fn on_meter(&self, listener: impl Fn(&Meter) + 'static) {
        self.meter_listeners.borrow_mut().push(Box::new(listener));
    }

    pub(crate) fn on_failure(&self, listener: impl Fn(&str) + 'static) {
        self.failure_listeners.borrow_mut().push(Box::new(listener));
    }

    pub(crate) fn on_question(&self, listener: impl Fn(&Question) + 'static) {
        self.question_listeners
            .borrow_mut()
            .push(Box::new(listener));
    }

    pub(crate) fn on_toast(&self, listener: impl Fn(&Option<Toast>) + 'static) {
        self.toast_listeners.borrow_mut().push(Box::new(listener));
    }

    fn show(&self, overview: Overview, jobs_done: u64) {
        // One that is older than the user's last move would pull a slider back.
        if jobs_done < self.jobs_sent.get() {
            return;
        }
        self.overview.replace(overview.clone());
        self.is_showing.set(true);
        tell(&self.overview_listeners, &overview);
        self.is_showing.set(false);
        if let Some(toast) = self.next_toast.take() {
            tell(&self.toast_listeners, &Some(toast));
        }
    }
}

fn tell<T: ?Sized>(listeners: &Listeners<T>, news: &T) {
    for listener in listeners.borrow().iter() {
        listener(news);
    }
}

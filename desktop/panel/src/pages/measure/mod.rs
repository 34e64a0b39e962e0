//! Measuring the listener's own head: the start, the steps and the result.

mod guide;
mod microphone;
mod start;
mod steps;
mod verdict;

use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::sync::mpsc;

use adw::prelude::*;
use anyhow::Result;
use xtc_common::interrupt::Interrupted;
use xtc_design::{Settings, profile};
use xtc_measure::{Outcome, PROFILE_NAME};

use self::start::Start;
use self::steps::Steps;
use self::verdict::Verdict;
use crate::model::Model;
use crate::{edits, tasks};

struct MeasurePage {
    model: Rc<Model>,
    stack: gtk::Stack,
    start: Rc<Start>,
    steps: Steps,
    verdict: Verdict,
    /// Dropping it cancels the measurement.
    placed: RefCell<Option<mpsc::Sender<()>>>,
    /// The measurement is being cancelled, so that it can start over.
    will_start_over: Cell<bool>,
    measured: RefCell<Option<Settings>>,
}

pub(crate) fn build(model: &Rc<Model>) -> gtk::Widget {
    let page = Rc::new(MeasurePage {
        model: Rc::clone(model),
        stack: gtk::Stack::builder().hhomogeneous(false).build(),
        start: Start::new(model),
        steps: Steps::new(),
        verdict: Verdict::new(),
        placed: RefCell::default(),
        will_start_over: Cell::new(false),
        measured: RefCell::default(),
    });
    page.stack.add_named(&page.start.page, Some("start"));
    page.stack.add_named(&page.steps.page, Some("steps"));
    page.stack.add_named(&page.verdict.page, Some("verdict"));

    let on_click = |button: &gtk::Button, act: fn(&Rc<MeasurePage>)| {
        let page = Rc::clone(&page);
        button.connect_clicked(move |_| act(&page));
    };
    on_click(&page.start.begin, |page| page.begin(false));
    on_click(&page.start.start_over, |page| page.begin(true));
    on_click(&page.steps.go_on, |page| page.go_on());
    on_click(&page.steps.stop, |page| page.stop(false));
    on_click(&page.steps.start_over, |page| page.stop(true));
    on_click(&page.verdict.keep, |page| page.keep());
    on_click(&page.verdict.discard, |page| page.show_start());
    page.stack.clone().upcast()
}

impl MeasurePage {
    fn show_start(&self) {
        self.stack.set_visible_child_name("start");
    }

    fn begin(self: &Rc<Self>, starts_over: bool) {
        let mut plan = match self.start.plan() {
            Ok(plan) => plan,
            Err(error) => return self.model.fail(&format!("{error:#}")),
        };
        plan.starts_over = starts_over;
        self.steps.begin(&plan);
        self.stack.set_visible_child_name("steps");
        let (placed_sender, placed) = mpsc::channel();
        self.placed.replace(Some(placed_sender));
        let this = Rc::clone(self);
        let progress = tasks::channel(move |progress| this.steps.show(progress));
        let this = Rc::clone(self);
        tasks::run(
            move || guide::run(&plan, progress, placed),
            move |outcome| this.end(outcome),
        );
    }

    fn go_on(&self) {
        if let Some(placed) = &*self.placed.borrow()
            && placed.send(()).is_ok()
        {
            self.steps.go_on.set_sensitive(false);
        }
    }

    fn stop(&self, will_start_over: bool) {
        self.will_start_over.set(will_start_over);
        self.placed.take();
    }

    fn end(self: &Rc<Self>, outcome: Result<Outcome>) {
        self.placed.take();
        if self.will_start_over.take() {
            return self.begin(true);
        }
        match outcome {
            Ok(outcome) => {
                self.verdict.show(&outcome.proof, &outcome.head.warnings);
                self.measured.replace(Some(outcome.settings));
                self.stack.set_visible_child_name("verdict");
                self.verdict.keep.grab_focus();
            }
            Err(error) => {
                self.show_start();
                if !error.is::<Interrupted>() {
                    self.model.fail(&format!("{error:#}"));
                }
            }
        }
    }

    fn keep(&self) {
        match (profile::unused_name(PROFILE_NAME), self.measured.take()) {
            (Ok(name), Some(settings)) => {
                let words = format!("Saved as the profile “{name}”");
                self.model
                    .submit_and_tell(edits::adopt(name, settings), words);
            }
            (Err(error), _) => self.model.fail(&error.to_string()),
            (_, None) => {}
        }
        super::open(&self.stack, "listen");
        self.show_start();
    }
}

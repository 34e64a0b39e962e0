//! The first run: a few steps from nothing to listening. They can be gone through again.

mod answers;
mod distances;
mod lengths;
mod listening;
mod purpose;
mod readiness;
mod speakers;

use std::cell::{Cell, RefCell};
use std::rc::{Rc, Weak};

use adw::prelude::*;
use xtc_service::system_filter::Overview;

use self::answers::Answers;
use self::distances::Distances;
use self::purpose::Purpose;
use self::readiness::Readiness;
use self::speakers::Speakers;
use crate::backend::Outcome;
use crate::model::Model;
use crate::widgets::{self, button, column, trouble_banner};
use crate::words::PRODUCT;

const TITLES: [&str; 6] = [
    "Speakers",
    "Distances",
    "Purpose",
    "Center",
    "Compare",
    "Ready",
];
const SPEAKERS: usize = 0;
const DISTANCES: usize = 1;
/// Leaving this step installs the filter, which the later ones need.
const PURPOSE: usize = 2;
const LAST: usize = TITLES.len() - 1;

pub(crate) struct Setup {
    pub widget: gtk::Box,
    /// The steps, over which a toast may lie without hiding the buttons.
    pub toasts: adw::ToastOverlay,
    model: Rc<Model>,
    window: adw::ApplicationWindow,
    /// Is given the name of the page to open.
    on_done: Rc<dyn Fn(&str)>,
    stack: gtk::Stack,
    title: adw::WindowTitle,
    cancel: gtk::Button,
    back: gtk::Button,
    next: gtk::Button,
    step: Cell<usize>,
    /// How things stood at the start, unless this is the first run.
    before: RefCell<Option<Overview>>,
    has_applied: Cell<bool>,
    speakers: Rc<Speakers>,
    distances: Rc<Distances>,
    purpose: Rc<Purpose>,
}

impl Setup {
    pub(crate) fn new(
        model: &Rc<Model>,
        window: &adw::ApplicationWindow,
        on_done: Rc<dyn Fn(&str)>,
    ) -> Rc<Self> {
        let setup = Rc::new_cyclic(|this: &Weak<Self>| {
            let act = |act: fn(&Self)| {
                let this = this.clone();
                move || {
                    if let Some(this) = this.upgrade() {
                        act(&this);
                    }
                }
            };
            Self {
                widget: column(0, &[]),
                toasts: adw::ToastOverlay::new(),
                model: Rc::clone(model),
                window: window.clone(),
                on_done,
                stack: gtk::Stack::builder().hhomogeneous(false).build(),
                title: adw::WindowTitle::new(&format!("Set Up {PRODUCT}"), ""),
                cancel: button("_Cancel", &[], act(Self::cancel)),
                back: button("_Back", &[], act(Self::go_back)),
                next: button("_Next", &["suggested-action"], act(Self::go_on)),
                step: Cell::new(SPEAKERS),
                before: RefCell::default(),
                has_applied: Cell::new(false),
                speakers: Speakers::new(model, act(Self::update_next)),
                distances: Distances::new(act(Self::update_next)),
                purpose: Rc::new(Purpose::new()),
            }
        });
        setup.lay_out();
        setup
    }

    fn lay_out(&self) {
        let pages = [
            self.speakers.page.clone(),
            self.distances.page.clone(),
            self.purpose.page.clone(),
            listening::center(&self.model),
            listening::compare(&self.model),
            listening::ready(&self.on_done),
        ];
        for (page, title) in pages.iter().zip(TITLES) {
            self.stack.add_named(page, Some(title));
        }
        self.toasts.set_child(Some(&self.stack));
        let header = adw::HeaderBar::builder().title_widget(&self.title).build();
        header.pack_start(&self.cancel);
        let buttons = gtk::ActionBar::new();
        buttons.pack_start(&self.back);
        buttons.pack_end(&self.next);
        self.widget.append(&header);
        self.widget.append(&trouble_banner(&self.model));
        self.widget.append(&self.toasts);
        self.widget.append(&buttons);

        let cancel = self.cancel.clone();
        widgets::on_escape(&self.widget, move || {
            if cancel.is_visible() {
                cancel.emit_clicked();
            }
        });
    }

    /// Starts from the present values.
    pub(crate) fn begin(&self) {
        let overview = self.model.overview();
        let settings = answers::present_settings(&overview);
        self.speakers.show(overview.status.speakers.clone());
        self.distances.show(settings.as_ref());
        self.purpose.show(settings.as_ref());
        self.cancel.set_visible(overview.status.installed);
        self.before
            .replace(overview.status.installed.then_some(overview));
        self.has_applied.set(false);
        self.go_to(SPEAKERS);
    }

    /// Whether nothing was installed, and the listener has yet to leave the first step.
    pub(crate) fn is_untouched_first_run(&self) -> bool {
        self.step.get() == SPEAKERS && self.before.borrow().is_none() && !self.has_applied.get()
    }

    /// The later steps make no sense if the install has failed.
    pub(crate) fn note_nothing_installed(&self) {
        if self.before.borrow().is_some() {
            self.begin();
        } else if self.step.get() > PURPOSE {
            self.go_to(PURPOSE);
        }
    }

    fn go_to(&self, step: usize) {
        self.step.set(step);
        self.stack.set_visible_child_name(TITLES[step]);
        let place = format!("Step {} of {}", step + 1, TITLES.len());
        self.title.set_subtitle(&place);
        let title = format!("Setup: {}", TITLES[step]);
        self.window.set_title(Some(&title));
        self.back.set_sensitive(step > SPEAKERS);
        self.update_next();
        if step == DISTANCES {
            self.distances.focus();
        } else if self.readiness() == Readiness::Ready {
            self.next.grab_focus();
        } else {
            self.stack.child_focus(gtk::DirectionType::TabForward);
        }
    }

    fn readiness(&self) -> Readiness {
        match self.step.get() {
            SPEAKERS => self.speakers.readiness(),
            DISTANCES => self.distances.readiness(),
            _ => Readiness::Ready,
        }
    }

    fn update_next(&self) {
        let readiness = self.readiness();
        let label = match readiness {
            Readiness::Doubtful => "Use _Anyway",
            _ if self.step.get() == LAST => "_Done",
            _ => "_Next",
        };
        widgets::set_label(&self.next, label);
        self.next.set_sensitive(readiness != Readiness::Blocked);
        let is_default = readiness == Readiness::Ready && self.widget.is_child_visible();
        self.window
            .set_default_widget(is_default.then_some(&self.next));
    }

    fn go_back(&self) {
        self.go_to(self.step.get().saturating_sub(1));
    }

    fn go_on(&self) {
        let step = self.step.get();
        if step == LAST {
            return (self.on_done)("listen");
        }
        if step == PURPOSE {
            self.apply();
        }
        self.go_to(step + 1);
    }

    fn apply(&self) {
        let (Some(speakers), Some(meters)) = (self.speakers.chosen(), self.distances.meters())
        else {
            return;
        };
        let answers = Answers {
            speakers,
            meters,
            has_new_meters: self.distances.is_changed(),
            is_music: self.purpose.is_music(),
            has_new_purpose: self.purpose.is_changed(),
        };
        self.has_applied.set(true);
        let distances = Rc::clone(&self.distances);
        let purpose = Rc::clone(&self.purpose);
        let job = answers.job(&self.model.overview());
        self.model
            .submit_then(job, move |model, outcome| match outcome {
                Outcome::Done(_) => {
                    distances.settle();
                    purpose.settle();
                }
                Outcome::Failed(cause) => model.fail(&cause),
                Outcome::Dropped => {}
            });
    }

    fn cancel(&self) {
        if let Some(before) = self.before.take().filter(|_| self.has_applied.get()) {
            self.model.submit(answers::restore(before));
        }
        (self.on_done)("listen");
    }
}

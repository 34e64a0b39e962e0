//! The first run: a few steps from nothing to listening.

mod distances;
mod listening;
mod purpose;
mod speakers;

use std::cell::Cell;
use std::rc::Rc;

use adw::prelude::*;
use anyhow::{Context, Result};

use self::distances::Distances;
use self::purpose::Purpose;
use self::speakers::Speakers;
use crate::edits;
use crate::model::Model;
use crate::widgets::{button, column, trouble_banner};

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
    model: Rc<Model>,
    window: adw::ApplicationWindow,
    stack: gtk::Stack,
    title: adw::WindowTitle,
    back: gtk::Button,
    next: gtk::Button,
    step: Cell<usize>,
    speakers: Speakers,
    distances: Rc<Distances>,
    purpose: Purpose,
}

impl Setup {
    /// At the end, `on_done` is given the name of the page to open.
    pub(crate) fn new(
        model: &Rc<Model>,
        window: &adw::ApplicationWindow,
        on_done: Rc<dyn Fn(&str)>,
    ) -> Rc<Self> {
        let speakers = Speakers::new(model);
        let distances = Distances::new();
        let purpose = Purpose::new();
        let stack = gtk::Stack::builder().hhomogeneous(false).build();
        let pages = [
            speakers.page.clone(),
            distances.page.clone(),
            purpose.page.clone(),
            listening::center(model),
            listening::compare(model),
            listening::ready(&on_done),
        ];
        for (page, title) in pages.iter().zip(TITLES) {
            stack.add_named(page, Some(title));
        }

        let title = adw::WindowTitle::new("", "");
        let back = button("_Back", &[], || {});
        let next = button("_Next", &["suggested-action"], || {});
        let header = adw::HeaderBar::builder().title_widget(&title).build();
        header.pack_start(&back);
        header.pack_end(&next);
        let setup = Rc::new(Self {
            widget: column(
                0,
                &[
                    header.upcast_ref(),
                    &trouble_banner(model),
                    stack.upcast_ref(),
                ],
            ),
            model: Rc::clone(model),
            window: window.clone(),
            stack,
            title,
            back,
            next,
            step: Cell::new(SPEAKERS),
            speakers,
            distances,
            purpose,
        });

        let this = Rc::clone(&setup);
        setup
            .back
            .connect_clicked(move |_| this.go_to(this.step.get().saturating_sub(1)));
        let this = Rc::clone(&setup);
        setup
            .next
            .connect_clicked(move |_| match this.leave_step() {
                Ok(()) if this.step.get() == LAST => on_done("listen"),
                Ok(()) => this.go_to(this.step.get() + 1),
                Err(error) => this.model.fail(&format!("{error:#}")),
            });
        setup
    }

    pub(crate) fn begin(&self) {
        if let Some(settings) = self.model.settings() {
            self.distances.show(&settings);
        }
        self.go_to(SPEAKERS);
    }

    pub(crate) fn is_at_start(&self) -> bool {
        self.step.get() == SPEAKERS
    }

    /// The later steps make no sense if the install has failed.
    pub(crate) fn note_nothing_installed(&self) {
        if self.step.get() > PURPOSE {
            self.go_to(PURPOSE);
        }
    }

    fn go_to(&self, step: usize) {
        self.step.set(step);
        self.stack.set_visible_child_name(TITLES[step]);
        self.title
            .set_title(&format!("{} of {}", step + 1, TITLES.len()));
        self.window
            .set_title(Some(&format!("Setup: {}", TITLES[step])));
        self.back.set_sensitive(step > SPEAKERS);
        self.next
            .set_label(if step == LAST { "_Done" } else { "_Next" });
        self.window.set_default_widget(Some(&self.next));
        if step == DISTANCES {
            self.distances.focus();
        } else {
            self.next.grab_focus();
        }
    }

    fn leave_step(&self) -> Result<()> {
        let speakers = self
            .speakers
            .chosen()
            .context("there are no speakers to choose; connect them first");
        match self.step.get() {
            SPEAKERS => speakers.map(drop),
            DISTANCES => self.distances.settings().map(drop),
            PURPOSE => {
                let mut settings = self.distances.settings()?;
                settings.max_boost = self.purpose.max_boost_db();
                self.model.submit(edits::install(speakers?, settings));
                Ok(())
            }
            _ => Ok(()),
        }
    }
}

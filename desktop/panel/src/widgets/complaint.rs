//! Saying in a row why what was entered there is refused.

use adw::prelude::*;

use crate::backend::{Job, Outcome};
use crate::model::Model;
use crate::words::sentence;

/// It takes the place of the row's subtitle.
#[derive(Clone)]
pub(crate) struct Complaint {
    row: adw::ActionRow,
    control: gtk::Widget,
    help: String,
}

impl Complaint {
    pub(crate) fn new(row: &adw::ActionRow, control: &impl IsA<gtk::Widget>) -> Self {
        Self {
            row: row.clone(),
            control: control.clone().upcast(),
            help: row.subtitle().unwrap_or_default().into(),
        }
    }

    pub(crate) fn show(&self, text: &str) {
        self.row.set_subtitle(text);
        self.row.add_css_class("refused");
        self.control.add_css_class("error");
    }

    /// Submits a job, and says here if it fails.
    pub(crate) fn submit(&self, model: &Model, job: Job) {
        let this = self.clone();
        model.submit_then(job, move |_, outcome| match outcome {
            Outcome::Failed(cause) => this.show(&sentence(&cause)),
            Outcome::Done(_) | Outcome::Dropped => this.withdraw(),
        });
    }

    pub(crate) fn is_shown(&self) -> bool {
        self.row.has_css_class("refused")
    }

    pub(crate) fn withdraw(&self) {
        self.row.set_subtitle(&self.help);
        self.row.remove_css_class("refused");
        self.control.remove_css_class("error");
    }
}

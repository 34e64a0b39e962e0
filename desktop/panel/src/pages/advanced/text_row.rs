//! A row for a setting that is text.

use std::cell::RefCell;
use std::rc::Rc;

use adw::prelude::*;
use xtc_design::settings::Spec;

use crate::edits;
use crate::labels::Label;
use crate::model::Model;
use crate::widgets::{self, Complaint};

struct TextRow {
    model: Rc<Model>,
    spec: &'static Spec,
    entry: gtk::Entry,
    complaint: Complaint,
    /// What the profile has.
    stored: RefCell<String>,
}

pub(super) fn build(model: &Rc<Model>, spec: &'static Spec, label: &Label) -> gtk::Widget {
    let entry = gtk::Entry::builder()
        .width_chars(12)
        .max_width_chars(24)
        .valign(gtk::Align::Center)
        .build();
    let row = widgets::row_for(&entry, label.title, label.help);
    row.add_suffix(&entry);
    let text_row = Rc::new(TextRow {
        model: Rc::clone(model),
        spec,
        complaint: Complaint::new(&row, &entry),
        entry,
        stored: RefCell::default(),
    });

    let focus = gtk::EventControllerFocus::new();
    let this = Rc::clone(&text_row);
    focus.connect_leave(move |_| this.commit());
    text_row.entry.add_controller(focus);
    let this = Rc::clone(&text_row);
    text_row.entry.connect_activate(move |_| this.commit());
    model.on_settings(move |settings| text_row.show(spec.format(&spec.get(settings))));
    row.upcast()
}

impl TextRow {
    fn commit(&self) {
        let typed = self.entry.text().trim().to_owned();
        if typed == *self.stored.borrow() {
            return self.complaint.withdraw();
        }
        self.complaint
            .submit(&self.model, edits::set(self.spec.name, typed));
    }

    /// What is typed stays, until the setting itself changes.
    fn show(&self, text: String) {
        if self.stored.replace(text.clone()) != text {
            self.complaint.withdraw();
            self.entry.set_text(&text);
        }
    }
}

//! The bar that tells of trouble, for as long as it lasts.

use std::cell::Cell;
use std::rc::Rc;

use adw::prelude::*;

use super::buttons::{button, set_label};
use super::layout::paragraph;
use crate::model::Model;
use crate::trouble::{self, Remedy};

pub(crate) fn trouble_banner(model: &Rc<Model>) -> gtk::Widget {
    let remedy = Rc::<Cell<Option<Remedy>>>::default();
    let label = paragraph("");
    label.set_hexpand(true);
    let mend = button("", &[], {
        let model = Rc::clone(model);
        let remedy = Rc::clone(&remedy);
        move || {
            if let Some(remedy) = remedy.get() {
                model.submit(remedy.job());
            }
        }
    });
    let bar = gtk::Box::builder()
        .accessible_role(gtk::AccessibleRole::Alert)
        .spacing(12)
        .css_classes(["trouble"])
        .visible(false)
        .build();
    bar.append(&label);
    bar.append(&mend);

    let shown = bar.clone();
    model.on_overview(move |overview| {
        let advice = trouble::advice(overview);
        shown.set_visible(advice.is_some());
        if let Some(advice) = advice {
            label.set_text(&advice.sentence);
            remedy.set(advice.remedy);
            mend.set_visible(advice.remedy.is_some());
            set_label(&mend, advice.remedy.map_or("", Remedy::label));
        }
    });
    bar.upcast()
}

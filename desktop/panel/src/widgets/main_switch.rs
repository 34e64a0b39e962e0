//! The large switch, with words for how things really stand.

use std::rc::Rc;

use adw::prelude::*;

use super::accessible::name;
use super::layout::{card, column, heading};
use super::rows::show_switch;
use crate::model::Model;
use crate::words::EFFECT;
use crate::{edits, trouble};

pub(crate) fn main_switch(model: &Rc<Model>) -> gtk::Widget {
    let switch = gtk::Switch::builder()
        .valign(gtk::Align::Center)
        .css_classes(["large"])
        .build();
    let title = heading("", "title-3");
    title.set_text_with_mnemonic(&EFFECT.replacen('o', "_o", 1));
    title.set_mnemonic_widget(Some(&switch));
    name(&switch, EFFECT);
    let state = heading("", "dim-label");
    let words = column(2, &[title.upcast_ref(), state.upcast_ref()]);
    words.set_hexpand(true);
    let line = gtk::Box::new(gtk::Orientation::Horizontal, 12);
    line.append(&words);
    line.append(&switch);

    let for_changes = Rc::clone(model);
    switch
        .connect_active_notify(move |switch| for_changes.submit(edits::switch(switch.is_active())));
    model.on_overview(move |overview| {
        show_switch(&switch, overview.status.on);
        // It stays where the user has put it, but loses its color while it has no effect.
        let is_idle = overview.status.on && !trouble::is_in_effect(overview);
        switch.set_css_classes(if is_idle {
            &["large", "idle"]
        } else {
            &["large"]
        });
        state.set_text(trouble::state(overview));
    });
    card(&[line.upcast_ref()]).upcast()
}

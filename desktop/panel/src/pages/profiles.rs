//! Choosing a profile, and saving one.

use std::rc::Rc;

use adw::prelude::*;
use xtc_design::profile;
use xtc_service::system_filter::Change;

use crate::edits;
use crate::model::Model;
use crate::widgets::{Choice, Chooser, icon_button, name};

pub(super) fn row(model: &Rc<Model>) -> gtk::Widget {
    let for_changes = Rc::clone(model);
    let chooser = Chooser::new("_Profile", "", move |name| {
        for_changes.submit(edits::change(Change {
            profile: Some(name),
            ..Change::default()
        }));
    });
    let save = icon_button(
        "list-add-symbolic",
        "Save as a New Profile",
        "Save as a new profile",
    );
    let for_saving = Rc::clone(model);
    save.connect_clicked(move |button| ask_for_a_name(button.upcast_ref(), &for_saving));
    chooser.row.add_suffix(&save);

    let row = chooser.row.clone();
    model.on_overview(move |overview| {
        let choices = overview.profiles.iter().map(Choice::plain).collect();
        chooser.show(choices, overview.status.profile.as_deref());
    });
    row.upcast()
}

fn ask_for_a_name(parent: &gtk::Widget, model: &Rc<Model>) {
    let entry = gtk::Entry::builder().activates_default(true).build();
    name(&entry, "Name");
    let dialog = adw::MessageDialog::new(
        parent.root().and_downcast_ref::<gtk::Window>(),
        Some("Save as a New Profile"),
        Some("It starts with the present settings."),
    );
    dialog.set_extra_child(Some(&entry));
    dialog.add_responses(&[("cancel", "_Cancel"), ("save", "_Save")]);
    dialog.set_response_appearance("save", adw::ResponseAppearance::Suggested);
    dialog.set_default_response(Some("save"));
    dialog.set_response_enabled("save", false);
    let for_typing = dialog.clone();
    entry.connect_changed(move |entry| {
        let is_free = profile::path(&entry.text()).is_ok_and(|path| !path.exists());
        for_typing.set_response_enabled("save", is_free);
    });
    let model = Rc::clone(model);
    let typed = entry.clone();
    dialog.connect_response(Some("save"), move |_, _| {
        if let Some(settings) = model.settings() {
            model.submit(edits::adopt(typed.text().into(), settings));
        }
    });
    dialog.present();
    entry.grab_focus();
}

//! Choosing, saving, renaming and deleting profiles.

use std::cell::RefCell;
use std::rc::Rc;

use adw::prelude::*;
use xtc_service::system_filter::{Change, Overview};

use super::name_dialog;
use crate::edits;
use crate::model::Model;
use crate::widgets::{self, icon_button};

struct Profiles {
    model: Rc<Model>,
    expander: adw::ExpanderRow,
    entries: RefCell<Vec<Entry>>,
    save: adw::ActionRow,
}

struct Entry {
    name: String,
    row: adw::ActionRow,
    radio: gtk::CheckButton,
    delete: gtk::Button,
}

pub(super) fn row(model: &Rc<Model>) -> gtk::Widget {
    let for_saving = Rc::clone(model);
    let save = widgets::link_row("Save as a _New Profile…", "", move |row| {
        let model = Rc::clone(&for_saving);
        name_dialog::ask(row, None, move |name| {
            if let Some(settings) = model.settings() {
                let words = format!("Profile “{name}” saved");
                model.submit_and_tell(edits::adopt(name, settings), words);
            }
        });
    });
    let profiles = Profiles {
        model: Rc::clone(model),
        expander: widgets::expander_row("_Profile", ""),
        entries: RefCell::default(),
        save,
    };
    profiles.expander.add_row(&profiles.save);
    let row = profiles.expander.clone();
    model.on_overview(move |overview| profiles.show(overview));
    row.upcast()
}

impl Profiles {
    fn show(&self, overview: &Overview) {
        let in_use = overview.status.profile.as_deref().unwrap_or_default();
        self.expander.set_subtitle(&widgets::literal(in_use));
        let mut entries = self.entries.borrow_mut();
        if !entries
            .iter()
            .map(|entry| &entry.name)
            .eq(&overview.profiles)
        {
            self.rebuild(&mut entries, &overview.profiles);
        }
        for entry in entries.iter() {
            let is_in_use = entry.name == in_use;
            entry.radio.set_active(is_in_use);
            entry.delete.set_sensitive(!is_in_use);
            entry.delete.set_tooltip_text(Some(match is_in_use {
                true => "To delete this profile, first choose another",
                false => "Delete",
            }));
        }
    }

    fn rebuild(&self, entries: &mut Vec<Entry>, names: &[String]) {
        for entry in entries.drain(..) {
            self.expander.remove(&entry.row);
        }
        self.expander.remove(&self.save);
        for name in names {
            let entry = Entry::new(&self.model, name);
            entry
                .radio
                .set_group(entries.first().map(|first| &first.radio));
            self.expander.add_row(&entry.row);
            entries.push(entry);
        }
        self.expander.add_row(&self.save);
    }
}

impl Entry {
    fn new(model: &Rc<Model>, name: &str) -> Self {
        let (row, radio) = widgets::radio_row(&widgets::literal(name), "");
        let rename = icon_button(
            "document-edit-symbolic",
            "Rename",
            &format!("Rename {name}"),
        );
        let delete = icon_button("user-trash-symbolic", "Delete", &format!("Delete {name}"));
        row.add_suffix(&rename);
        row.add_suffix(&delete);

        let (for_using, used) = (Rc::clone(model), name.to_owned());
        radio.connect_toggled(move |radio| {
            if radio.is_active() {
                for_using.submit(edits::change(Change {
                    profile: Some(used.clone()),
                    ..Change::default()
                }));
            }
        });
        let (for_renaming, renamed) = (Rc::clone(model), name.to_owned());
        rename.connect_clicked(move |button| ask_to_rename(button, &for_renaming, &renamed));
        let (for_deleting, deleted) = (Rc::clone(model), name.to_owned());
        delete.connect_clicked(move |_| {
            let words = format!("Profile “{deleted}” deleted");
            for_deleting.submit_and_tell(edits::delete_profile(deleted.clone()), words);
        });
        Self {
            name: name.into(),
            row,
            radio,
            delete,
        }
    }
}

fn ask_to_rename(button: &gtk::Button, model: &Rc<Model>, name: &str) {
    let model = Rc::clone(model);
    let old_name = name.to_owned();
    name_dialog::ask(button.upcast_ref(), Some(name), move |new_name| {
        let words = format!("Profile renamed to “{new_name}”");
        model.submit_and_tell(edits::rename_profile(old_name.clone(), new_name), words);
    });
}

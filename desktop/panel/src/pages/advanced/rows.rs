//! A row for any setting, made from its description.

use std::cell::RefCell;
use std::rc::Rc;

use adw::prelude::*;
use xtc_design::settings::{Kind, Spec, file_name};

use super::{number_row, text_row};
use crate::edits;
use crate::labels::{self, Label};
use crate::model::Model;
use crate::widgets::{self, Choice, Chooser, Complaint, icon_button};

pub(super) fn row(model: &Rc<Model>, spec: &'static Spec, label: &'static Label) -> gtk::Widget {
    match spec.kind {
        Kind::Switch => switch(model, spec, label),
        Kind::Choice(names) => choice(model, spec, label, names),
        Kind::File => file(model, spec, label),
        Kind::Text => text_row::build(model, spec, label),
        Kind::Real(..) | Kind::Integer(..) => number_row::build(model, spec, label),
    }
}

fn switch(model: &Rc<Model>, spec: &'static Spec, label: &Label) -> gtk::Widget {
    let (row, switch) = widgets::switch_row(label.title, label.help);
    let complaint = Complaint::new(&row, &switch);
    let for_changes = Rc::clone(model);
    switch.connect_active_notify(move |switch| {
        complaint.submit(
            &for_changes,
            edits::set(spec.name, switch.is_active().to_string()),
        );
    });
    model.on_settings(move |settings| {
        widgets::show_switch(&switch, spec.get(settings).number() != 0.0)
    });
    row.upcast()
}

fn choice(
    model: &Rc<Model>,
    spec: &'static Spec,
    label: &Label,
    words: &'static [&str],
) -> gtk::Widget {
    let chooser = Chooser::new(label.title, label.help);
    chooser.keep_labels_whole();
    let row = chooser.row.clone();
    let complaint = Complaint::new(row.upcast_ref(), &row);
    let for_changes = Rc::clone(model);
    chooser.on_chosen(move |word| complaint.submit(&for_changes, edits::set(spec.name, word)));
    model.on_settings(move |settings| {
        let choices = words
            .iter()
            .map(|&word| Choice::new(word, labels::of_choice(word)));
        chooser.show(choices.collect(), Some(&spec.format(&spec.get(settings))));
    });
    row.upcast()
}

fn file(model: &Rc<Model>, spec: &'static Spec, label: &'static Label) -> gtk::Widget {
    let title = label.title;
    let clear = icon_button("edit-clear-symbolic", "Clear", &format!("Clear {title}"));
    let choose = icon_button(
        "document-open-symbolic",
        "Choose",
        &format!("Choose {title}"),
    );
    let name = gtk::Label::builder()
        .ellipsize(gtk::pango::EllipsizeMode::Middle)
        .max_width_chars(18)
        .build();
    let row = widgets::row(title, label.help);
    row.add_suffix(&name);
    row.add_suffix(&clear);
    row.add_suffix(&choose);

    let complaint = Complaint::new(&row, &choose);
    let for_changes = Rc::clone(model);
    let enter = move |text: String| complaint.submit(&for_changes, edits::set(spec.name, text));
    let for_clearing = enter.clone();
    clear.connect_clicked(move |_| for_clearing(String::new()));
    // GTK does not keep a native dialog alive.
    let open_dialog = RefCell::new(None);
    choose.connect_clicked(move |button| {
        open_dialog.replace(Some(ask_for_a_file(button, title, enter.clone())));
    });
    model.on_settings(move |settings| {
        let text = spec.format(&spec.get(settings));
        let path = file_name::to_path(&text);
        clear.set_visible(!text.is_empty());
        name.set_text(&path.file_name().unwrap_or_default().to_string_lossy());
        name.set_tooltip_text(Some(&text));
    });
    row.upcast()
}

fn ask_for_a_file(
    button: &gtk::Button,
    title: &str,
    on_chosen: impl Fn(String) + 'static,
) -> gtk::FileChooserNative {
    let parent = button.root().and_downcast::<gtk::Window>();
    let action = gtk::FileChooserAction::Open;
    let dialog = gtk::FileChooserNative::new(Some(title), parent.as_ref(), action, None, None);
    dialog.connect_response(move |dialog, response| {
        let path = dialog.file().and_then(|file| file.path());
        if let Some(path) = path.filter(|_| response == gtk::ResponseType::Accept) {
            on_chosen(file_name::to_text(&path));
        }
    });
    dialog.set_modal(true);
    dialog.show();
    dialog
}

//! A row for any setting, made from its description.

use std::cell::RefCell;
use std::rc::Rc;

use adw::prelude::*;
use xtc_design::settings::{Kind, Spec, file_name};

use crate::edits;
use crate::model::Model;
use crate::widgets::{self, Choice, Chooser, icon_button};

/// Shows a value, given as it would be typed.
type Show = Box<dyn Fn(&str)>;
/// Takes the value that the user has entered.
type Enter = Rc<dyn Fn(String)>;

pub(super) fn row(model: &Rc<Model>, spec: &'static Spec) -> gtk::Widget {
    let for_changes = Rc::clone(model);
    let enter: Enter = Rc::new(move |text| for_changes.submit(edits::set(spec.name, text)));
    let title = title(spec);
    let (row, show): (gtk::Widget, Show) = match spec.kind {
        Kind::Switch => switch(&title, spec, enter),
        Kind::Choice(names) => choice(&title, spec, names, enter),
        Kind::File => file(&title, spec, enter),
        _ => text(&title, spec, enter),
    };
    let shown = row.clone();
    model.on_settings(move |settings| {
        shown.set_visible(settings.has_use_for(spec.name));
        show(&spec.format(&spec.get(settings)));
    });
    row
}

/// `max-boost` becomes "Max Boost (dB)".
fn title(spec: &Spec) -> String {
    let capitalized = |word: &str| match word {
        "hrtf" => word.to_uppercase(),
        "of" => word.into(),
        _ => word[..1].to_uppercase() + &word[1..],
    };
    let words: Vec<String> = spec.name.split('-').map(capitalized).collect();
    match spec.unit {
        "" => words.join(" "),
        unit => format!("{} ({unit})", words.join(" ")),
    }
}

fn switch(title: &str, spec: &Spec, enter: Enter) -> (gtk::Widget, Show) {
    let (row, switch) = widgets::switch_row(title, spec.help);
    switch.connect_active_notify(move |switch| enter(switch.is_active().to_string()));
    (
        row.upcast(),
        Box::new(move |text| switch.set_active(text == "true")),
    )
}

fn choice(title: &str, spec: &Spec, names: &'static [&str], enter: Enter) -> (gtk::Widget, Show) {
    let chooser = Chooser::new(title, spec.help, move |word| enter(word));
    chooser.keep_labels_whole();
    let row = chooser.row.clone();
    let choices = || names.iter().copied().map(Choice::plain).collect();
    (
        row.upcast(),
        Box::new(move |text| chooser.show(choices(), Some(text))),
    )
}

fn text(title: &str, spec: &Spec, enter: Enter) -> (gtk::Widget, Show) {
    let width = if spec.range().is_some() { 7 } else { 11 };
    let entry = gtk::Entry::builder()
        .width_chars(width)
        .max_width_chars(width)
        .tooltip_text(spec.allowed())
        .valign(gtk::Align::Center)
        .build();
    let row = widgets::row_for(&entry, title, spec.help);
    row.add_suffix(&entry);

    // What was last shown or entered. Anything else in the entry is still being typed.
    let settled = Rc::<RefCell<String>>::default();
    let commit = {
        let settled = Rc::clone(&settled);
        let entry = entry.clone();
        move || {
            let typed = entry.text().to_string();
            if settled.replace(typed.clone()) != typed {
                enter(typed);
            }
        }
    };
    let focus = gtk::EventControllerFocus::new();
    let on_leave = commit.clone();
    focus.connect_leave(move |_| on_leave());
    entry.add_controller(focus);
    entry.connect_activate(move |_| commit());
    let show = move |text: &str| {
        let is_being_typed = entry.text() != *settled.borrow();
        if !is_being_typed && entry.text() != text {
            settled.replace(text.into());
            entry.set_text(text);
        }
    };
    (row.upcast(), Box::new(show))
}

fn file(title: &str, spec: &'static Spec, enter: Enter) -> (gtk::Widget, Show) {
    let clear = icon_button("edit-clear-symbolic", "Clear", &format!("Clear {title}"));
    let choose = icon_button(
        "document-open-symbolic",
        "Choose",
        &format!("Choose {title}"),
    );
    let row = widgets::row(title, spec.help);
    row.add_suffix(&clear);
    row.add_suffix(&choose);

    let for_clearing = Rc::clone(&enter);
    clear.connect_clicked(move |_| for_clearing(String::new()));
    // GTK does not keep a native dialog alive.
    let open_dialog = RefCell::new(None);
    let title = title.to_owned();
    choose.connect_clicked(move |button| {
        let parent = button.root().and_downcast::<gtk::Window>();
        let action = gtk::FileChooserAction::Open;
        let dialog = gtk::FileChooserNative::new(Some(&title), parent.as_ref(), action, None, None);
        let enter = Rc::clone(&enter);
        dialog.connect_response(move |dialog, response| {
            let path = dialog.file().and_then(|file| file.path());
            if let Some(path) = path.filter(|_| response == gtk::ResponseType::Accept) {
                enter(file_name::to_text(&path));
            }
        });
        dialog.set_modal(true);
        dialog.show();
        open_dialog.replace(Some(dialog));
    });
    let shown = row.clone();
    let show = move |text: &str| {
        clear.set_visible(!text.is_empty());
        shown.set_subtitle(if text.is_empty() { spec.help } else { text });
    };
    (row.upcast(), Box::new(show))
}

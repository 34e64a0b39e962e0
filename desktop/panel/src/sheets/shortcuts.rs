//! The list of the keyboard's shortcuts.

use adw::prelude::*;

use crate::widgets::{heading, list, page, row};

const SHORTCUTS: [(&str, &str); 8] = [
    ("Turn On or Off", "<Control>t"),
    ("Undo", "<Control>z"),
    ("Choose a Page", "<Alt>1...4"),
    ("Main Menu", "F10"),
    ("Preferences", "<Control>comma"),
    ("Keyboard Shortcuts", "<Control>question"),
    ("Help", "F1"),
    ("Close the Window", "<Control>q"),
];
const HEIGHT: i32 = 600;

pub(crate) fn open(parent: &gtk::Widget) {
    let rows = list(&[]);
    for (title, keys) in SHORTCUTS {
        let label = gtk::ShortcutLabel::new(keys);
        label.set_valign(gtk::Align::Center);
        let row = row(title, "");
        row.add_suffix(&label);
        rows.append(&row);
    }
    let hint = heading("Hold Alt to see the letter of each control.", "dim-label");
    let body = page(&[rows.upcast_ref(), hint.upcast_ref()]);
    super::present(parent, "Keyboard Shortcuts", HEIGHT, &body);
}

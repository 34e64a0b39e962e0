//! The ways to turn the effect on and off without this window.

use std::rc::Rc;

use adw::prelude::*;

use crate::model::Model;
use crate::tray;
use crate::widgets::{self, heading, list};

const COMMAND: &str = "xtc pipewire toggle";
const KEY_HINT: &str =
    "In your desktop’s keyboard settings, add a custom shortcut with the command";
const LAUNCHER_HINT: &str = "You can also right-click xtc’s icon among your desktop’s programs.";
const HEIGHT: i32 = 380;

pub(crate) fn open(parent: &gtk::Widget, model: &Rc<Model>) {
    let rows = list(&[&tray_row(model), &key_row()]);
    let body = widgets::page(&[
        &widgets::group("On and Off Without This Window", &rows),
        heading(LAUNCHER_HINT, "dim-label").upcast_ref(),
    ]);
    super::present(parent, "Preferences", HEIGHT, &body);
}

fn tray_row(model: &Rc<Model>) -> gtk::Widget {
    let (row, switch) = widgets::switch_row("_Tray Icon", "");
    switch.set_active(tray::is_wanted());
    switch.set_sensitive(false);
    let shown = (row.clone(), switch.clone());
    tray::ask_if_there_is_one(move |is_there| {
        let (row, switch) = shown;
        switch.set_sensitive(is_there || switch.is_active());
        row.set_subtitle(match is_there {
            true => "A click on it turns crosstalk cancellation on or off",
            false => "This desktop has no tray",
        });
    });
    let model = Rc::clone(model);
    switch.connect_active_notify(move |switch| {
        if let Err(error) = tray::set_wanted(switch.is_active()) {
            model.fail(&format!("{error:#}"));
        }
    });
    row.upcast()
}

fn key_row() -> gtk::Widget {
    let row = widgets::row("A Key of Your Own", &format!("{KEY_HINT} “{COMMAND}”"));
    let copy = widgets::icon_button("edit-copy-symbolic", "Copy the Command", "Copy the Command");
    copy.connect_clicked(|button| button.clipboard().set_text(COMMAND));
    row.add_suffix(&copy);
    row.upcast()
}

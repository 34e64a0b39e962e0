//! Asking for a profile's name.

use adw::prelude::*;
use xtc_common::profiles::is_stored;
use xtc_design::profile;

use crate::widgets::{self, heading};

/// With `old_name` it asks to rename that profile, and otherwise to save a new one.
pub(super) fn ask(
    parent: &gtk::Widget,
    old_name: Option<&str>,
    on_name: impl Fn(String) + 'static,
) {
    let (title, body, verb) = match old_name {
        Some(_) => ("Rename Profile", None, "_Rename"),
        None => (
            "New Profile",
            Some("It starts with the present settings."),
            "_Save",
        ),
    };
    let entry = gtk::Entry::builder()
        .text(old_name.unwrap_or_default())
        .activates_default(true)
        .build();
    widgets::name(&entry, "Name");
    let objection = heading("", "error");
    let parent = parent.root().and_downcast::<gtk::Window>();
    let dialog = adw::MessageDialog::new(parent.as_ref(), Some(title), body);
    dialog.set_title(Some(title));
    let fields = widgets::column(6, &[entry.upcast_ref(), objection.upcast_ref()]);
    dialog.set_extra_child(Some(&fields));
    dialog.add_responses(&[("cancel", "_Cancel"), ("accept", verb)]);
    dialog.set_response_appearance("accept", adw::ResponseAppearance::Suggested);
    dialog.set_default_response(Some("accept"));
    dialog.set_response_enabled("accept", false);
    widgets::name_inner_buttons(&dialog);

    let for_typing = dialog.downgrade();
    let old_name = old_name.map(str::to_owned);
    entry.connect_changed(move |entry| {
        let typed = entry.text();
        let cause = why_not(&typed, old_name.as_deref());
        objection.set_text(cause.unwrap_or_default());
        if let Some(dialog) = for_typing.upgrade() {
            dialog.set_response_enabled("accept", cause.is_none());
        }
    });
    let typed = entry.clone();
    dialog.connect_response(Some("accept"), move |_, _| {
        on_name(typed.text().trim().into())
    });
    dialog.present();
    entry.grab_focus();
}

/// The cause is empty where it is plain to see.
fn why_not(typed: &str, old_name: Option<&str>) -> Option<&'static str> {
    let typed = typed.trim();
    // A profile may be renamed to other letter case.
    let is_own = old_name.is_some() && profile::stored_name(typed).ok().as_deref() == old_name;
    match profile::checked_name(typed) {
        Ok(name) if Some(name) == old_name => Some(""),
        Ok(name) if is_stored(name) && !is_own => Some("Another profile has this name."),
        Ok(_) => None,
        Err(_) if typed.is_empty() => Some(""),
        Err(_) if typed.contains('/') => Some("A name cannot have a slash."),
        Err(_) if typed.starts_with('.') => Some("A name cannot start with a dot."),
        Err(_) if typed.contains(char::is_control) => Some("A name must be one plain line."),
        Err(_) => Some("This name is too long."),
    }
}

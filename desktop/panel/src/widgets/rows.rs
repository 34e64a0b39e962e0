//! The rows of a list. An underscore in a title marks its access key.

use adw::prelude::*;
use gtk::Align;

use super::accessible::{descendants, name, name_after};

const BAR_WIDTH: i32 = 120;

/// A row that only shows something, or holds controls. The keyboard passes it by.
pub(crate) fn row(title: &str, subtitle: &str) -> adw::ActionRow {
    let row = adw::ActionRow::new();
    set_titles(&row, title, subtitle);
    row.set_focusable(false);
    row
}

/// Text for a title in which no underscore marks an access key.
pub(crate) fn literal(text: &str) -> String {
    text.replace('_', "__")
}

/// Sets them as plain text, where a row would otherwise read markup.
pub(super) fn set_titles(row: &adw::ActionRow, title: &str, subtitle: &str) {
    row.set_use_markup(false);
    row.set_use_underline(true);
    row.set_title(title);
    row.set_subtitle(subtitle);
    name_after(row, title);
}

/// A row whose title names a control, and whose click or access key works it. The caller puts the
/// control at the row's start or at its end.
pub(crate) fn row_for(
    control: &impl IsA<gtk::Widget>,
    title: &str,
    subtitle: &str,
) -> adw::ActionRow {
    let row = row(title, subtitle);
    row.set_activatable_widget(Some(control));
    name_after(control, title);
    row
}

pub(crate) fn switch_row(title: &str, subtitle: &str) -> (adw::ActionRow, gtk::Switch) {
    let switch = gtk::Switch::builder().valign(Align::Center).build();
    let row = row_for(&switch, title, subtitle);
    row.add_suffix(&switch);
    (row, switch)
}

/// Setting a switch ends its slide, and with that a toggle that the user has just begun. So one
/// that is right already is left alone.
pub(crate) fn show_switch(switch: &gtk::Switch, is_on: bool) {
    if switch.is_active() != is_on {
        switch.set_active(is_on);
    }
}

pub(crate) fn radio_row(title: &str, subtitle: &str) -> (adw::ActionRow, gtk::CheckButton) {
    let radio = gtk::CheckButton::builder().valign(Align::Center).build();
    let row = row_for(&radio, title, subtitle);
    row.add_prefix(&radio);
    (row, radio)
}

/// A row that leads somewhere else.
pub(crate) fn link_row(
    title: &str,
    subtitle: &str,
    on_open: impl Fn(&gtk::Widget) + 'static,
) -> adw::ActionRow {
    let row = row(title, subtitle);
    row.set_focusable(true);
    row.set_activatable(true);
    let arrow = gtk::Image::builder()
        .icon_name("go-next-symbolic")
        .accessible_role(gtk::AccessibleRole::Presentation);
    row.add_suffix(&arrow.build());
    row.connect_activated(move |row| on_open(row.upcast_ref()));
    row
}

pub(crate) fn expander_row(title: &str, subtitle: &str) -> adw::ExpanderRow {
    let row = adw::ExpanderRow::new();
    row.set_use_markup(false);
    row.set_use_underline(true);
    row.set_title(title);
    row.set_subtitle(subtitle);
    name_after(&row, title);
    // It is the header inside that takes the focus.
    for inner in descendants(row.upcast_ref()) {
        if inner.is::<adw::ActionRow>() {
            name_after(&inner, title);
        }
    }
    row
}

/// A row around anything.
pub(crate) fn row_holding(child: &impl IsA<gtk::Widget>) -> gtk::ListBoxRow {
    child.add_css_class("padded");
    gtk::ListBoxRow::builder()
        .activatable(false)
        .focusable(false)
        .child(child)
        .build()
}

/// A bar from 0 to `range`, for the end of a row.
pub(crate) fn level_bar(accessible_name: &str, range: f64) -> gtk::LevelBar {
    let bar = gtk::LevelBar::for_interval(0.0, range);
    for offset in ["low", "high", "full"] {
        bar.remove_offset_value(Some(offset));
    }
    bar.set_valign(Align::Center);
    bar.set_width_request(BAR_WIDTH);
    name(&bar, accessible_name);
    bar
}

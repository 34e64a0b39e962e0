//! The parts that pages are built from.

use adw::prelude::*;
use gtk::{Align, Orientation};

use super::accessible::name;

const MARGIN: i32 = 12;
const MAX_WIDTH: i32 = 600;

pub(crate) fn column(spacing: i32, children: &[&gtk::Widget]) -> gtk::Box {
    let column = gtk::Box::new(Orientation::Vertical, spacing);
    for &child in children {
        column.append(child);
    }
    column
}

/// A column that scrolls, and is no wider than reads well.
pub(crate) fn page(children: &[&gtk::Widget]) -> gtk::Widget {
    let column = column(18, children);
    column.set_margin_top(18);
    column.set_margin_bottom(18);
    column.set_margin_start(MARGIN);
    column.set_margin_end(MARGIN);
    let clamp = adw::Clamp::builder()
        .maximum_size(MAX_WIDTH)
        .child(&column)
        .build();
    let viewport = gtk::Viewport::builder()
        .scroll_to_focus(true)
        .vscroll_policy(gtk::ScrollablePolicy::Natural)
        .child(&clamp)
        .build();
    gtk::ScrolledWindow::builder()
        .hscrollbar_policy(gtk::PolicyType::Never)
        .vexpand(true)
        .child(&viewport)
        .build()
        .upcast()
}

pub(crate) fn paragraph(text: &str) -> gtk::Label {
    gtk::Label::builder()
        .label(text)
        .wrap(true)
        .wrap_mode(gtk::pango::WrapMode::WordChar)
        .xalign(0.0)
        .build()
}

pub(crate) fn heading(text: &str, style: &str) -> gtk::Label {
    let label = paragraph(text);
    label.add_css_class(style);
    label
}

pub(crate) fn card(children: &[&gtk::Widget]) -> gtk::Box {
    let card = column(6, children);
    card.set_css_classes(&["card", "padded"]);
    card
}

pub(crate) fn list(rows: &[&gtk::Widget]) -> gtk::ListBox {
    let list = gtk::ListBox::builder()
        .selection_mode(gtk::SelectionMode::None)
        .css_classes(["boxed-list"])
        .build();
    for &row in rows {
        list.append(row);
    }
    list
}

/// An underscore in the title marks its access key.
pub(crate) fn row(title: &str, subtitle: &str) -> adw::ActionRow {
    let row = adw::ActionRow::new();
    set_titles(&row, title, subtitle);
    row
}

/// Sets them as plain text, where a row would otherwise read markup.
pub(super) fn set_titles(row: &adw::ActionRow, title: &str, subtitle: &str) {
    row.set_use_markup(false);
    row.set_use_underline(true);
    row.set_title(title);
    row.set_subtitle(subtitle);
}

/// A row whose title names a control, and whose click or access key works it. The caller puts the
/// control at the row's start or at its end.
pub(crate) fn row_for(
    control: &impl IsA<gtk::Widget>,
    title: &str,
    subtitle: &str,
) -> adw::ActionRow {
    name(control, &title.replace('_', ""));
    let row = row(title, subtitle);
    row.set_activatable_widget(Some(control));
    row
}

pub(crate) fn switch_row(title: &str, subtitle: &str) -> (adw::ActionRow, gtk::Switch) {
    let switch = gtk::Switch::builder().valign(Align::Center).build();
    let row = row_for(&switch, title, subtitle);
    row.add_suffix(&switch);
    (row, switch)
}

/// An underscore in the label marks its access key.
pub(crate) fn button(label: &str, styles: &[&str], on_click: impl Fn() + 'static) -> gtk::Button {
    let button = gtk::Button::with_mnemonic(label);
    button.set_halign(Align::Center);
    button.set_valign(Align::Center);
    for style in styles {
        button.add_css_class(style);
    }
    button.connect_clicked(move |_| on_click());
    button
}

/// A button with no label, for the end of a row.
pub(crate) fn icon_button(icon: &str, tooltip: &str, accessible_name: &str) -> gtk::Button {
    let button = gtk::Button::builder()
        .icon_name(icon)
        .tooltip_text(tooltip)
        .valign(Align::Center)
        .css_classes(["flat"])
        .build();
    name(&button, accessible_name);
    button
}

pub(crate) fn side_by_side(buttons: [&gtk::Button; 2]) -> gtk::Widget {
    let line = gtk::Box::builder()
        .spacing(12)
        .halign(Align::Center)
        .build();
    for button in buttons {
        line.append(button);
    }
    line.upcast()
}

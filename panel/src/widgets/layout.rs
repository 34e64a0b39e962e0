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
    row.set_use_markup(false);
    row.set_use_underline(true);
    row.set_title(title);
    row.set_subtitle(subtitle);
    row
}

pub(crate) fn switch_row(title: &str, subtitle: &str) -> (adw::ActionRow, gtk::Switch) {
    let switch = gtk::Switch::builder().valign(Align::Center).build();
    name(&switch, &title.replace('_', ""));
    let row = row(title, subtitle);
    row.add_suffix(&switch);
    row.set_activatable_widget(Some(&switch));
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

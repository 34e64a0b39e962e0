//! The parts that pages are built from.

use adw::prelude::*;
use gtk::Orientation;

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
        .focusable(false)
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

pub(crate) fn centered(text: &str) -> gtk::Label {
    let label = paragraph(text);
    label.set_xalign(0.5);
    label.set_justify(gtk::Justification::Center);
    label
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

/// A list under a heading.
pub(crate) fn group(title: &str, list: &gtk::ListBox) -> gtk::Widget {
    column(
        9,
        &[heading(title, "heading").upcast_ref(), list.upcast_ref()],
    )
    .upcast()
}

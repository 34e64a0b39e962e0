//! Names for screen readers.
//!
//! GTK has had these calls since 4.0, but its Rust binding offers them only from 4.10 on.

use std::ffi::{c_int, c_void};

use adw::prelude::*;
use gtk::glib::gobject_ffi::GValue;

unsafe extern "C" {
    fn gtk_accessible_update_property_value(
        accessible: *mut c_void,
        count: c_int,
        properties: *const c_int,
        values: *const GValue,
    );
    fn gtk_accessible_reset_relation(accessible: *mut c_void, relation: c_int);
}

/// Gives a widget the one name that a screen reader says. Call it after setting a label or an icon,
/// whose name GTK would otherwise add.
pub(crate) fn name(widget: &impl IsA<gtk::Widget>, text: &str) {
    let accessible = widget.as_ptr().cast();
    let property = gtk::ffi::GTK_ACCESSIBLE_PROPERTY_LABEL;
    let value = text.to_value();
    // SAFETY: every widget is an accessible, and both arrays hold one item. GTK copies the text.
    unsafe {
        gtk_accessible_reset_relation(accessible, gtk::ffi::GTK_ACCESSIBLE_RELATION_LABELLED_BY);
        gtk_accessible_update_property_value(accessible, 1, &property, value.as_ptr());
    }
}

/// For a label in which an underscore marks the access key, and two stand for one.
pub(super) fn name_after(widget: &impl IsA<gtk::Widget>, label: &str) {
    let parts: Vec<String> = label
        .split("__")
        .map(|part| part.replace('_', ""))
        .collect();
    name(widget, &parts.join("_"));
}

/// Names the buttons that the toolkit has made inside a widget of its own.
pub(crate) fn name_inner_buttons(widget: &impl IsA<gtk::Widget>) {
    for inner in descendants(widget.as_ref()) {
        let Some(button) = inner.downcast_ref::<gtk::Button>() else {
            continue;
        };
        if let Some(label) = button.label() {
            name_after(button, &label);
        } else if button.icon_name().as_deref() == Some("window-close-symbolic") {
            name(button, "Dismiss");
        }
    }
}

pub(super) fn descendants(widget: &gtk::Widget) -> Vec<gtk::Widget> {
    let mut found = Vec::new();
    for child in std::iter::successors(widget.first_child(), WidgetExt::next_sibling) {
        found.push(child.clone());
        found.extend(descendants(&child));
    }
    found
}

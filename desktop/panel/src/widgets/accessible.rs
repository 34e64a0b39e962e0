//! Names for screen readers.
//!
//! GTK has had this call since 4.0, but its Rust binding offers it only from 4.10 on.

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
}

/// Gives a widget the name that a screen reader says.
pub(crate) fn name(widget: &impl IsA<gtk::Widget>, text: &str) {
    let property = gtk::ffi::GTK_ACCESSIBLE_PROPERTY_LABEL;
    let value = text.to_value();
    // SAFETY: every widget is an accessible, and both arrays hold one item. GTK copies the text.
    unsafe {
        gtk_accessible_update_property_value(widget.as_ptr().cast(), 1, &property, value.as_ptr());
    }
}

//! The pages of the main window.

pub(crate) mod advanced;
pub(crate) mod camera;
pub(crate) mod listen;
pub(crate) mod measure;

use adw::prelude::*;

/// Shows a page, from any widget of the main window.
fn open(from: &impl IsA<gtk::Widget>, page: &str) {
    // It fails only outside the main window.
    let _ = from.activate_action("win.page", Some(&page.to_variant()));
}

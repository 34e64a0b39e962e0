//! The windows that open over the main one.

pub(crate) mod help;
pub(crate) mod plots;
pub(crate) mod preferences;
pub(crate) mod shortcuts;

use adw::prelude::*;

use crate::widgets::{self, column};

const MAX_WIDTH: i32 = 620;

/// Shows `body` in a window that Escape closes.
fn present(parent: &gtk::Widget, title: &str, height: i32, body: &gtk::Widget) -> adw::Window {
    let parent = parent.root().and_downcast::<gtk::Window>();
    let [width, height] = match &parent {
        Some(parent) => [parent.width().min(MAX_WIDTH), parent.height().min(height)],
        None => [MAX_WIDTH, height],
    };
    let window = adw::Window::builder()
        .title(title)
        .content(&column(0, &[adw::HeaderBar::new().upcast_ref(), body]))
        .default_width(width)
        .default_height(height)
        .modal(true)
        .destroy_with_parent(true)
        .build();
    window.set_transient_for(parent.as_ref());
    let closed = window.downgrade();
    widgets::on_escape(&window, move || {
        if let Some(window) = closed.upgrade() {
            window.close();
        }
    });
    window.present();
    window
}

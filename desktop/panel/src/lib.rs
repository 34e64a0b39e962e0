//! The control panel: a view over what `xtc pipewire`, `report`, `track` and `measure` use.
//!
//! Nothing here makes the sound, so closing the window changes none. All that can take time is
//! done on other threads: [`backend`] makes the changes and watches the desktop, and [`model`] hands
//! what it sees to the [`pages`]. The [`tray`] icon is a process of its own, which has no window.
//!
//! This crate is a part of the program `xtc-panel`. Its items may change in any release.
#![doc(hidden)]

mod backend;
mod drawings;
mod edits;
mod labels;
mod model;
mod pages;
mod setup;
mod sheets;
mod tasks;
mod tray;
mod trouble;
mod widgets;
mod width;
mod window;
mod words;

use std::process::ExitCode;
use std::rc::Rc;

use adw::prelude::*;

use self::model::Model;
use self::words::{APP_ID, PRODUCT};

/// Runs the program.
pub fn main() -> ExitCode {
    gtk::glib::set_application_name(PRODUCT);
    if std::env::args_os().any(|argument| argument == tray::OPTION) {
        return tray::run();
    }
    let application = adw::Application::builder().application_id(APP_ID).build();
    application.connect_activate(|application| {
        if let Some(window) = application.active_window() {
            return window.present();
        }
        let model = Model::start(application);
        window::build(application, &model).present();
        let for_shutdown = Rc::clone(&model);
        application.connect_shutdown(move |_| for_shutdown.finish());
    });
    application.run().into()
}

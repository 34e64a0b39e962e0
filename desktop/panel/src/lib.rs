//! The control panel: a view over what `xtc pipewire`, `report`, `track` and `measure` use.
//!
//! Nothing here makes the sound, so closing the window changes none. All that can take time is
//! done on other threads: [`backend`] makes the changes and watches the desktop, and [`model`] hands
//! what it sees to the [`pages`].
//!
//! This crate is a part of the program `xtc-panel`. Its items may change in any release.
#![doc(hidden)]

mod backend;
mod drawings;
mod edits;
mod model;
mod pages;
mod setup;
mod tasks;
mod trouble;
mod widgets;
mod window;

use std::process::ExitCode;
use std::rc::Rc;

use adw::prelude::*;

use self::model::Model;

/// Runs the program.
pub fn main() -> ExitCode {
    gtk::glib::set_application_name(window::NAME);
    let application = adw::Application::builder()
        .application_id(window::APP_ID)
        .build();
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

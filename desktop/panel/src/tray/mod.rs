//! The tray icon: a process of its own, which sleeps until it is clicked or a file changes.
//!
//! It speaks the trays' two protocols through GLib, which the panel links already. The crates that
//! offer them would bring a second D-Bus library.

mod autostart;
mod item;
mod menu;
mod wish;

use std::cell::Cell;
use std::path::Path;
use std::process::ExitCode;
use std::rc::Rc;

use anyhow::{Context, Result};
use gtk::gio;
use gtk::gio::prelude::*;
use xtc_common::record::Record;
use xtc_service::system_filter::is_filtering;

pub(crate) use self::autostart::{OPTION, is_wanted, set_wanted};
pub(crate) use self::item::ask_if_there_is_one;
use crate::words::APP_ID;

/// Runs until the icon is no longer wanted, or the session ends.
pub(crate) fn run() -> ExitCode {
    let id = format!("{APP_ID}.Tray");
    let application = gio::Application::new(Some(&id), gio::ApplicationFlags::empty());
    // A second process only activates the first.
    application.connect_activate(|_| {});
    application.connect_startup(|application| {
        if let Err(error) = start(application) {
            eprintln!("xtc-panel: {error:#}");
        }
    });
    application.run_with_args::<&str>(&[]).into()
}

fn start(application: &gio::Application) -> Result<()> {
    let bus = application.dbus_connection();
    let bus = bus.context("a tray icon needs the session's bus")?;
    let is_on = Rc::new(Cell::new(is_filtering()));
    menu::export(&bus, Rc::clone(&is_on))?;
    item::export(&bus, Rc::clone(&is_on))?;

    let record = watch(&Record::path()?, move || {
        if is_on.replace(is_filtering()) != is_on.get() {
            item::announce_change(&bus);
            menu::announce_change(&bus, is_on.get());
        }
    })?;
    let to_quit = application.clone();
    let choice = watch(&autostart::path()?, move || {
        if !is_wanted() {
            to_quit.quit();
        }
    })?;
    let kept = Cell::new(Some((application.hold(), record, choice)));
    application.connect_shutdown(move |_| drop(kept.take()));
    Ok(())
}

fn watch(path: &Path, on_change: impl Fn() + 'static) -> Result<gio::FileMonitor> {
    let file = gio::File::for_path(path);
    let monitor = file.monitor_file(gio::FileMonitorFlags::NONE, gio::Cancellable::NONE)?;
    monitor.connect_changed(move |_, _, _, _| on_change());
    Ok(monitor)
}

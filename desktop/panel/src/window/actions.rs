//! What the menu and the keyboard's shortcuts do.

use std::rc::Rc;

use adw::prelude::*;
use gtk::{gio, glib};

use super::dialogs;
use super::frame::Window;
use super::main_view::PAGES;
use crate::{edits, sheets};

struct Action {
    name: &'static str,
    keys: &'static [&'static str],
    act: fn(&Window),
}

const ACTIONS: [Action; 9] = [
    Action {
        name: "undo",
        keys: &["<Control>z"],
        act: undo,
    },
    Action {
        name: "toggle",
        keys: &["<Control>t"],
        act: toggle,
    },
    Action {
        name: "set-up",
        keys: &[],
        act: Window::open_setup,
    },
    Action {
        name: "reset",
        keys: &[],
        act: |this| this.model.submit_and_tell(edits::reset(), "Settings reset"),
    },
    Action {
        name: "remove",
        keys: &[],
        act: |this| this.model.submit_and_tell(edits::remove(), "xtc removed"),
    },
    Action {
        name: "preferences",
        keys: &["<Control>comma"],
        act: |this| sheets::preferences::open(this.window.upcast_ref(), &this.model),
    },
    Action {
        name: "shortcuts",
        keys: &["<Control>question"],
        act: |this| sheets::shortcuts::open(this.window.upcast_ref()),
    },
    Action {
        name: "help",
        keys: &["F1"],
        act: |this| sheets::help::open(this.window.upcast_ref()),
    },
    Action {
        name: "about",
        keys: &[],
        act: |this| dialogs::show_about(&this.window),
    },
];

pub(super) fn add(application: &adw::Application, window: &Rc<Window>) {
    for Action { name, keys, act } in ACTIONS {
        let action = gio::SimpleAction::new(name, None);
        let this = Rc::clone(window);
        action.connect_activate(move |_, _| act(&this));
        window.window.add_action(&action);
        application.set_accels_for_action(&format!("win.{name}"), keys);
    }

    let page = gio::SimpleAction::new("page", Some(glib::VariantTy::STRING));
    let this = Rc::clone(window);
    page.connect_activate(move |_, name| {
        if let Some(name) = name.and_then(glib::Variant::str) {
            this.main.open(name);
        }
    });
    window.window.add_action(&page);
    for (number, page) in (1..).zip(PAGES) {
        let action = format!("win.page::{}", page.name);
        application.set_accels_for_action(&action, &[&format!("<Alt>{number}")]);
    }
    application.set_accels_for_action("window.close", &["<Control>w", "<Control>q"]);
}

/// In the middle of the setup it is only for typing, since the steps would not follow it.
fn undo(this: &Window) {
    if !this.is_in_setup() || this.setup.is_untouched_first_run() {
        this.model.undo();
    } else if let Some(focus) = GtkWindowExt::focus(&this.window) {
        // It fails unless the focus is in an entry.
        let _ = focus.activate_action("text.undo", None);
    }
}

fn toggle(this: &Window) {
    let status = this.model.overview().status;
    if status.installed {
        this.model.submit(edits::switch(!status.on));
    }
}

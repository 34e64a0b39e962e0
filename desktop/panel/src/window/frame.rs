//! Which view the window shows, and the toast over it.

use std::cell::RefCell;
use std::rc::Rc;

use adw::prelude::*;
use gtk::glib;
use xtc_service::system_filter::Overview;

use super::main_view::MainView;
use crate::model::{Model, Toast};
use crate::setup::Setup;
use crate::widgets;
use crate::words::PRODUCT;

/// Long enough to reach the button by keyboard, or with a screen reader.
const UNDO_TOAST_SECONDS: u32 = 30;

pub(super) struct Window {
    pub window: adw::ApplicationWindow,
    pub model: Rc<Model>,
    pub root: gtk::Stack,
    pub main: MainView,
    pub setup: Rc<Setup>,
    pub toast: RefCell<Option<adw::Toast>>,
}

impl Window {
    /// The command line may install or remove the filter at any time.
    pub(super) fn follow(&self, overview: &Overview) {
        let shown = self.root.visible_child_name().unwrap_or_default();
        let is_superfluous = shown == "setup" && self.setup.is_untouched_first_run();
        match overview.status.installed {
            true if shown == "waiting" || is_superfluous => self.open_page("listen"),
            true => {}
            false if shown == "setup" => self.setup.note_nothing_installed(),
            false => self.open_setup(),
        }
    }

    pub(super) fn open_page(&self, page: &str) {
        self.root.set_visible_child_name("main");
        self.main.open(page);
        self.window.set_title(Some(PRODUCT));
        self.window.set_default_widget(gtk::Widget::NONE);
    }

    pub(super) fn open_setup(&self) {
        self.root.set_visible_child_name("setup");
        self.setup.begin();
    }

    pub(super) fn is_in_setup(&self) -> bool {
        self.setup.widget.is_child_visible()
    }

    pub(super) fn show_toast(&self, toast: Option<&Toast>) {
        if let Some(earlier) = self.toast.take() {
            earlier.dismiss();
        }
        let Some(Toast { text, offers_undo }) = toast else {
            return;
        };
        let toast = adw::Toast::new(&glib::markup_escape_text(text));
        if *offers_undo {
            toast.set_button_label(Some("Undo"));
            toast.set_action_name(Some("win.undo"));
            toast.set_timeout(UNDO_TOAST_SECONDS);
        }
        let overlay = match self.is_in_setup() {
            true => &self.setup.toasts,
            false => &self.main.toasts,
        };
        overlay.add_toast(toast.clone());
        widgets::name_inner_buttons(overlay);
        self.toast.replace(Some(toast));
    }
}

//! The window: the first run while nothing is installed, and then the pages.

mod actions;
mod dialogs;
mod main_view;

use std::cell::RefCell;
use std::rc::{Rc, Weak};

use adw::prelude::*;
use gtk::glib;
use xtc_service::system_filter::Overview;

use self::main_view::MainView;
use crate::model::{Model, Toast};
use crate::setup::Setup;
use crate::widgets::{self, column};
use crate::words::{APP_ID, PRODUCT};

const TOAST_SECONDS: u32 = 10;

struct Window {
    window: adw::ApplicationWindow,
    model: Rc<Model>,
    root: gtk::Stack,
    main: MainView,
    setup: Rc<Setup>,
    toast: RefCell<Option<adw::Toast>>,
}

pub(crate) fn build(application: &adw::Application, model: &Rc<Model>) -> adw::ApplicationWindow {
    let root = gtk::Stack::builder().hhomogeneous(false).build();
    let window = adw::ApplicationWindow::builder()
        .application(application)
        .icon_name(APP_ID)
        .title("Starting")
        .default_width(680)
        .default_height(800)
        .width_request(360)
        .height_request(294)
        .content(&root)
        .build();
    add_style(&window);
    let this = Rc::new_cyclic(|this: &Weak<Window>| {
        let this = this.clone();
        let on_done = move |page: &str| {
            if let Some(this) = this.upgrade() {
                this.open_page(page);
            }
        };
        Window {
            setup: Setup::new(model, &window, Rc::new(on_done)),
            main: MainView::new(model),
            window: window.clone(),
            model: Rc::clone(model),
            root,
            toast: RefCell::default(),
        }
    });
    // This shows for the moment until the desktop has been looked at.
    let waiting = column(0, &[adw::HeaderBar::new().upcast_ref()]);
    this.root.add_named(&waiting, Some("waiting"));
    this.root.add_named(&this.setup.widget, Some("setup"));
    this.root.add_named(&this.main.widget, Some("main"));
    actions::add(application, &this);

    let follower = Rc::clone(&this);
    model.on_overview(move |overview| follower.follow(overview));
    model.on_toast(move |toast| this.show_toast(toast.as_ref()));
    let parent = window.clone();
    model.on_failure(move |cause| dialogs::show_failure(&parent, cause));
    let parent = window.clone();
    model.on_question(move |question| dialogs::ask(&parent, question));
    window
}

impl Window {
    /// The command line may install or remove the filter at any time.
    fn follow(&self, overview: &Overview) {
        let shown = self.root.visible_child_name().unwrap_or_default();
        let is_superfluous = shown == "setup" && self.setup.is_untouched_first_run();
        match overview.status.installed {
            true if shown == "waiting" || is_superfluous => self.open_page("listen"),
            true => {}
            false if shown == "setup" => self.setup.note_nothing_installed(),
            false => self.open_setup(),
        }
    }

    fn open_page(&self, page: &str) {
        self.root.set_visible_child_name("main");
        self.main.open(page);
        self.window.set_title(Some(PRODUCT));
        self.window.set_default_widget(gtk::Widget::NONE);
    }

    fn open_setup(&self) {
        self.root.set_visible_child_name("setup");
        self.setup.begin();
    }

    fn is_in_setup(&self) -> bool {
        self.setup.widget.is_child_visible()
    }

    fn show_toast(&self, toast: Option<&Toast>) {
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
            toast.set_timeout(TOAST_SECONDS);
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

fn add_style(window: &adw::ApplicationWindow) {
    let style = gtk::CssProvider::new();
    style.load_from_data(include_str!("../style.css"));
    let priority = gtk::STYLE_PROVIDER_PRIORITY_APPLICATION;
    gtk::style_context_add_provider_for_display(&WidgetExt::display(window), &style, priority);
}

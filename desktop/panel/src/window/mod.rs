//! The window: the first run while nothing is installed, and then the pages.

mod actions;
mod dialogs;
mod frame;
mod main_view;

use std::cell::RefCell;
use std::rc::{Rc, Weak};

use adw::prelude::*;

use self::frame::Window;
use self::main_view::MainView;
use crate::model::Model;
use crate::setup::Setup;
use crate::widgets::column;
use crate::words::APP_ID;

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

fn add_style(window: &adw::ApplicationWindow) {
    let style = gtk::CssProvider::new();
    style.load_from_data(include_str!("../style.css"));
    let priority = gtk::STYLE_PROVIDER_PRIORITY_APPLICATION;
    gtk::style_context_add_provider_for_display(&WidgetExt::display(window), &style, priority);
}

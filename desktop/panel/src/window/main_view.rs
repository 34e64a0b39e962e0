//! The pages, with the bars that choose among them and the menu.

use std::rc::Rc;

use adw::prelude::*;
use gtk::gio;

use crate::model::Model;
use crate::pages;
use crate::widgets::{self, column};
use crate::words::PRODUCT;

pub(super) struct Page {
    pub name: &'static str,
    title: &'static str,
    icon: &'static str,
    build: fn(&Rc<Model>) -> gtk::Widget,
}

pub(super) const PAGES: [Page; 4] = [
    Page {
        name: "listen",
        title: "_Listen",
        icon: "audio-speakers-symbolic",
        build: pages::listen::build,
    },
    Page {
        name: "camera",
        title: "_Camera",
        icon: "camera-web-symbolic",
        build: pages::camera::build,
    },
    Page {
        name: "measure",
        title: "_Measure",
        icon: "audio-input-microphone-symbolic",
        build: pages::measure::build,
    },
    Page {
        name: "advanced",
        title: "_Advanced",
        icon: "emblem-system-symbolic",
        build: pages::advanced::build,
    },
];

/// Each section's labels and actions.
const MENU: [&[(&str, &str)]; 3] = [
    &[("_Undo", "win.undo")],
    &[
        ("_Set Up Again…", "win.set-up"),
        ("Reset to _Defaults", "win.reset"),
        ("_Remove xtc from the Sound", "win.remove"),
    ],
    &[
        ("_Preferences", "win.preferences"),
        ("_Keyboard Shortcuts", "win.shortcuts"),
        ("_Help", "win.help"),
        ("_About xtc", "win.about"),
    ],
];

pub(super) struct MainView {
    pub widget: gtk::Box,
    pub toasts: adw::ToastOverlay,
    views: adw::ViewStack,
}

impl MainView {
    pub(super) fn new(model: &Rc<Model>) -> Self {
        let views = adw::ViewStack::builder().hhomogeneous(false).build();
        for page in PAGES {
            let added = views.add_titled(&(page.build)(model), Some(page.name), page.title);
            added.set_icon_name(Some(page.icon));
            added.set_use_underline(true);
        }
        let toasts = adw::ToastOverlay::new();
        toasts.set_child(Some(&views));
        toasts.set_vexpand(true);
        // In a narrow window, the pages' names move from the top to the bottom.
        let title = adw::ViewSwitcherTitle::builder()
            .stack(&views)
            .title(PRODUCT)
            .build();
        let bottom = adw::ViewSwitcherBar::builder().stack(&views).build();
        title
            .bind_property("title-visible", &bottom, "reveal")
            .sync_create()
            .build();
        let header = adw::HeaderBar::builder().title_widget(&title).build();
        header.pack_end(&widgets::menu_button("Main Menu", &menu()));
        let widget = column(
            0,
            &[
                header.upcast_ref(),
                &widgets::trouble_banner(model),
                toasts.upcast_ref(),
                bottom.upcast_ref(),
            ],
        );
        widgets::name_inner_buttons(&title);
        widgets::name_inner_buttons(&bottom);
        Self {
            widget,
            toasts,
            views,
        }
    }

    pub(super) fn open(&self, page: &str) {
        self.views.set_visible_child_name(page);
        if self.views.focus_child().is_none() {
            self.views.child_focus(gtk::DirectionType::TabForward);
        }
    }
}

fn menu() -> gio::Menu {
    let menu = gio::Menu::new();
    for items in MENU {
        let section = gio::Menu::new();
        for &(label, action) in items {
            section.append(Some(label), Some(action));
        }
        menu.append_section(None, &section);
    }
    menu
}

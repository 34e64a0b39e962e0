//! The window: the first run while nothing is installed, and then the pages.

use std::cell::Cell;
use std::rc::Rc;

use adw::prelude::*;
use gtk::{gio, glib};

use crate::backend::Question;
use crate::model::Model;
use crate::setup::Setup;
use crate::widgets::{column, name, trouble_banner};
use crate::{edits, pages, trouble};

pub(crate) const APP_ID: &str = "org.xtc.Panel";
pub(crate) const NAME: &str = "Crosstalk Cancellation";

struct Page {
    name: &'static str,
    title: &'static str,
    icon: &'static str,
    build: fn(&Rc<Model>) -> gtk::Widget,
}

const PAGES: [Page; 4] = [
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

pub(crate) fn build(application: &adw::Application, model: &Rc<Model>) -> adw::ApplicationWindow {
    let root = gtk::Stack::builder().hhomogeneous(false).build();
    let window = adw::ApplicationWindow::builder()
        .application(application)
        .icon_name(APP_ID)
        .title("Starting")
        .default_width(680)
        .default_height(760)
        .width_request(360)
        .height_request(294)
        .content(&root)
        .build();
    add_style(&window);
    let views = adw::ViewStack::builder().hhomogeneous(false).build();
    let open_page: Rc<dyn Fn(&str)> = Rc::new({
        let root = root.clone();
        let views = views.clone();
        let window = window.clone();
        move |page| {
            root.set_visible_child_name("main");
            views.set_visible_child_name(page);
            views.child_focus(gtk::DirectionType::TabForward);
            window.set_title(Some(NAME));
            window.set_default_widget(gtk::Widget::NONE);
        }
    });
    let setup = Setup::new(model, &window, Rc::clone(&open_page));
    // This shows for the moment until the desktop has been looked at.
    root.add_named(
        &column(0, &[adw::HeaderBar::new().upcast_ref()]),
        Some("waiting"),
    );
    root.add_named(&setup.widget, Some("setup"));
    root.add_named(&main_view(model, &views), Some("main"));

    add_actions(application, &window, model, views);
    let begin_setup = gio::SimpleAction::new("set-up", None);
    let was_asked_for = Rc::<Cell<bool>>::default();
    begin_setup.connect_activate(glib::clone!(
        #[strong]
        root,
        #[strong]
        setup,
        #[strong]
        was_asked_for,
        move |_, _| {
            was_asked_for.set(true);
            root.set_visible_child_name("setup");
            setup.begin();
        }
    ));
    window.add_action(&begin_setup);

    model.on_overview(move |overview| {
        let shown = root.visible_child_name().unwrap_or_default();
        // The command line may install or remove the filter at any time.
        let is_superfluous = shown == "setup" && setup.is_at_start() && !was_asked_for.get();
        match overview.status.installed {
            true if shown == "waiting" || is_superfluous => open_page("listen"),
            true => {}
            false if shown == "setup" => setup.note_nothing_installed(),
            false => {
                was_asked_for.set(false);
                root.set_visible_child_name("setup");
                setup.begin();
            }
        }
    });
    let parent = window.clone();
    model.on_failure(move |cause| show_failure(&parent, cause));
    let parent = window.clone();
    model.on_question(move |question| ask(&parent, question));
    window
}

fn add_style(window: &adw::ApplicationWindow) {
    let style = gtk::CssProvider::new();
    style.load_from_data(include_str!("style.css"));
    let priority = gtk::STYLE_PROVIDER_PRIORITY_APPLICATION;
    gtk::style_context_add_provider_for_display(&WidgetExt::display(window), &style, priority);
}

fn main_view(model: &Rc<Model>, views: &adw::ViewStack) -> gtk::Box {
    for page in PAGES {
        let added = views.add_titled(&(page.build)(model), Some(page.name), page.title);
        added.set_icon_name(Some(page.icon));
        added.set_use_underline(true);
    }
    views.set_vexpand(true);
    // In a narrow window, the pages' names move from the top to the bottom.
    let title = adw::ViewSwitcherTitle::builder()
        .stack(views)
        .title("xtc")
        .build();
    let bottom = adw::ViewSwitcherBar::builder().stack(views).build();
    title
        .bind_property("title-visible", &bottom, "reveal")
        .sync_create()
        .build();

    let menu = gio::Menu::new();
    menu.append(Some("_Set Up Again"), Some("win.set-up"));
    menu.append(Some("_Remove the Filter"), Some("win.remove"));
    menu.append(Some("_About"), Some("win.about"));
    let menu_button = gtk::MenuButton::builder()
        .icon_name("open-menu-symbolic")
        .tooltip_text("Main Menu")
        .menu_model(&menu)
        .primary(true)
        .build();
    name(&menu_button, "Main menu");
    let header = adw::HeaderBar::builder().title_widget(&title).build();
    header.pack_end(&menu_button);
    column(
        0,
        &[
            header.upcast_ref(),
            &trouble_banner(model),
            views.upcast_ref(),
            bottom.upcast_ref(),
        ],
    )
}

fn add_actions(
    application: &adw::Application,
    window: &adw::ApplicationWindow,
    model: &Rc<Model>,
    views: adw::ViewStack,
) {
    let page = gio::SimpleAction::new("page", Some(glib::VariantTy::STRING));
    for (number, Page { name, .. }) in (1..).zip(PAGES) {
        application
            .set_accels_for_action(&format!("win.page::{name}"), &[&format!("<Alt>{number}")]);
    }
    page.connect_activate(move |_, name| {
        if let Some(name) = name.and_then(glib::Variant::str) {
            views.set_visible_child_name(name);
        }
    });
    let remove = gio::SimpleAction::new("remove", None);
    let model = Rc::clone(model);
    remove.connect_activate(move |_, _| model.submit(edits::remove()));
    let about = gio::SimpleAction::new("about", None);
    let parent = window.clone();
    about.connect_activate(move |_, _| show_about(&parent));
    for action in [page, remove, about] {
        window.add_action(&action);
    }
    application.set_accels_for_action("window.close", &["<Control>w", "<Control>q"]);
}

fn show_about(parent: &adw::ApplicationWindow) {
    adw::AboutWindow::builder()
        .transient_for(parent)
        .application_name(NAME)
        .application_icon(APP_ID)
        .developer_name("The xtc developers")
        .version(env!("CARGO_PKG_VERSION"))
        .license_type(gtk::License::MitX11)
        .comments("The built-in head is derived from the KEMAR measurements of Bill Gardner and Keith Martin, MIT Media Lab, 1994.")
        .build()
        .present();
}

/// A cause and its remedy can be long, and a toast would cut them off.
fn show_failure(parent: &adw::ApplicationWindow, cause: &str) {
    let body = trouble::sentence(cause);
    let dialog = adw::MessageDialog::new(Some(parent), Some("That Did Not Work"), Some(&body));
    dialog.set_title(Some("That Did Not Work"));
    dialog.add_response("close", "_Close");
    dialog.set_default_response(Some("close"));
    dialog.present();
}

fn ask(parent: &adw::ApplicationWindow, question: &Question) {
    const TITLE: &str = "Make It Much Louder?";
    let dialog = adw::MessageDialog::new(Some(parent), Some(TITLE), Some(&question.text));
    dialog.set_title(Some(TITLE));
    dialog.add_responses(&[("cancel", "_Cancel"), ("louder", "_Make It Louder")]);
    dialog.set_default_response(Some("cancel"));
    let answer = question.answer.clone();
    dialog.connect_response(None, move |_, response| {
        // The change may have given up waiting.
        let _ = answer.send(response == "louder");
    });
    dialog.present();
}

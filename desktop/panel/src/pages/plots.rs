//! A window with the report's pictures.

use adw::prelude::*;
use anyhow::Result;
use gtk::gdk_pixbuf::Pixbuf;
use gtk::{gdk, gio, glib};
use xtc_common::USUAL_RATE;
use xtc_design::Settings;
use xtc_report::{Picture, Report};

use crate::widgets::{column, heading, page, paragraph};
use crate::{tasks, trouble};

/// Enough for a wide window on a dense screen.
const PICTURE_PIXELS: i32 = 1200;

pub(super) fn open(parent: &gtk::Widget, settings: Settings) {
    let body = adw::Bin::builder().vexpand(true).build();
    let spinner = gtk::Spinner::builder()
        .spinning(true)
        .halign(gtk::Align::Center)
        .valign(gtk::Align::Center);
    body.set_child(Some(&spinner.build()));
    let parent = parent.root().and_downcast::<gtk::Window>();
    let window = adw::Window::builder()
        .title("Plots")
        .content(&column(
            0,
            &[adw::HeaderBar::new().upcast_ref(), body.upcast_ref()],
        ))
        .default_width(parent.as_ref().map_or(600, WidgetExt::width))
        .default_height(parent.as_ref().map_or(700, WidgetExt::height))
        .destroy_with_parent(true)
        .build();
    window.set_transient_for(parent.as_ref());
    let keys = gtk::ShortcutController::new();
    let escape = gtk::ShortcutTrigger::parse_string("Escape");
    keys.add_shortcut(gtk::Shortcut::new(
        escape,
        Some(gtk::NamedAction::new("window.close")),
    ));
    window.add_controller(keys);
    window.present();

    let draw = move || Report::new(&settings, USUAL_RATE, None)?.pictures();
    tasks::run(draw, move |pictures: Result<Vec<Picture>>| {
        let parts = match pictures {
            Ok(pictures) => pictures.iter().map(figure).collect(),
            Err(error) => vec![paragraph(&trouble::sentence(&format!("{error:#}"))).upcast()],
        };
        body.set_child(Some(&page(&parts.iter().collect::<Vec<_>>())));
    });
}

fn figure(picture: &Picture) -> gtk::Widget {
    let svg = gio::MemoryInputStream::from_bytes(&glib::Bytes::from(picture.svg.as_bytes()));
    let image: gtk::Widget = match Pixbuf::from_stream_at_scale(
        &svg,
        PICTURE_PIXELS,
        -1,
        true,
        gio::Cancellable::NONE,
    ) {
        Ok(pixels) => {
            let image = gtk::Picture::for_paintable(&gdk::Texture::for_pixbuf(&pixels));
            image.set_alternative_text(Some(picture.title));
            image.add_css_class("plot");
            image.upcast()
        }
        Err(_) => paragraph("To see this plot, install the package librsvg2-common.").upcast(),
    };
    let title = heading(picture.title, "heading");
    column(
        6,
        &[
            title.upcast_ref(),
            &image,
            paragraph(&picture.caption).upcast_ref(),
        ],
    )
    .upcast()
}

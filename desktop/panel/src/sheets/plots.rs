//! A window with the report's pictures.

use adw::prelude::*;
use anyhow::Result;
use gtk::gdk_pixbuf::Pixbuf;
use gtk::{gdk, gio, glib};
use xtc_common::USUAL_RATE;
use xtc_design::Settings;
use xtc_report::{Picture, Report};

use crate::tasks;
use crate::widgets::{column, heading, page, paragraph};
use crate::words::sentence;

/// Enough for a wide window on a dense screen.
const PICTURE_PIXELS: i32 = 1200;

pub(crate) fn open(parent: &gtk::Widget, settings: Settings) {
    let body = adw::Bin::builder().vexpand(true).build();
    let spinner = gtk::Spinner::builder()
        .spinning(true)
        .halign(gtk::Align::Center)
        .valign(gtk::Align::Center);
    body.set_child(Some(&spinner.build()));
    super::present(parent, "What to Expect", i32::MAX, body.upcast_ref());

    let draw = move || Report::new(&settings, USUAL_RATE, None)?.pictures();
    tasks::run(draw, move |pictures: Result<Vec<Picture>>| {
        let parts = match pictures {
            Ok(pictures) => pictures.iter().map(figure).collect(),
            Err(error) => vec![paragraph(&sentence(&format!("{error:#}"))).upcast()],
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
            let styles = adw::StyleManager::default();
            let dark = styles.bind_property("dark", &image, "css-classes");
            dark.transform_to(|_, is_dark| Some(plot_styles(is_dark).to_value()))
                .sync_create()
                .build();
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

fn plot_styles(is_dark: bool) -> &'static [&'static str] {
    if is_dark {
        &["plot", "dark"]
    } else {
        &["plot"]
    }
}

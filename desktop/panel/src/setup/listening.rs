//! The steps that come after the filter is installed.

use std::rc::Rc;

use adw::prelude::*;

use crate::model::Model;
use crate::widgets::{
    CENTERING, TEST_TRACK, card, center_slider, heading, link_row, list, main_switch, page,
    paragraph, test_track_button,
};

pub(super) fn center(model: &Rc<Model>) -> gtk::Widget {
    page(&[
        heading("Find the Center", "title-1").upcast_ref(),
        paragraph(TEST_TRACK).upcast_ref(),
        &test_track_button(model),
        paragraph(CENTERING).upcast_ref(),
        card(&[center_slider(model).upcast_ref()]).upcast_ref(),
    ])
}

pub(super) fn compare(model: &Rc<Model>) -> gtk::Widget {
    page(&[
        heading("Compare On and Off", "title-1").upcast_ref(),
        paragraph(
            "While it is on, left and right should lie outside the speakers. The center keeps \
             its place and its volume.",
        )
        .upcast_ref(),
        &test_track_button(model),
        &main_switch(model),
    ])
}

pub(super) fn ready(on_done: &Rc<dyn Fn(&str)>) -> gtk::Widget {
    let offers = list(&[]);
    for (page_name, title, subtitle) in [
        (
            "camera",
            "Use the _Camera",
            "With a webcam, the effect stays when you move",
        ),
        (
            "measure",
            "_Measure Your Head",
            "It takes a headset’s microphone and three minutes",
        ),
    ] {
        let on_done = Rc::clone(on_done);
        offers.append(&link_row(title, subtitle, move |_| on_done(page_name)));
    }
    page(&[
        heading("Ready to Listen", "title-1").upcast_ref(),
        paragraph(
            "The sound stays as it is when you close this window. Two more things can make the \
             effect stronger.",
        )
        .upcast_ref(),
        offers.upcast_ref(),
    ])
}

//! The steps that come after the filter is installed.

use std::rc::Rc;

use adw::prelude::*;

use crate::model::Model;
use crate::widgets::{
    center_slider, heading, list, main_switch, page, paragraph, row, test_track_button,
};

const TRACK: &str = "The test track plays low notes at the left, high ones at the right, and pairs \
    of notes in the center.";

pub(super) fn center(model: &Rc<Model>) -> gtk::Widget {
    page(&[
        heading("Find the Center", "title-1").upcast_ref(),
        paragraph(TRACK).upcast_ref(),
        &test_track_button(model),
        &center_slider(model),
        paragraph(
            "Sit as you usually do. Move the slider until the pairs come from straight ahead, and \
             left and right reach equally far.",
        )
        .upcast_ref(),
    ])
}

pub(super) fn compare(model: &Rc<Model>) -> gtk::Widget {
    page(&[
        heading("Compare On and Off", "title-1").upcast_ref(),
        paragraph(
            "While it is on, left and right should be well outside the speakers. The center keeps \
             its place and its level.",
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
            "The sweet spot follows you when you move",
        ),
        (
            "measure",
            "_Measure Your Head",
            "It takes a headset’s microphone and three minutes",
        ),
    ] {
        let offer = row(title, subtitle);
        offer.set_activatable(true);
        offer.add_suffix(&gtk::Image::from_icon_name("go-next-symbolic"));
        let on_done = Rc::clone(on_done);
        offer.connect_activated(move |_| on_done(page_name));
        offers.append(&offer);
    }
    page(&[
        heading("Ready to Listen", "title-1").upcast_ref(),
        paragraph(
            "The sound stays as it is when you close this window. Two more things can each make it \
             better, and together much better.",
        )
        .upcast_ref(),
        offers.upcast_ref(),
    ])
}

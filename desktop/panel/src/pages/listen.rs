//! The page for every day.

use std::rc::Rc;

use adw::prelude::*;

use super::{forecast, meter, profiles};
use crate::drawings::SeatDrawing;
use crate::model::Model;
use crate::widgets::{list, main_switch, page, width_slider};

pub(crate) fn build(model: &Rc<Model>) -> gtk::Widget {
    let drawing = SeatDrawing::new(210);
    let shown = drawing.clone();
    model.on_settings(move |settings| shown.show_settings(settings));
    let shown = drawing.clone();
    model.on_meter(move |meter| shown.show_pose(meter.pose));
    page(&[
        &main_switch(model),
        drawing.area.upcast_ref(),
        &width_slider(model),
        list(&[
            &profiles::row(model),
            &forecast::row(model),
            &meter::row(model),
        ])
        .upcast_ref(),
    ])
}

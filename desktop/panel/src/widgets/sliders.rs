//! Sliders, which a listener sets by ear.

use std::rc::Rc;

use adw::prelude::*;
use gtk::{Orientation, PositionType};

use super::accessible::name_after;
use super::gestures::{Gesture, ignore_scrolling};
use super::layout::{column, heading};
use crate::backend::Job;
use crate::edits;
use crate::model::Model;

const CENTER_REACH_CM: f64 = 10.0;
const CENTER_STEP_CM: f64 = 0.5;

/// A slider with its title and value above, and a word under each end.
pub(crate) struct Slider {
    pub widget: gtk::Box,
    pub scale: gtk::Scale,
    pub value: gtk::Label,
}

impl Slider {
    /// An underscore in the title marks its access key. `edit` gives the change for a value.
    pub(crate) fn new(
        model: &Rc<Model>,
        title: &'static str,
        [from, to]: [&str; 2],
        step: f64,
        edit: fn(f64) -> Job,
    ) -> Self {
        let scale = gtk::Scale::with_range(Orientation::Horizontal, 0.0, step, step);
        ignore_scrolling(&scale);
        let title_label = heading("", "heading");
        title_label.set_text_with_mnemonic(title);
        title_label.set_mnemonic_widget(Some(&scale));
        name_after(&scale, title);
        let value = gtk::Label::new(None);
        value.add_css_class("numeric");
        let ends = at_both_ends(&gtk::Label::new(Some(from)), &gtk::Label::new(Some(to)));
        ends.set_css_classes(&["caption", "dim-label"]);
        let top = at_both_ends(&title_label, &value);
        let widget = column(
            0,
            &[top.upcast_ref(), scale.upcast_ref(), ends.upcast_ref()],
        );

        let model = Rc::clone(model);
        let gesture = Gesture::of(&scale);
        scale.connect_value_changed(move |scale| {
            let job = edit((scale.value() / step).round() * step);
            model.submit(edits::in_gesture(job, title, gesture.name()));
        });
        Self {
            widget,
            scale,
            value,
        }
    }
}

fn at_both_ends(start: &gtk::Label, end: &gtk::Label) -> gtk::CenterBox {
    let line = gtk::CenterBox::new();
    line.set_start_widget(Some(start));
    line.set_end_widget(Some(end));
    line
}

/// Moves the sound. To push it to the right, xtc takes the listener to be further left.
pub(crate) fn center_slider(model: &Rc<Model>) -> gtk::Box {
    let edit = |centimeters: f64| edits::set("listener-x", format!("{}cm", 0.0 - centimeters));
    let slider = Slider::new(model, "C_enter", ["Left", "Right"], CENTER_STEP_CM, edit);
    let Slider {
        widget,
        scale,
        value,
    } = slider;
    scale.adjustment().configure(
        0.0,
        -CENTER_REACH_CM,
        CENTER_REACH_CM,
        CENTER_STEP_CM,
        5.0 * CENTER_STEP_CM,
        0.0,
    );
    scale.set_has_origin(false);
    scale.add_mark(0.0, PositionType::Bottom, None);
    let shown = widget.clone();
    model.on_settings(move |settings| {
        let centimeters = -100.0 * settings.listener_x;
        shown.set_sensitive(settings.has_use_for("listener-x"));
        scale.set_value(centimeters);
        let side = if centimeters > 0.0 { "right" } else { "left" };
        value.set_text(&match centimeters.abs() {
            0.0 => "In the middle".into(),
            distance => format!("{distance:.1} cm to the {side}"),
        });
    });
    widget
}

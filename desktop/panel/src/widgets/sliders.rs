//! The three controls that a listener uses by ear.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use adw::prelude::*;
use gtk::gdk::EventType;
use gtk::{Orientation, PositionType, glib};
use xtc_design::Settings;

use super::accessible::name;
use super::layout::{card, column, heading, paragraph};
use crate::edits;
use crate::model::Model;

/// A slider for one setting, with a word at each end.
struct Slider {
    /// An underscore marks its access key.
    title: &'static str,
    setting: &'static str,
    value: fn(&Settings) -> f64,
    range: [f64; 2],
    step: f64,
    ends: [&'static str; 2],
    marks: &'static [f64],
}

pub(crate) fn width_slider(model: &Rc<Model>) -> gtk::Widget {
    let slider = Slider {
        title: "_Width",
        setting: "max-boost",
        value: |settings| settings.max_boost,
        range: [0.0, 18.0],
        step: 1.0,
        ends: ["Natural", "Wide"],
        marks: &[6.0, 12.0],
    };
    slider.build(model)
}

pub(crate) fn center_slider(model: &Rc<Model>) -> gtk::Widget {
    let slider = Slider {
        title: "C_enter",
        setting: "listener-x",
        value: |settings| settings.listener_x,
        range: [-0.1, 0.1],
        step: 0.005,
        ends: ["Left", "Right"],
        marks: &[0.0],
    };
    slider.build(model)
}

impl Slider {
    fn build(self, model: &Rc<Model>) -> gtk::Widget {
        let [least, most] = self.range;
        let scale = gtk::Scale::with_range(Orientation::Horizontal, least, most, self.step);
        scale.set_hexpand(true);
        scale.set_has_origin(least == 0.0);
        for &mark in self.marks {
            scale.add_mark(mark, PositionType::Bottom, None);
        }
        let title = heading("", "heading");
        title.set_text_with_mnemonic(self.title);
        title.set_mnemonic_widget(Some(&scale));
        let [from, to] = self.ends;
        name(
            &scale,
            &format!("{}, from {from} to {to}", self.title.replace('_', "")),
        );
        let line = gtk::Box::new(Orientation::Horizontal, 0);
        line.append(&gtk::Label::new(Some(from)));
        line.append(&scale);
        line.append(&gtk::Label::new(Some(to)));

        let for_changes = Rc::clone(model);
        let drag = name_of_drag(&scale);
        scale.connect_value_changed(move |scale| {
            let rounded = (scale.value() * 1e3).round() / 1e3;
            for_changes.submit(edits::slide(self.setting, rounded, drag.borrow().clone()));
        });
        let card = card(&[title.upcast_ref(), line.upcast_ref()]);
        let shown = card.clone();
        model.on_settings(move |settings| {
            shown.set_visible(settings.has_use_for(self.setting));
            scale.set_value((self.value)(settings));
        });
        card.upcast()
    }
}

/// A name that is new for each drag of a slider, and for each key that is held on it.
fn name_of_drag(scale: &gtk::Scale) -> Rc<RefCell<String>> {
    let new_name = || glib::uuid_string_random().to_string();
    let name = Rc::new(RefCell::new(new_name()));
    let renewed = Rc::clone(&name);
    let is_key_held = Cell::new(false);
    // The scale claims every gesture for itself, so only the bare events can be watched.
    let events = gtk::EventControllerLegacy::new();
    events.set_propagation_phase(gtk::PropagationPhase::Capture);
    events.connect_event(move |_, event| {
        let is_start = match event.event_type() {
            EventType::ButtonPress | EventType::TouchBegin => true,
            // A key that is held is pressed again and again.
            EventType::KeyPress => !is_key_held.replace(true),
            EventType::KeyRelease => {
                is_key_held.set(false);
                false
            }
            _ => false,
        };
        if is_start {
            renewed.replace(new_name());
        }
        glib::Propagation::Proceed
    });
    scale.add_controller(events);
    name
}

pub(crate) fn main_switch(model: &Rc<Model>) -> gtk::Widget {
    let switch = gtk::Switch::builder()
        .valign(gtk::Align::Center)
        .css_classes(["large"])
        .build();
    name(&switch, "Crosstalk cancellation");
    let title = heading("", "title-2");
    title.set_text_with_mnemonic("Wide S_ound");
    title.set_mnemonic_widget(Some(&switch));
    let state = paragraph("");
    state.add_css_class("dim-label");
    let words = column(2, &[title.upcast_ref(), state.upcast_ref()]);
    words.set_hexpand(true);
    let line = gtk::Box::new(Orientation::Horizontal, 12);
    line.append(&words);
    line.append(&switch);

    let for_changes = Rc::clone(model);
    switch
        .connect_active_notify(move |switch| for_changes.submit(edits::switch(switch.is_active())));
    model.on_overview(move |overview| {
        let status = &overview.status;
        switch.set_active(status.on);
        state.set_text(&match status.playing.as_slice() {
            _ if !status.on => "Off: plain stereo at the same level".into(),
            [] => "On".into(),
            programs => format!("On, for {}", programs.join(", ")),
        });
    });
    card(&[line.upcast_ref()]).upcast()
}

//! Music, with its width, or games and binaural recordings.

use std::cell::Cell;
use std::rc::Rc;

use adw::prelude::*;
use xtc_common::channels::Channels;
use xtc_design::Settings;

use crate::model::Model;
use crate::widgets::{self, Slider, heading};
use crate::{edits, width};

const FOR_GAMES: &str = "Each ear gets its own channel, as with headphones. Set a game’s own sound \
    to headphones.";

/// What music had, for when the listener comes back to it.
#[derive(Clone, Copy)]
struct MusicSettings {
    stage: f64,
    max_boost: f64,
}

pub(super) fn card(model: &Rc<Model>) -> gtk::Widget {
    let music = toggle("M_usic");
    let games = toggle("_Games or Binaural");
    games.set_group(Some(&music));
    let choices = gtk::Box::builder()
        .homogeneous(true)
        .margin_bottom(6)
        .css_classes(["linked"])
        .build();
    choices.append(&music);
    choices.append(&games);
    let edit = |degrees| edits::edit(move |settings| width::with_stage(settings, degrees));
    let slider = Slider::new(model, "_Width", ["Plain stereo", "Widest"], 1.0, edit);
    let hint = heading(FOR_GAMES, "dim-label");
    let card = widgets::card(&[
        choices.upcast_ref(),
        slider.widget.upcast_ref(),
        hint.upcast_ref(),
    ]);

    let last_music = Rc::<Cell<Option<MusicSettings>>>::default();
    let for_changes = Rc::clone(model);
    let remembered = Rc::clone(&last_music);
    music.connect_toggled(move |music| {
        let last = remembered.get();
        for_changes.submit(match music.is_active() {
            true => edits::edit(move |settings| for_music(&settings, last)),
            false => edits::edit(|settings| settings.for_binaural()),
        });
    });
    let shown = card.clone();
    model.on_overview(move |overview| {
        let Some(settings) = &overview.status.profile_settings else {
            return;
        };
        let is_stereo = overview.status.channels == Channels::Stereo;
        shown.set_visible(is_stereo && settings.has_use_for("stage"));
        let is_music = settings.has_stage();
        (if is_music { &music } else { &games }).set_active(true);
        slider.widget.set_visible(is_music);
        hint.set_visible(!is_music);
        if is_music {
            let (stage, max_boost) = (settings.stage, settings.max_boost);
            last_music.set(Some(MusicSettings { stage, max_boost }));
            show_width(&slider, settings);
        }
    });
    card.upcast()
}

fn toggle(label: &str) -> gtk::ToggleButton {
    let button = gtk::ToggleButton::builder().use_underline(true).build();
    widgets::set_label(&button, label);
    if let Some(label) = button.child().and_downcast::<gtk::Label>() {
        label.set_wrap(true);
        label.set_justify(gtk::Justification::Center);
    }
    button
}

fn for_music(settings: &Settings, last: Option<MusicSettings>) -> Settings {
    let mut settings = settings.for_music();
    if let Some(last) = last {
        settings.stage = last.stage;
        settings.max_boost = last.max_boost;
    }
    settings
}

fn show_width(slider: &Slider, settings: &Settings) {
    let Slider { scale, value, .. } = slider;
    let (least, most) = width::range(settings).into_inner();
    let degrees = settings.effective_stage().round();
    let adjustment = scale.adjustment();
    let has_new_range = (adjustment.lower(), adjustment.upper()) != (least, most);
    adjustment.configure(degrees, least, most, 1.0, 10.0, 0.0);
    if has_new_range {
        scale.clear_marks();
        let natural = width::natural(settings).round();
        scale.add_mark(natural, gtk::PositionType::Bottom, None);
    }
    value.set_text(&format!("{degrees}°"));
}

//! The page for every day.

mod forecast;
mod meter;
mod name_dialog;
mod profiles;
mod purpose;

use std::rc::Rc;

use adw::prelude::*;
use xtc_design::Settings;
use xtc_design::settings::file_name;
use xtc_service::system_filter::Change;

use self::forecast::Forecast;
use crate::model::Model;
use crate::widgets::{self, CENTERING, Chooser, TEST_TRACK, column, list, paragraph};
use crate::{edits, labels};

pub(crate) fn build(model: &Rc<Model>) -> gtk::Widget {
    let forecast = Forecast::new(model);
    widgets::page(&[
        &widgets::main_switch(model),
        forecast.picture.upcast_ref(),
        &purpose::card(model),
        list(&[
            &center_row(model),
            forecast.row.upcast_ref(),
            &meter::row(model),
        ])
        .upcast_ref(),
        list(&[
            &profiles::row(model),
            &head_row(model),
            &speakers_row(model),
        ])
        .upcast_ref(),
    ])
}

fn center_row(model: &Rc<Model>) -> gtk::Widget {
    let row = widgets::expander_row("_Find the Center", "With the test track");
    row.add_row(&widgets::row_holding(&column(
        12,
        &[
            paragraph(&format!("{TEST_TRACK} {CENTERING}")).upcast_ref(),
            &widgets::test_track_button(model),
            widgets::center_slider(model).upcast_ref(),
        ],
    )));
    row.upcast()
}

fn head_row(model: &Rc<Model>) -> gtk::Widget {
    let row = widgets::link_row("_Head", "", |row| super::open(row, "measure"));
    let shown = row.clone();
    model.on_settings(move |settings| {
        shown.set_visible(settings.has_use_for("hrtf-file") && settings.filter_file.is_none());
        shown.set_subtitle(&head_in_use(settings));
    });
    row.upcast()
}

fn head_in_use(settings: &Settings) -> String {
    if let Some(file) = &settings.hrtf_file {
        let path = file_name::to_path(file);
        return format!(
            "Measured: {}",
            path.file_name().unwrap_or_default().display()
        );
    }
    let spec = settings.filter.spec("model");
    let word = spec.map(|spec| spec.format(&spec.get(settings)));
    let model = word.as_deref().map(labels::of_choice).unwrap_or_default();
    format!("Built-in ({model}). Measuring your own makes the effect stronger.")
}

fn speakers_row(model: &Rc<Model>) -> gtk::Widget {
    let for_changes = Rc::clone(model);
    let chooser = Chooser::new("_Speakers", "");
    chooser.on_chosen(move |speakers| {
        let change = edits::change(Change {
            speakers: Some(speakers),
            ..Change::default()
        });
        for_changes.submit_and_tell(change, "Speakers changed");
    });
    let row = chooser.row.clone();
    model.on_overview(move |overview| {
        let speakers = overview.status.speakers.as_deref();
        chooser.show(widgets::output_choices(overview), speakers);
    });
    row.upcast()
}

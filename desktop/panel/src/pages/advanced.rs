//! Every setting that applies, from the settings table.

use std::rc::Rc;

use adw::prelude::*;
use clap::ValueEnum;
use xtc_common::channels::Channels;
use xtc_design::Filter;
use xtc_design::settings::{ALL_SPECS, SEAT_SETTING};
use xtc_service::system_filter::Change;

use super::outputs::output_choices;
use super::setting_rows;
use crate::edits;
use crate::model::Model;
use crate::widgets::{Choice, Chooser, heading, list, page};

/// The large switch and the camera's page stand for these.
const ELSEWHERE: [&str; 2] = ["bypass", SEAT_SETTING];

pub(crate) fn build(model: &Rc<Model>) -> gtk::Widget {
    let settings = list(&[]);
    for spec in ALL_SPECS
        .iter()
        .filter(|spec| !ELSEWHERE.contains(&spec.name))
    {
        settings.append(&setting_rows::row(model, spec));
    }
    page(&[
        list(&[
            &speakers_row(model),
            &channels_row(model),
            &filter_row(model),
        ])
        .upcast_ref(),
        heading("Settings", "heading").upcast_ref(),
        settings.upcast_ref(),
    ])
}

fn speakers_row(model: &Rc<Model>) -> gtk::Widget {
    let for_changes = Rc::clone(model);
    let chooser = Chooser::new("_Speakers", "", move |speakers| {
        for_changes.submit(edits::change(Change {
            speakers: Some(speakers),
            ..Change::default()
        }));
    });
    let row = chooser.row.clone();
    model.on_overview(move |overview| {
        chooser.show(
            output_choices(overview),
            overview.status.speakers.as_deref(),
        );
    });
    row.upcast()
}

fn channels_row(model: &Rc<Model>) -> gtk::Widget {
    let word = |channels: &Channels| Some(channels.to_possible_value()?.get_name().to_owned());
    let for_changes = Rc::clone(model);
    let subtitle = "More than stereo becomes virtual speakers";
    let chooser = Chooser::new("_Input", subtitle, move |word| {
        for_changes.submit(edits::change(Change {
            channels: Channels::from_str(&word, false).ok(),
            ..Change::default()
        }));
    });
    chooser.keep_labels_whole();
    let row = chooser.row.clone();
    model.on_overview(move |overview| {
        let choices = Channels::value_variants()
            .iter()
            .filter_map(word)
            .map(Choice::plain);
        chooser.show(
            choices.collect(),
            word(&overview.status.channels).as_deref(),
        );
    });
    row.upcast()
}

fn filter_row(model: &Rc<Model>) -> gtk::Widget {
    let for_changes = Rc::clone(model);
    let subtitle = "xtc is designed for a head, and race is the Ambiophonic recursion";
    let chooser = Chooser::new("_Filter", subtitle, move |word| {
        if let Some(filter) = Filter::named(&word) {
            for_changes.submit(edits::set_filter(filter));
        }
    });
    chooser.keep_labels_whole();
    let row = chooser.row.clone();
    model.on_settings(move |settings| {
        let choices = Filter::ALL.map(|filter| Choice::plain(filter.word()));
        chooser.show(choices.into(), Some(settings.filter.word()));
    });
    row.upcast()
}

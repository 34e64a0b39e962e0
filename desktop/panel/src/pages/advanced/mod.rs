//! Every setting that applies, in groups.

mod number_row;
mod rows;
mod text_row;

use std::rc::Rc;

use adw::prelude::*;
use clap::ValueEnum;
use xtc_common::channels::Channels;
use xtc_design::settings::ALL_SPECS;
use xtc_design::{Filter, Settings};
use xtc_service::system_filter::Change;

use crate::edits;
use crate::labels::{self, GROUPS, Group};
use crate::model::Model;
use crate::widgets::{self, Choice, Chooser, list};

pub(crate) fn build(model: &Rc<Model>) -> gtk::Widget {
    let mut parts: Vec<gtk::Widget> = GROUPS.iter().map(|it| group(model, it)).collect();
    let kind = list(&[&filter_row(model), &channels_row(model)]);
    parts.push(widgets::group("Processing", &kind));
    let reset = widgets::button("_Reset to Defaults", &["pill"], || {});
    reset.set_action_name(Some("win.reset"));
    parts.push(reset.upcast());
    widgets::page(&Vec::from_iter(&parts))
}

fn group(model: &Rc<Model>, group: &'static Group) -> gtk::Widget {
    let list = list(&[]);
    let mut rows = Vec::new();
    for label in group.labels {
        if let Some(spec) = ALL_SPECS.iter().find(|spec| spec.name == label.name) {
            let row = rows::row(model, spec, label);
            list.append(&row);
            rows.push((spec.name, row));
        }
    }
    let widget = widgets::group(group.title, &list);
    let shown = widget.clone();
    model.on_settings(move |settings| {
        let mut has_any = false;
        for (name, row) in &rows {
            let applies = has_row(settings, name);
            row.set_visible(applies);
            has_any |= applies;
        }
        shown.set_visible(has_any);
    });
    widget
}

fn has_row(settings: &Settings, name: &str) -> bool {
    match name {
        // The camera's own page has the switch for that.
        "tracker" if settings.uses_camera() => false,
        "filter-file-right" if settings.filter_file.is_none() => false,
        _ => settings.has_use_for(name),
    }
}

fn channels_row(model: &Rc<Model>) -> gtk::Widget {
    let word = |channels: &Channels| Some(channels.to_possible_value()?.get_name().to_owned());
    let for_changes = Rc::clone(model);
    let subtitle = "Surround sound is heard from virtual speakers around you";
    let chooser = Chooser::new("_Input", subtitle);
    chooser.on_chosen(move |word| {
        for_changes.submit(edits::change(Change {
            channels: Channels::from_str(&word, false).ok(),
            ..Change::default()
        }));
    });
    chooser.keep_labels_whole();
    let row = chooser.row.clone();
    model.on_overview(move |overview| {
        let words = Channels::value_variants().iter().filter_map(word);
        let choices = words.map(|word| Choice::new(&word, labels::of_choice(&word)));
        let chosen = word(&overview.status.channels);
        chooser.show(choices.collect(), chosen.as_deref());
    });
    row.upcast()
}

fn filter_row(model: &Rc<Model>) -> gtk::Widget {
    let for_changes = Rc::clone(model);
    let subtitle = "Designed for a head, or the simpler Ambiophonic recursion";
    let chooser = Chooser::new("_Filter", subtitle);
    chooser.on_chosen(move |word| {
        if let Some(filter) = Filter::named(&word) {
            for_changes.submit_and_tell(edits::set_filter(filter), "Filter changed");
        }
    });
    chooser.keep_labels_whole();
    let row = chooser.row.clone();
    model.on_settings(move |settings| {
        let choices = vec![
            Choice::new(Filter::Xtc.word(), "Designed"),
            Choice::new(Filter::Race.word(), "Ambiophonic"),
        ];
        chooser.show(choices, Some(settings.filter.word()));
    });
    row.upcast()
}

//! What the settings are likely to do, in words.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use adw::prelude::*;
use anyhow::Result;
use xtc_common::USUAL_RATE;
use xtc_design::{Designer, Settings};
use xtc_report::Report;

use super::plots;
use crate::model::Model;
use crate::{tasks, trouble, widgets};

struct Forecast {
    row: adw::ActionRow,
    wanted: RefCell<Option<Settings>>,
    /// One forecast is made at a time, and then one for the newest settings.
    is_busy: Cell<bool>,
}

pub(super) fn row(model: &Rc<Model>) -> gtk::Widget {
    let row = widgets::row("What to E_xpect", "");
    row.set_activatable(true);
    row.add_suffix(&gtk::Label::new(Some("Plots")));
    row.add_suffix(&gtk::Image::from_icon_name("go-next-symbolic"));
    let for_plots = Rc::clone(model);
    row.connect_activated(move |row| {
        if let Some(settings) = for_plots.settings() {
            plots::open(row.upcast_ref(), settings);
        }
    });
    let forecast = Rc::new(Forecast {
        row: row.clone(),
        wanted: RefCell::default(),
        is_busy: Cell::new(false),
    });
    model.on_settings(move |settings| {
        let earlier = forecast.wanted.replace(Some(settings.clone()));
        if earlier.as_ref() != Some(settings) {
            forecast.refresh();
        }
    });
    row.upcast()
}

impl Forecast {
    fn refresh(self: &Rc<Self>) {
        let Some(settings) = self.wanted.borrow().clone() else {
            return;
        };
        if self.is_busy.replace(true) {
            return;
        }
        let this = Rc::clone(self);
        let made_for = settings.clone();
        tasks::run(
            move || words(&settings),
            move |words| {
                let words = words.unwrap_or_else(|error| trouble::sentence(&format!("{error:#}")));
                this.row.set_subtitle(&words);
                this.is_busy.set(false);
                if this.wanted.borrow().as_ref() != Some(&made_for) {
                    this.refresh();
                }
            },
        );
    }
}

fn words(settings: &Settings) -> Result<String> {
    let mut words = Report::new(settings, USUAL_RATE, None)?.summary;
    for notice in Designer::default().notices(settings)? {
        words += &format!("\n{}", trouble::sentence(&notice.to_string()));
    }
    Ok(words)
}
